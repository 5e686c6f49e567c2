// Package declared turns a linked graph into the rules that an observed build is compared with.
package declared

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/plan/order"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// Make says what the graph does not of the make that it is for.
type Make struct {
	// Read holds the files that it has read itself, and Written those that the build has written.
	Read, Written map[string]bool
	// Serial says that it was called with -j1, and RunsNothing that it was called with -n or -q.
	Serial, RunsNothing bool
	// Marked says that its project has the marker. Without it, a call runs only when plain make would run it.
	Marked bool
}

// Rules returns the rules of one make, from its graph after the build. The targets have the numbers of their nodes.
func Rules(linked linker.Result, m Make) analysis.Rules {
	g := linked.Graph
	// Make remakes its makefiles before it comes to any goal. The goals are in no order.
	roots := slices.Concat(g.Setup, g.Includes, g.Goals)
	if len(g.Goals) > 0 {
		roots[len(roots)-len(g.Goals)].Kind |= graph.Wait
	}
	verdict := stale.Judge(g, observe.StatAll(g.Files), stale.Options{}, roots)
	b := &builder{Result: linked, Make: m, order: order.Of(verdict, false), waits: map[*order.Wait]int32{}}
	b.depfiles = findDepfiles(linked, m)
	b.rules = analysis.Rules{
		Targets:       make([]analysis.Target, len(g.Nodes)),
		Dir:           g.Folders[graph.Top].Dir,
		Serial:        m.Serial || b.setsOneJob(),
		FoldersInTurn: g.Serial,
	}
	for i := range g.Nodes {
		target := b.target(graph.NodeID(i))
		b.rules.Targets[i] = target
	}
	b.joinPeers()
	return b.rules
}

type builder struct {
	linker.Result
	Make
	order    *order.Order
	rules    analysis.Rules
	waits    map[*order.Wait]int32
	depfiles depfiles
}

// setsOneJob recognises "MAKEFLAGS += -j1".
func (b *builder) setsOneJob() bool {
	flags := argparse.ParseFlags(b.Readings[b.Folders[graph.Top].Dir].Variables["MAKEFLAGS"])
	return slices.Contains(flags.Values(argparse.Jobs), "1")
}

func (b *builder) target(id graph.NodeID) analysis.Target {
	node := &b.Nodes[id]
	folder := &b.Folders[node.Folder]
	t := analysis.Target{
		Path:           b.Path(id),
		Dir:            folder.Dir,
		Name:           node.Name,
		At:             makefile.Position{File: folder.Source},
		HasRecipe:      node.Is(graph.Recipe) && !node.Is(graph.Idle) && !b.RunsNothing,
		Calls:          node.Is(graph.Calls),
		Phony:          node.Is(graph.Phony),
		Always:         node.Is(graph.Always | graph.Unsure),
		IsMakefile:     b.depfiles.makefiles[b.Path(id)],
		InSerialFolder: b.Readings[folder.Dir].Serial,
	}
	if at := b.Recipes[id].Position; at.Line > 0 {
		t.At = makefile.Position{File: path.Clean(fspath.Join(folder.Dir, at.File)), Line: at.Line}
	}
	b.addNeeds(&t, id)
	for _, peer := range node.Peers() {
		t.Also = append(t.Also, b.Files[peer.File].String())
	}
	if real, err := filepath.EvalSymlinks(t.Path); err == nil && real != t.Path && !t.Phony {
		t.Also = append(t.Also, real)
	}
	if t.HasRecipe {
		t.LaterNeeds = b.depfiles.laterNeeds(folder.Dir, t.Path)
	}
	return t
}

func (b *builder) addNeeds(t *analysis.Target, id graph.NodeID) {
	for _, e := range slices.Backward(b.Nodes[id].Edges) {
		if e.Is(graph.Dropped) || e.Is(graph.Watching) && !b.Marked {
			continue
		}
		need := analysis.Need{To: int32(e.To), OrderOnly: e.Is(graph.OrderOnly)}
		if !need.OrderOnly {
			need.IsNew = b.depfiles.takeNew(edge{t.Dir, t.Name, cmp.Or(e.Name, b.Nodes[e.To].Name)})
			t.Always = t.Always || b.forces(e.To)
		}
		t.Needs = append(t.Needs, need)
	}
	if wait := b.order.Turns[id].Wait; wait != nil {
		t.Needs = append(t.Needs, analysis.Need{To: b.waitNode(wait), OrderOnly: true})
	}
}

// forces recognises a phony prerequisite, and one such as FORCE that never exists.
func (b *builder) forces(id graph.NodeID) bool {
	node := &b.Nodes[id]
	mayNeverExist := node.Is(graph.Declared) && !node.Is(graph.Intermediate) && !b.Written[b.Path(id)]
	return node.Is(graph.Phony) || mayNeverExist && !observe.Exists(b.Path(id))
}

// waitNode returns a node that needs all that comes before a .WAIT.
func (b *builder) waitNode(wait *order.Wait) int32 {
	if id, isKnown := b.waits[wait]; isKnown {
		return id
	}
	var t analysis.Target
	for _, e := range wait.For {
		t.Needs = append(t.Needs, analysis.Need{To: int32(e.To), OrderOnly: true})
	}
	if wait.Earlier != nil {
		t.Needs = append(t.Needs, analysis.Need{To: b.waitNode(wait.Earlier), OrderOnly: true})
	}
	b.waits[wait] = int32(len(b.rules.Targets))
	b.rules.Targets = append(b.rules.Targets, t)
	return b.waits[wait]
}

// joinPeers makes the targets of one recipe one step, with the prerequisites of all.
func (b *builder) joinPeers() {
	targets := b.rules.Targets
	byFile := map[graph.FileID][]int32{}
	for id, node := range b.Nodes {
		byFile[node.File] = append(byFile[node.File], int32(id))
	}
	joined := map[int][]analysis.Need{}
	for id, node := range b.Nodes {
		for _, peer := range node.Peers() {
			targets[id].Peers = append(targets[id].Peers, byFile[peer.File]...)
		}
		if len(targets[id].Peers) == 0 {
			continue
		}
		needs := slices.Clone(targets[id].Needs)
		for _, peer := range targets[id].Peers {
			needs = append(needs, targets[peer].Needs...)
		}
		// A peer may stand behind a .WAIT for this very target, or need it.
		joined[id] = slices.DeleteFunc(needs, func(need analysis.Need) bool {
			isForeignWait := int(need.To) >= len(b.Nodes) && !slices.Contains(targets[id].Needs, need)
			return isForeignWait || int(need.To) == id || slices.Contains(targets[id].Peers, need.To)
		})
	}
	for id, needs := range joined {
		targets[id].Needs = needs
	}
}
