package adopt

import (
	"slices"

	"autorecurse/core/internal/link/graph"
)

// This file keeps a folder's own compiles parallel for someone who has only make. Before 4.4, make
// does not know .WAIT, and nested.mk stands in for it with .NOTPARALLEL for the goals that need an order.

const wouldBeSerial refusal = "it must wait for other work, and plain make before 4.4 would then build this folder's files one at a time"

// buildsSideBySide reports whether a goal that needs the rule also builds files of its folder that -j could run together.
func (a *adoption) buildsSideBySide(r *rule) bool {
	if r.read.Serial {
		return false
	}
	builds := map[graph.NodeID]bool{}
	isWide := false
	var visit func(id graph.NodeID) bool
	visit = func(id graph.NodeID) bool {
		if result, isKnown := builds[id]; isKnown {
			return result
		}
		builds[id] = false
		node := &a.before.Nodes[id]
		var branches []graph.NodeID
		for _, e := range node.Edges {
			if !e.Is(graph.Crossing) && visit(e.To) && !slices.Contains(branches, e.To) && len(branches) < 2 {
				branches = append(branches, e.To)
			}
		}
		isWide = isWide || len(branches) > 1
		isFile := node.Is(graph.Recipe) && !node.Is(graph.Calls) && (!node.MayBeTask() || !node.Is(graph.Phony) && len(node.Edges) > 0)
		builds[id] = isFile || len(branches) > 0
		return builds[id]
	}
	for _, goal := range r.dependentsOf(r.targets...) {
		if id, isLinked := a.nodes[r.path(goal)]; isLinked {
			visit(id)
		}
	}
	return isWide
}
