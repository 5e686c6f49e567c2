package linker

import (
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
)

// CyclePrefix starts the notice about a cycle.
const CyclePrefix = "circular dependency across folders: "

type cycleSearch struct {
	*graph.Graph
	found *findings
	// way holds the edges that lead to the node at hand.
	way              []graph.Edge
	visited, isOnWay []bool
}

// dropCycles marks the edge that closes each cycle, as make would. Make reports
// a cycle within one folder; no make could see one across folders.
func dropCycles(g *graph.Graph, found *findings) {
	s := cycleSearch{Graph: g, found: found, visited: make([]bool, len(g.Nodes)), isOnWay: make([]bool, len(g.Nodes))}
	for _, e := range slices.Concat(g.Includes, g.Goals, g.Setup) {
		s.visit(e)
	}
}

func (s *cycleSearch) visit(e graph.Edge) {
	if s.visited[e.To] {
		return
	}
	s.visited[e.To] = true
	s.isOnWay[e.To] = true
	s.way = append(s.way, e)
	edges := s.Nodes[e.To].Edges
	for i, next := range edges {
		if s.isOnWay[next.To] {
			edges[i].Kind |= graph.Dropped
			s.report(next)
		}
		s.visit(next)
	}
	s.way = s.way[:len(s.way)-1]
	s.isOnWay[e.To] = false
}

// report tells of a cycle across folders, unless an edge of the shim's own has a part in it.
func (s *cycleSearch) report(closing graph.Edge) {
	isWatching := func(e graph.Edge) bool { return e.Is(graph.Watching) }
	isOurOrder := closing.Is(graph.Added) && closing.Name == ""
	if isOurOrder || isWatching(closing) || slices.ContainsFunc(s.way, isWatching) {
		return
	}
	start := slices.IndexFunc(s.way, func(e graph.Edge) bool { return e.To == closing.To })
	var names []string
	isAcross := false
	for _, e := range s.way[start:] {
		names = append(names, s.Literal(e.To))
		isAcross = isAcross || s.Nodes[e.To].Folder != s.Nodes[closing.To].Folder
	}
	if isAcross {
		s.found.notice("%s%s -> %s; the last step is dropped, so remove one of them", CyclePrefix, strings.Join(names, " -> "), names[0])
	}
}
