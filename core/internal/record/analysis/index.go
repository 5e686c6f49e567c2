package analysis

import (
	"path"
	"slices"

	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/sys/fspath"
)

// step is a recipe with its place in the rules.
type step struct {
	trace.Recipe
	node Node
	path string
}

// index answers the questions that both analyses ask: whose recipe is this, and what orders it.
type index struct {
	Build
	steps  []step
	orders []*reach // by make
	// ran holds the targets whose recipes have run, with their peers.
	ran map[Node]bool
}

func newIndex(b Build) *index {
	x := &index{Build: b, steps: make([]step, len(b.Recipes)), ran: map[Node]bool{}}
	for i, r := range b.Recipes {
		x.steps[i] = step{r, Node{r.Make, NoNode.ID}, path.Clean(fspath.Join(r.Dir, r.Target))}
	}
	x.findTargets()
	for _, s := range x.steps {
		x.ran[s.node] = true
	}
	for m := range b.Rules {
		x.orders = append(x.orders, newReach(x.orderEdges(m)))
	}
	return x
}

func (x *index) findTargets() {
	type name struct {
		make        int
		dir, target string
	}
	byName := make(map[name][]int, len(x.steps))
	for i, s := range x.steps {
		key := name{s.Make, s.Dir, s.Target}
		byName[key] = append(byName[key], i)
	}
	for m, rules := range x.Rules {
		for id, target := range rules.Targets {
			for _, i := range byName[name{m, target.Dir, target.Name}] {
				if !x.steps[i].node.Found() || target.HasRecipe {
					x.steps[i].node.ID = int32(id)
				}
			}
		}
	}
}

// orderEdges leads from each target of a make to what make finishes before it.
func (x *index) orderEdges(m int) [][]int32 {
	targets := x.Rules[m].Targets
	edges := make([][]int32, len(targets))
	var peers []Node
	for id, target := range targets {
		for _, need := range target.Needs {
			if !need.IsNew {
				edges[id] = append(edges[id], need.To)
			}
		}
		for _, peer := range target.Peers {
			isMadeByThis := x.ran[Node{m, int32(id)}] && !x.ran[Node{m, peer}]
			if isMadeByThis {
				edges[peer] = append(edges[peer], int32(id))
				peers = append(peers, Node{m, peer})
			}
		}
	}
	for _, peer := range peers {
		x.ran[peer] = true
	}
	return edges
}

// at returns the rule of a node, or nil.
func (x *index) at(n Node) *Target {
	if !n.Found() {
		return nil
	}
	return &x.Rules[n.Make].Targets[n.ID]
}

// target returns the rule of a step, or nil if the reading after the build has none.
func (x *index) target(step int) *Target { return x.at(x.steps[step].node) }

func (x *index) caller(step int) int { return x.Makes[x.steps[step].Make].Caller }

// lineage returns a step and the steps whose calls have led to it, outermost first.
func (x *index) lineage(step int) (steps []int) {
	for ; step != trace.None; step = x.caller(step) {
		steps = append(steps, step)
	}
	slices.Reverse(steps)
	return steps
}

// isWithin reports whether a step is another, or one that the other's calls have led to.
func (x *index) isWithin(step, outer int) bool {
	for step != trace.None && step != outer {
		step = x.caller(step)
	}
	return step == outer
}

// parting returns the steps at which the ways to two steps part. It fails if one has led to the other.
func (x *index) parting(a, b int) (_, _ int, ok bool) {
	if x.steps[a].Make == x.steps[b].Make {
		return a, b, a != b
	}
	first := x.lineage(a)
	second := x.lineage(b)
	for i := range min(len(first), len(second)) {
		if first[i] != second[i] {
			return first[i], second[i], true
		}
	}
	return a, b, false
}

// areOrdered reports whether two steps can never run at once. Where the rules do not tell, they count as ordered.
func (x *index) areOrdered(a, b int) bool {
	a, b, parted := x.parting(a, b)
	if !parted {
		return true
	}
	one := x.steps[a].node
	other := x.steps[b].node
	if one.Make != other.Make { // two calls of one recipe
		return x.Makes[one.Make].End <= x.Makes[other.Make].Start || x.Makes[other.Make].End <= x.Makes[one.Make].Start
	}
	rules := &x.Rules[one.Make]
	if !one.Found() || !other.Found() || rules.Serial {
		return true
	}
	takeTurns := rules.FoldersInTurn
	if x.at(one).Dir == x.at(other).Dir {
		takeTurns = x.at(one).InSerialFolder
	}
	order := x.orders[one.Make]
	return takeTurns || order.leads(one.ID, other.ID) || order.leads(other.ID, one.ID)
}

// shareRule reports whether two steps have the recipe of one rule.
func (x *index) shareRule(a, b int) bool {
	one := x.target(a)
	other := x.target(b)
	return one != nil && other != nil && one.At.Line > 0 && one.At == other.At
}
