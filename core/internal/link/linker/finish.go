package linker

import (
	"cmp"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/nested"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/sys/fspath"
)

// finish adds the edges that need the whole graph, and empties a graph that plain make can build.
func (l *linker) finish() Result {
	g := l.draft.Graph
	top := l.folders.top
	takeTopsSettings(g, top.read)
	for _, setup := range g.Setup {
		f := l.draft.folderOf(setup.To)
		g.Folders[f.id].Asked = f.asked
	}
	isPlain := l.request.Purpose == Build && nested.RuledOutByGraph(g, l.request.OwnIncludes)
	if !isPlain {
		l.draft.hoistWatched()
		l.mergeBuilders()
		orderMembers(g)
	}
	for _, f := range l.draft.enrolled[1:] {
		l.draft.noWitness(f, top, cmp.Or(l.unwatchable, top.read.PassesMore))
	}
	dropCycles(g, l.found)
	orderAfterMakefiles(g)
	sortFiles(g)
	g.Settings = l.folders.settings.Table
	g.Notices = l.found.notices

	whole := *g
	if isPlain {
		g.Folders = g.Folders[:1]
		g.Files = nil
		g.Nodes = nil
		g.Includes = nil
		g.Goals = nil
	}
	result := l.record()
	result.TopIsBroken = top.read.Problem == reader.Broken
	// Only this run has read the makefile ahead of make, so only this run must tell make what it saw.
	if isPlain && hasPinsForTop(&whole) {
		result.Graph = &whole
	}
	return result
}

func takeTopsSettings(g *graph.Graph, top *reader.Folder) {
	g.Serial = top.Serial
	g.ExpandsTwice = top.ExpandsTwice
	g.OwnShell = top.OwnShell
	g.AllSecondary = top.AllSecondary
	g.RemakesAll = top.AlwaysMake
	g.AddsJobs = top.Parallel
	g.AddsKeepGoing = top.KeepGoing
}

func hasPinsForTop(g *graph.Graph) bool {
	isPinned := func(e graph.Edge) bool { return e.Is(graph.Pinned) }
	return g.Folders[graph.Top].PinnedAlways || slices.ContainsFunc(g.Nodes, func(n graph.Node) bool {
		return n.Folder == graph.Top && (n.Is(graph.PinnedPhony) || slices.ContainsFunc(n.Edges, isPinned))
	})
}

// sortFiles puts the files of a folder side by side, where they stat and store best.
func sortFiles(g *graph.Graph) {
	order := make([]graph.FileID, len(g.Files))
	for i := range order {
		order[i] = graph.FileID(i)
	}
	slices.SortStableFunc(order, func(a, b graph.FileID) int { return strings.Compare(g.Files[a].Dir, g.Files[b].Dir) })
	files := make([]fspath.Path, len(order))
	moved := make([]graph.FileID, len(order))
	for to, from := range order {
		files[to] = g.Files[from]
		moved[from] = graph.FileID(to)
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
