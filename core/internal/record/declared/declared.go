// Package declared turns a linked graph into the rules that an observed build is compared with.
package declared

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/plan/order"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// Make says what the graph does not of the make that it is for.
type Make struct {
	// Read holds the files that it has read itself, and Written those that the build has written.
	Read, Written map[string]bool
	// Serial says that it was called with -j1, and OrdersGoals that the user has typed its goals.
	Serial, OrdersGoals bool
}

// Rules returns the rules of one make, from its graph after the build.
func Rules(linked linker.Result, m Make) analysis.Rules {
	g := linked.Graph
	goals := slices.Clone(g.Goals)
	for i := range goals {
		if m.OrdersGoals {
			goals[i].Kind |= graph.Wait
		}
	}
	// Make remakes its makefiles before it comes to any goal.
	roots := slices.Concat(g.Setup, g.Includes, goals)
	if len(goals) > 0 {
		roots[len(roots)-len(goals)].Kind |= graph.Wait
	}
	b := &builder{Result: linked, Make: m, order: order.Of(stale.Judge(g, observe.StatAll(g.Files), stale.Options{}, roots), false), waits: map[*order.Wait]int32{}}
	b.rules = analysis.Rules{Targets: make([]analysis.Target, len(g.Nodes)), Serial: m.Serial, FoldersInTurn: g.Serial}
	b.rules.Dir, b.rules.Makefile = g.Folders[graph.Top].Dir, g.Folders[graph.Top].Source
	b.findNewEdges()
	for i := range g.Nodes {
		target := b.target(graph.NodeID(i))
		b.rules.Targets[i] = target
	}
	return b.rules
}

type edge struct{ dir, target, prereq string }

type builder struct {
	linker.Result
	Make
	order *order.Order
	rules analysis.Rules
	waits map[*order.Wait]int32
	// isNew counts the edges in the depfiles that the build has written and that make had not read.
	isNew map[edge]int
	// defersDepfiles holds the folders whose makefiles take in the compiler's depfiles on their next run, as CMake's do.
	defersDepfiles map[string]bool
}

func (b *builder) findNewEdges() {
	b.isNew, b.defersDepfiles = map[edge]int{}, map[string]bool{}
	for dir, read := range b.Readings {
		for _, include := range read.Makefiles {
			file := path.Clean(fspath.Join(dir, include.Name))
			if b.defersDepfiles[dir] = b.defersDepfiles[dir] || path.Base(file) == "compiler_depend.make"; b.Written[file] && !b.Read[file] {
				eachEdge(file, func(target, prereq string) { b.isNew[edge{dir, target, prereq}]++ })
			}
		}
	}
}

func eachEdge(depfile string, visit func(target, prereq string)) {
	text, _ := observe.Text(depfile)
	lines, _ := makefile.Depfile(text)
	for _, line := range lines {
		for target := range strings.FieldsSeq(line.Targets) {
			for prereq := range strings.FieldsSeq(line.Prereqs) {
				visit(fspath.TrimDot(target), fspath.TrimDot(prereq))
			}
		}
	}
}

func (b *builder) target(id graph.NodeID) analysis.Target {
	node, folder := &b.Nodes[id], &b.Folders[b.Nodes[id].Folder]
	recipe := b.Recipes[id]
	t := analysis.Target{
		Path: b.Path(id), Dir: folder.Dir, Name: node.Name, Makefile: folder.Source, At: makefile.Position{File: folder.Source},
		HasRecipe: node.Is(graph.Recipe) && !node.Is(graph.Idle), Phony: node.Is(graph.Phony), Always: node.Is(graph.Always | graph.Unsure),
		UsesPrereqs:    recipe.UsesPrereqs || recipe.Origin == rules.Builtin && path.Ext(node.Name) != ".o",
		InSerialFolder: b.Readings[folder.Dir].Serial,
	}
	if recipe.Position.Line > 0 {
		t.At = makefile.Position{File: path.Clean(fspath.Join(folder.Dir, recipe.Position.File)), Line: recipe.Position.Line}
	}
	for _, e := range slices.Backward(node.Edges) {
		if e.Is(graph.Dropped) {
			continue
		}
		to, key := &b.Nodes[e.To], edge{folder.Dir, node.Name, cmp.Or(e.Name, b.Nodes[e.To].Name)}
		need := analysis.Need{To: int32(e.To), OrderOnly: e.Is(graph.OrderOnly), IsNew: b.isNew[key] > 0 && !e.Is(graph.OrderOnly)}
		if t.Needs = append(t.Needs, need); need.IsNew {
			b.isNew[key]--
		}
		isForce := to.Is(graph.Phony) || to.Is(graph.Declared) && !to.Is(graph.Intermediate) && !observe.Exists(b.Path(e.To)) && !b.Written[b.Path(e.To)]
		t.Always = t.Always || isForce && !need.OrderOnly
	}
	if wait := b.order.Turns[id].Wait; wait != nil {
		t.Needs = append(t.Needs, analysis.Need{To: b.waitNode(wait), OrderOnly: true})
	}
	for _, peer := range node.Peers() {
		t.Also = append(t.Also, b.Files[peer.File].String())
	}
	if real, err := filepath.EvalSymlinks(t.Path); err == nil && real != t.Path && !t.Phony {
		t.Also = append(t.Also, real)
	}
	if b.defersDepfiles[folder.Dir] && t.HasRecipe {
		eachEdge(t.Path+".d", func(_, prereq string) { t.Also = append(t.Also, path.Clean(fspath.Join(folder.Dir, prereq))) })
	}
	return t
}

// waitNode returns a node that needs all that comes before a .WAIT.
func (b *builder) waitNode(wait *order.Wait) int32 {
	if _, known := b.waits[wait]; !known {
		var t analysis.Target
		for _, e := range wait.For {
			t.Needs = append(t.Needs, analysis.Need{To: int32(e.To), OrderOnly: true})
		}
		if wait.Earlier != nil {
			t.Needs = append(t.Needs, analysis.Need{To: b.waitNode(wait.Earlier), OrderOnly: true})
		}
		b.waits[wait], b.rules.Targets = int32(len(b.rules.Targets)), append(b.rules.Targets, t)
	}
	return b.waits[wait]
}
