package planner

import (
	"maps"
	"slices"

	"autorecurse/core/internal/link/graph"
)

// search follows what sub-makes wait for.
type search struct {
	*planner
	// round numbers the searches, and visited holds the last that has come to each node.
	round   int
	visited []int
}

func (p *planner) newSearch() *search { return &search{planner: p, visited: make([]int, len(p.Nodes))} }

// fromOtherMakes returns the nodes that other makes must build before a node's own make can.
func (s *search) fromOtherMakes(id graph.NodeID) []graph.NodeID {
	s.round++
	return s.appendFromOtherMakes(nil, id)
}

func (s *search) appendFromOtherMakes(found []graph.NodeID, id graph.NodeID) []graph.NodeID {
	for _, e := range s.Nodes[id].Edges {
		switch {
		case !s.Builds(id, e) || !s.MayRun(e.To):
		case s.leavesSubMake(e):
			found = append(found, e.To)
		case s.visited[e.To] != s.round:
			s.visited[e.To] = s.round
			found = s.appendFromOtherMakes(found, e.To)
		}
	}
	return found
}

// waitsFor reports whether building any of the nodes would wait for a group.
func (s *search) waitsFor(nodes []graph.NodeID, goal *group) bool {
	s.round++
	groups := map[*group]bool{}
	for ; len(nodes) > 0; nodes = nodes[1:] {
		id := nodes[0]
		switch g := s.facts[id].group; {
		case g == goal:
			return true
		case g != nil && !groups[g]:
			groups[g] = true
			nodes = slices.AppendSeq(nodes, maps.Keys(g.prerequisites))
		case g == nil && s.visited[id] != s.round:
			s.visited[id] = s.round
			nodes = s.appendFromOtherMakes(nodes, id)
		}
	}
	return false
}
