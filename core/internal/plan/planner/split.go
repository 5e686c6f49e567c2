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
// .WAIT puts ahead of those gets its own.
func (p *planner) splitAtSteps() {
	latest := make([]int32, len(p.Nodes)) // the last barrier among the foreign nodes that each needs
	for _, id := range p.Order {
		node := &p.Nodes[id]
		if !p.maySplit(node) {
			continue
		}
		for _, e := range slices.Backward(node.Edges) {
			switch to := &p.States[e.To]; {
			case !p.builds(id, e) || !p.active(e.To):
			case e.Is(graph.Crossing):
				latest[id] = max(latest[id], to.Barrier)
			default:
				if to.Work && to.Barrier < latest[id] && !p.Nodes[e.To].Is(graph.Intermediate) {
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

// splitForKeepGoing splits sub-makes under -k. A sub-make is skipped as a whole when a
// prerequisite fails, and repeats a failed recipe that it shares with another;
// so work beside a foreign or shared prerequisite gets its own.
func (p *planner) splitForKeepGoing() {
	users := make([]int, len(p.Nodes))
	for _, root := range p.Roots {
		users[root.To]++
	}
	for _, id := range p.reached() {
		for _, e := range p.Nodes[id].Edges {
			if p.builds(id, e) {
				users[e.To]++
			}
		}
	}
	mixed := make([]bool, len(p.Nodes))
	for _, id := range p.Order {
		node := &p.Nodes[id]
		if !p.maySplit(node) {
			continue
		}
		working := func(e graph.Edge) bool { return p.builds(id, e) && p.States[e.To].Work }
		mixed[id] = slices.ContainsFunc(node.Edges, func(e graph.Edge) bool {
			return working(e) && (e.Is(graph.Crossing) || users[e.To] > 1 || mixed[e.To])
		})
		for _, e := range node.Edges {
			if mixed[id] && working(e) && !e.Is(graph.Crossing) && !p.Nodes[e.To].Is(graph.Intermediate) {
				p.facts[e.To].promoted = true
			}
		}
	}
}
