package planner

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/stale"
)

// complete says what a sub-make waits for, and gives it a job unless its folder is sure to have nothing to do.
func (p *planner) complete(g *group, described contents, lastSure []int32) {
	g.contents = described
	p.addNeeds(g)
	runs := slices.ContainsFunc(g.own, func(id graph.NodeID) bool { return p.States[id].Runs })
	if !runs && g.ahead == 0 {
		return
	}
	job := described.job
	folder := &p.Folders[g.Folder]
	g.Job = job
	g.Certain = slices.ContainsFunc(g.own, p.isCertain)

	needsOwnGoals := folder.NeedsOwnGoals || len(job.What.Kept) > 0 || p.namesFailedGoals()
	job.How.Direct = job.What.FitsCommandLine() && (needsOwnGoals || p.eachGoalIsSureToWork(g, lastSure))
	job.How.Turn = callback.Turn{IfChanged: !runs, LinksAgain: p.linksAgain(g)}
	if p.RunsRecipes() && !job.How.Sharing.Step {
		p.claim(g)
	}
}

// namesFailedGoals reports whether make would print the name of our own goal after a failure.
func (p *planner) namesFailedGoals() bool { return p.options.KeepGoing && !p.DryRun && !p.Question }

func (p *planner) addNeeds(g *group) {
	isNeeded := map[Need]bool{}
	for _, id := range slices.Concat(graph.Ends(g.leaving), p.waitsOf(g.Targets[0])) {
		isOwn := p.facts[id].group == g
		if !isOwn {
			g.ahead = g.ahead.With(p.Turns[id].Through)
		}
		need, ok := p.needFor(id)
		if ok && !isOwn && !isNeeded[need] {
			isNeeded[need] = true
			g.Needs = append(g.Needs, need)
			g.needed = append(g.needed, id)
		}
	}
}

// linksAgain reports whether the folder's reading may name other targets at its turn, although no watched file shows it.
func (p *planner) linksAgain(g *group) bool {
	folder := &p.Folders[g.Folder]
	if folder.CallInCharge || len(g.job.What.Targets) == 0 {
		return false
	}
	isAfterRecipe := p.Turns[g.Targets[0]].AfterSure || slices.ContainsFunc(g.Targets, func(id graph.NodeID) bool { return p.Turns[id].Waits })
	return p.options.LateMakefiles[g.Folder] || folder.UnknownInputs && isAfterRecipe
}

func (p *planner) isCertain(id graph.NodeID) bool {
	state := &p.States[id]
	return state.Runs && !state.Asked && state.Reason != stale.Unsure && p.Nodes[id].Is(graph.Recipe)
}

// lastSureRecipes returns, for each node, one past the last place at which its own make is sure to run a recipe for it.
func (p *planner) lastSureRecipes() []int32 {
	last := make([]int32, len(p.Nodes))
	for _, id := range p.Reached {
		node := &p.Nodes[id]
		state := &p.States[id]
		mayTurnOutFresh := state.Reason == stale.Follows || state.Reason == stale.Unsure || node.Is(graph.Intermediate)
		if state.Due && !mayTurnOutFresh {
			last[id] = p.Turns[id].Last + 1
		}
		for _, e := range node.Edges {
			if !e.Is(graph.Crossing) && p.Builds(id, e) {
				last[id] = max(last[id], last[e.To])
			}
		}
	}
	return last
}

// eachGoalIsSureToWork reports whether make would have no reason to say that a goal is up to date.
func (p *planner) eachGoalIsSureToWork(g *group, lastSure []int32) bool {
	next := int32(0) // the first place after the goals so far
	for _, id := range g.Targets {
		turn := &p.Turns[id]
		if lastSure[id] <= max(turn.First, next) {
			return false
		}
		next = max(next, turn.Last+1)
	}
	return true
}
