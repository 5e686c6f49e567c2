package planner

import (
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/store/observe"
)

// This file lists what must be looked at again once the recipes ahead of a sub-make have ended.

// addChecks gives each job that is behind a recipe its watch. Fresh ones with the same recipes ahead share a check.
func (p *planner) addChecks() (checks []*Check) {
	moments := p.findMoments()
	byMoment := map[moment]*Check{}
	listed := make([]int, len(p.Files))
	for i, g := range p.groups {
		if g.Job == nil || g.ahead == 0 {
			continue
		}
		g.Watch = p.watchReading(g)
		if !g.Job.How.Turn.IfChanged {
			continue
		}
		p.watchFiles(g, lister{p, g.Watch, listed, i + 1})
		at := moments.ofGroup[g]
		if byMoment[at] == nil {
			byMoment[at] = &Check{Number: len(checks) + 1}
			checks = append(checks, byMoment[at])
		}
		g.Check = byMoment[at]
		g.Check.SubMakes = append(g.Check.SubMakes, g.SubMake)
	}
	// Each check also sees whether the top make will find one of its own targets stale after all.
	for _, fresh := range moments.ofTop {
		if check := byMoment[fresh.at]; check != nil {
			list := lister{p, &check.Top, listed, -check.Number}
			list.node(fresh.id)
			list.prerequisites(fresh.id)
		}
	}
	return checks
}

func (p *planner) watchReading(g *group) *callback.Watch {
	folder := &p.Folders[g.Folder]
	if folder.CallInCharge { // the call has read the makefile at its own turn
		return &callback.Watch{}
	}
	return &callback.Watch{Reading: p.inputsAt(folder.Inputs)}
}

func (p *planner) inputsAt(indexes []int32) []observe.Input {
	inputs := make([]observe.Input, len(indexes))
	for i, at := range indexes {
		inputs[i] = p.Inputs[at]
	}
	return inputs
}

// watchFiles adds all that the folder's witness stands on.
func (p *planner) watchFiles(g *group, list lister) {
	folder := &p.Folders[g.Folder]
	for _, id := range g.Targets {
		list.node(id)
	}
	for _, id := range g.all {
		list.prerequisites(id)
	}
	for _, other := range folder.Witness.Others {
		g.Watch.Files = append(g.Watch.Files, other)
		g.Watch.Times = append(g.Watch.Times, p.options.OtherTimes[other])
	}
	if !folder.CallInCharge {
		g.Watch.Searched = p.inputsAt(folder.Listings)
	}
}

// lister adds files to one watch, each once.
type lister struct {
	*planner
	watch *callback.Watch
	// listed holds, by file, the mark of the last watch that has it.
	listed []int
	mark   int
}

func (l lister) prerequisites(id graph.NodeID) {
	for _, e := range l.Nodes[id].Edges {
		// As in "| build", a folder's time changes with each new file and means nothing.
		onlyNeedsFolder := e.Is(graph.OrderOnly) && l.Stats[l.Nodes[e.To].File].IsFolder()
		if l.Builds(id, e) && !onlyNeedsFolder {
			l.node(e.To)
		}
	}
}

func (l lister) node(id graph.NodeID) {
	node := &l.Nodes[id]
	state := &l.States[id]
	isPlanned := state.Runs && !state.Asked
	if node.Is(graph.Phony) || isPlanned || l.listed[node.File] == l.mark {
		return
	}
	l.listed[node.File] = l.mark
	l.watch.Files = append(l.watch.Files, l.Files[node.File])
	l.watch.Times = append(l.watch.Times, l.Stats[node.File].Modified)
}

// PackWatches returns the text of a file with all watches, those of each check side by side, and the span of each check.
// It gives each job its own span. No span has a path yet.
func (p *Plan) PackWatches() (data []byte, checks []callback.Span) {
	pack := func(s *SubMake) {
		span := &s.Job.How.Turn.Watch
		span.From = len(data)
		data = s.Watch.AppendTo(data)
		span.To = len(data)
	}
	for _, check := range p.Checks {
		from := len(data)
		data = check.Top.AppendTo(data)
		for _, s := range check.SubMakes {
			pack(s)
		}
		checks = append(checks, callback.Span{From: from, To: len(data)})
	}
	for _, s := range p.SubMakes {
		if s.Watch != nil && s.Check == nil {
			pack(s)
		}
	}
	return data, checks
}
