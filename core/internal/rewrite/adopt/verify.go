package adopt

import (
	"cmp"
	"fmt"
	"iter"
	"os"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/sys/fspath"
)

// verify applies a recipe's change with the earlier ones, and compares the dry runs of each goal that it can touch.
func (a *adoption) verify(r *recipe) error {
	linked, err := a.apply()
	if err != nil {
		return refusal("the changed makefile cannot be read: " + err.Error())
	}
	if len(linked.Notices) > len(a.original.Notices) {
		return refusal("as prerequisites: " + linked.Notices[len(linked.Notices)-1])
	}
	if r.file.dir != "." && a.isCalledByHand(linked.Graph, r.file) {
		return refusal("a call that stays runs this makefile, and plain make would then lack the rules")
	}
	goals := a.goalsThrough(linked.Graph, r)
	if len(goals) == 0 {
		return refusal("no goal of the top reaches it by prerequisites, so plain make would lack the rules")
	}
	if err := a.takeBaselines(goals); err != nil {
		return err
	}
	for _, goal := range goals {
		for _, side := range []struct {
			name    string
			program []string
		}{{"with plain make", a.Plain}, {"with the shim", a.Shim}} {
			after := a.commandsOf(side.program, goal)
			if difference := a.difference(a.baselines[goal], after); difference != "" {
				return refusal(fmt.Sprintf("a dry run of %s %s %s", goal, side.name, strings.ReplaceAll(difference, a.copy, a.top)))
			}
		}
	}
	return nil
}

// takeBaselines restores the copy for the goals that lack a baseline, and then changes it again.
func (a *adoption) takeBaselines(goals []string) error {
	goals = slices.DeleteFunc(slices.Clone(goals), func(goal string) bool { return a.baselines[goal] != nil })
	if len(goals) == 0 {
		return nil
	}
	portable, _ := os.ReadFile(path.Join(a.top, PortableFile))
	err := cmp.Or(a.writeMakefiles(func(m *makefile) string { return m.text }), os.WriteFile(path.Join(a.copy, PortableFile), portable, 0o666))
	if err != nil {
		return err
	}
	for _, goal := range goals {
		a.commandsOf(a.Plain, goal) // it may write makefiles, which a second run then finds
		a.baselines[goal] = a.commandsOf(a.Plain, goal)
	}
	_, err = a.apply()
	return err
}

func (a *adoption) changed() iter.Seq[*recipe] {
	return func(yield func(*recipe) bool) {
		for _, m := range a.makefiles {
			for _, r := range m.recipes {
				if r.change != nil && !yield(r) {
					return
				}
			}
		}
	}
}

// isCalledByHand reports whether a remaining call starts a make in the makefile's folder.
func (a *adoption) isCalledByHand(g *graph.Graph, m *makefile) bool {
	dir := path.Join(a.copy, m.dir)
	return slices.ContainsFunc(g.Nodes, func(n graph.Node) bool {
		entersNothing := n.Extra == nil || len(n.Extra.Enters) == 0
		if entersNothing {
			return n.Is(graph.Calls) && g.Folders[n.Folder].Dir == dir
		}
		return slices.Contains(n.Extra.Enters, dir)
	})
}

// named returns the nodes that a makefile means by these names.
func (a *adoption) named(g *graph.Graph, m *makefile, names []string) (ids []graph.NodeID) {
	paths := map[string]bool{}
	for _, name := range names {
		paths[path.Clean(fspath.Join(path.Join(a.copy, m.dir), name))] = true
	}
	for i := range g.Nodes {
		if paths[g.Path(graph.NodeID(i))] {
			ids = append(ids, graph.NodeID(i))
		}
	}
	return ids
}

// closure returns the nodes with all that they need.
func closure(g *graph.Graph, ids []graph.NodeID) map[graph.NodeID]bool {
	return closureWithout(0, g, ids)
}

// closureWithout does not follow edges of the given kinds.
func closureWithout(kinds graph.Kind, g *graph.Graph, ids []graph.NodeID) map[graph.NodeID]bool {
	reached := map[graph.NodeID]bool{}
	for stack := slices.Clone(ids); len(stack) > 0; {
		id := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; reached[id] {
			continue
		}
		reached[id] = true
		for _, e := range g.Nodes[id].Edges {
			if !e.Is(kinds) {
				stack = append(stack, e.To)
			}
		}
	}
	return reached
}

// goalsThrough returns the top's goals to check for a change: its own targets, and those that reach a target
// which it gave an order or, in a nested makefile, new prerequisites. A dry run executes lines with $(MAKE),
// so a goal whose calls all stay is left alone.
func (a *adoption) goalsThrough(g *graph.Graph, r *recipe) (goals []string) {
	var own, touched []string
	for _, target := range r.targets {
		own = append(own, target.Name)
	}
	for _, o := range r.change.orders {
		touched = append(touched, o.targets...)
	}
	if r.file.dir == "." {
		goals = own
	}
	if r.file.dir != "." || r.change.dropsRule {
		touched = append(touched, own...)
	}
	converted := map[string]bool{a.original.Readings[a.copy].DefaultGoal: true}
	steps := map[string]bool{} // they are new, so there is nothing to compare them with
	for other := range a.changed() {
		steps[other.change.step] = true
		for _, target := range other.targets {
			converted[target.Name] = converted[target.Name] || other.file.dir == "."
		}
	}
	ids := a.named(g, r.file, touched)
	for i := range g.Nodes {
		n := &g.Nodes[i]
		isGoal := converted[n.Name] || n.Is(graph.Phony) && !n.Is(graph.Calls) && !steps[n.Name]
		if n.Folder != graph.Top || len(n.Edges) == 0 || n.Is(graph.Virtual) || !isGoal {
			continue
		}
		reached := closure(g, []graph.NodeID{graph.NodeID(i)})
		if slices.ContainsFunc(ids, func(id graph.NodeID) bool { return reached[id] }) && !slices.Contains(goals, n.Name) {
			goals = append(goals, n.Name)
		}
	}
	return goals
}
