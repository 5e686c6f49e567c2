package linker

import (
	"cmp"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/sys/fspath"
)

func (l *linker) finish() Result {
	g, top := l.graph, l.top.read
	g.Serial, g.ExpandsTwice, g.OwnShell = top.Serial, top.ExpandsTwice, top.OwnShell
	g.AllSecondary, g.RemakesAll, g.AddsJobs, g.AddsKeepGoing = top.AllSecondary, top.AlwaysMake, top.Parallel, top.KeepGoing
	for _, setup := range g.Setup {
		id := g.Nodes[setup.To].Folder
		g.Folders[id].Asked = l.enrolled[id].asked
	}
	plain := !l.Inspect && !l.crosses()
	if !plain {
		l.hoistWatched()
		l.mergeBuilders()
		l.orderMembers()
	}
	for _, f := range l.enrolled[1:] {
		l.doubt(f, l.top, cmp.Or(l.Doubt, top.PassesMore))
	}
	l.dropCycles()
	l.orderAfterMakefiles()
	l.sortFiles()
	g.Settings = l.settings.Table
	whole := *g
	if plain {
		g.Folders, g.Files, g.Nodes, g.Includes, g.Goals = g.Folders[:1], nil, nil, nil, nil
	}
	result := l.record()
	result.TopIsBroken = top.Problem == reader.Broken
	// Only this run has read the makefile ahead of make, so only this run must tell make what it saw.
	isPinned := func(n graph.Node) bool {
		return n.Folder == graph.Top && (n.Is(graph.PinnedPhony) || slices.ContainsFunc(n.Edges, func(e graph.Edge) bool { return e.Is(graph.Pinned) }))
	}
	if plain && (whole.Folders[graph.Top].PinnedAlways || slices.ContainsFunc(whole.Nodes, isPinned)) {
		result.Graph = &whole
	}
	return result
}

// crosses reports whether the request needs anything that plain make lacks.
func (l *linker) crosses() bool {
	crossing := func(e graph.Edge) bool { return e.Is(graph.Crossing | graph.Watching) }
	g := l.graph
	return len(g.Setup) > 0 || l.OwnIncludes && len(g.Includes) > 0 || slices.ContainsFunc(g.Goals, crossing) || slices.ContainsFunc(g.Includes, crossing) ||
		slices.ContainsFunc(g.Nodes, func(n graph.Node) bool {
			return n.Is(graph.Virtual|graph.Awaited) || slices.ContainsFunc(n.Edges, crossing)
		})
}

// dropCycles marks the edge that closes each cycle, as make would. Make reports
// a cycle within one folder; no make could see one across folders.
func (l *linker) dropCycles() {
	const unvisited, open, closed = 0, 1, 2
	g := l.graph
	state := make([]uint8, len(g.Nodes))
	var stack []graph.NodeID
	var watching []bool
	var visit func(graph.Edge)
	visit = func(e graph.Edge) {
		state[e.To], stack, watching = open, append(stack, e.To), append(watching, e.Is(graph.Watching))
		edges := g.Nodes[e.To].Edges
		for i := range edges {
			switch state[edges[i].To] {
			case unvisited:
				visit(edges[i])
			case open:
				edges[i].Kind |= graph.Dropped
				if ours := edges[i].Is(graph.Watching) || edges[i].Is(graph.Added) && edges[i].Name == ""; !ours && !slices.Contains(watching, true) {
					l.reportCycle(stack[slices.Index(stack, edges[i].To):])
				}
			}
		}
		state[e.To], stack, watching = closed, stack[:len(stack)-1], watching[:len(watching)-1]
	}
	for _, e := range slices.Concat(g.Includes, g.Goals, g.Setup) {
		if state[e.To] == unvisited {
			visit(e)
		}
	}
}

// CyclePrefix starts the notice about a cycle.
const CyclePrefix = "circular dependency across folders: "

func (l *linker) reportCycle(cycle []graph.NodeID) {
	g := l.graph
	var names []string
	across := false
	for _, id := range cycle {
		names, across = append(names, g.Literal(id)), across || g.Nodes[id].Folder != g.Nodes[cycle[0]].Folder
	}
	if across {
		l.notice(CyclePrefix + strings.Join(append(names, names[0]), " -> ") + "; the last step is dropped, so remove one of them")
	}
}

// sortFiles puts the files of a folder side by side, where they stat and store best.
func (l *linker) sortFiles() {
	g := l.graph
	order := make([]graph.FileID, len(g.Files))
	for i := range order {
		order[i] = graph.FileID(i)
	}
	slices.SortStableFunc(order, func(a, b graph.FileID) int { return strings.Compare(g.Files[a].Dir, g.Files[b].Dir) })
	files, moved := make([]fspath.Path, len(order)), make([]graph.FileID, len(order))
	for to, from := range order {
		files[to], moved[from] = g.Files[from], graph.FileID(to)
	}
	g.Files = files
	for i := range g.Nodes {
		node := &g.Nodes[i]
		node.File = moved[node.File]
		for j, peer := range node.Peers() {
			node.Extra.Peers[j].File = moved[peer.File]
		}
	}
}
