package planner

import "autorecurse/core/internal/link/graph"

// moment is equal for targets that have the same recipes ahead, so that one look at their files serves all.
type moment uint64

// moments holds those of the sub-makes, and of the top's fresh targets.
type moments struct {
	ofGroup map[*group]moment
	ofTop   []topMoment
}

type topMoment struct {
	id graph.NodeID
	at moment
}

func (p *planner) findMoments() moments {
	w := &topWalk{planner: p, visited: make([]bool, len(p.Nodes))}
	w.ofGroup = map[*group]moment{}
	if p.Parallel {
		for _, g := range p.groups {
			w.ofGroup[g] = moment(g.ahead)
		}
		return w.moments
	}
	for _, root := range p.Roots {
		w.visit(root.To)
	}
	return w.moments
}

// topWalk follows a serial top make through the rule file. That differs from the
// walk through the graph, since a sub-make starts only after all that its targets need.
type topWalk struct {
	*planner
	moments
	visited []bool
	now     moment
}

func (w *topWalk) visit(id graph.NodeID) {
	if w.visited[id] {
		return
	}
	w.visited[id] = true
	node := &w.Nodes[id]
	if node.Folder != graph.Top {
		w.visitGroup(w.facts[id].group)
		return
	}
	for _, e := range node.Edges {
		if w.Builds(id, e) {
			w.visit(e.To)
		}
	}
	switch {
	case w.States[id].Runs:
		w.now++
	case node.Is(graph.Recipe):
		w.ofTop = append(w.ofTop, topMoment{id, w.now})
	}
}

func (w *topWalk) visitGroup(g *group) {
	if _, isDone := w.ofGroup[g]; isDone || g == nil {
		return
	}
	w.ofGroup[g] = w.now
	for _, id := range g.needed {
		w.visit(id)
	}
	w.ofGroup[g] = w.now
	if g.Job != nil && !g.Job.How.Turn.IfChanged {
		w.now++
	}
}
