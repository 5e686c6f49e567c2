package planner

import (
	"slices"

	"autorecurse/core/internal/link/graph"
)

// maySplit reports whether a node's prerequisites may get sub-makes of their own.
// Target-specific variables pass down within one make only.
func (p *planner) maySplit(node *graph.Node) bool {
	return node.Folder != graph.Top && !p.Folders[node.Folder].Scoped && !node.Is(graph.Makefiles)
}

// splitAtSteps keeps the order of "all: prepare sub/out". A sub-make starts
// after all that it needs from other folders, so work that a phony step or a
// .WAIT puts ahead of those gets its own. What comes first stays first, so only variables from further up could be lost.
func (p *planner) splitAtSteps() {
	latest := make([]int32, len(p.Nodes)) // the last barrier among the foreign nodes that each needs
	underVariables := p.UnderVariables()
	for _, id := range p.Order {
		node := &p.Nodes[id]
		if node.Folder == graph.Top || node.Is(graph.Makefiles) {
			continue
		}
		for _, e := range slices.Backward(node.Edges) {
			switch to := &p.States[e.To]; {
			case !p.builds(id, e) || !p.active(e.To):
			case e.Is(graph.Crossing):
				latest[id] = max(latest[id], to.Barrier)
			default:
				if to.Work && to.Barrier < latest[id] && !p.Nodes[e.To].Is(graph.Intermediate) && !underVariables[id] {
					p.facts[e.To].promoted = true
				}
				latest[id] = max(latest[id], latest[e.To])
			}
		}
	}
}

// splitAtAddedOrders keeps "lib/all: | lib/clean" from another makefile. One make
// would look at the files of all, and under -j build them, while clean still runs.
func (p *planner) splitAtAddedOrders() {
	for _, id := range p.Order {
		for _, e := range p.Nodes[id].Edges {
			ordersOwnTargets := e.Is(graph.Added) && e.Is(graph.OrderOnly) && !e.Is(graph.Crossing) && p.Nodes[id].Folder != graph.Top
			if ordersOwnTargets && p.builds(id, e) && p.States[e.To].Disturbs {
				p.facts[e.To].promoted = true
			}
		}
	}
}

// splitForKeepGoing splits sub-makes under -k. The top make skips a sub-make as a whole when a prerequisite
// fails, so work beside such a prerequisite gets its own. A failure that only leaves a mark stops nothing.
func (p *planner) splitForKeepGoing() {
	for _, id := range p.Order {
		node, f := &p.Nodes[id], &p.facts[id]
		working := slices.DeleteFunc(slices.Clone(node.Edges), func(e graph.Edge) bool { return !p.builds(id, e) || !p.States[e.To].Work })
		for _, e := range working {
			if to := &p.Nodes[e.To]; p.cut(e) && (!p.MarksFailures || to.Folder == graph.Top || to.Is(graph.Personal) || node.Is(graph.DoubleColon)) {
				f.stoppers = append(f.stoppers, e.To)
			} else if node.Folder != graph.Top {
				f.stoppers = append(f.stoppers, p.facts[e.To].stoppers...)
			}
		}
		slices.Sort(f.stoppers)
		f.stoppers = slices.Compact(f.stoppers)
		for _, e := range working {
			if p.maySplit(node) && !e.Is(graph.Crossing) && len(p.facts[e.To].stoppers) < len(f.stoppers) && !p.Nodes[e.To].Is(graph.Intermediate) {
				p.facts[e.To].promoted = true
			}
		}
	}
}

// sharedWithSteps returns the work that a phony step's sub-make has in common with another. Built
// first, it keeps the two from taking turns, which would be for ever if the step is a server.
func (p *planner) sharedWithSteps() (shared []graph.NodeID) {
	if !p.Parallel || len(p.Batches) < 2 {
		return nil
	}
	users, hasStep := make([]int, len(p.Nodes)), make([]bool, len(p.Nodes))
	for _, b := range p.Batches {
		for _, id := range b.ownPart {
			users[id], hasStep[id] = users[id]+1, hasStep[id] || b.hasStep
		}
	}
	for _, id := range p.Order {
		for _, e := range p.Nodes[id].Edges {
			isShared := users[id] == 1 && users[e.To] > 1 && hasStep[e.To] && p.active(e.To)
			if isShared && p.maySplit(&p.Nodes[id]) && p.builds(id, e) && !p.cut(e) && !p.Nodes[e.To].Is(graph.Intermediate) {
				shared = append(shared, e.To)
			}
		}
	}
	return shared
}
