package planner

import (
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/stale"
)

// This file keeps the makes in one folder from doing the same work twice, or at once.

// usage counts what the jobs of a plan have in common.
type usage struct {
	jobs map[string]int // by folder
	// isUnsure holds the folders in which only make can tell what is stale.
	isUnsure map[string]bool
	// runners counts, by file, the jobs that would run its recipe, and owners those that are in charge of it.
	runners, owners []int
}

func (p *planner) countUsage(working []*group) usage {
	u := usage{
		jobs:     map[string]int{},
		isUnsure: map[string]bool{},
		runners:  make([]int, len(p.Files)),
		owners:   make([]int, len(p.Files)),
	}
	for _, g := range working {
		dir := g.Job.What.Dir
		u.jobs[dir]++
		for _, id := range g.own {
			u.owners[p.Nodes[id].File]++
		}
		for _, id := range g.all {
			state := &p.States[id]
			if state.Asked || state.Reason == stale.Unsure {
				u.isUnsure[dir] = true
			}
			if !state.Runs {
				continue
			}
			u.runners[p.Nodes[id].File]++
			for _, peer := range p.Nodes[id].Peers() {
				u.runners[peer.File]++
			}
		}
	}
	return u
}

// shareWork tells the jobs of one folder which recipes they have in common.
func (p *planner) shareWork() {
	working := slices.DeleteFunc(slices.Clone(p.groups), func(g *group) bool { return g.Job == nil })
	u := p.countUsage(working)
	for _, g := range working {
		job := g.Job
		if u.jobs[job.What.Dir] == 1 {
			continue
		}
		folder := &p.Folders[g.Folder]
		shared := p.sharedBy(g, u)
		isUnforeseeable := folder.Serial || slices.ContainsFunc(g.own, func(id graph.NodeID) bool { return p.mayTurnStale(g, id, u) })
		runsCommonRecipe := slices.ContainsFunc(g.own, func(id graph.NodeID) bool { return p.isCommon(id, u) && p.States[id].Runs })

		job.Others.Shared = append(shared, job.Others.Shared...)
		job.How.Sharing.Siblings = true
		job.How.Sharing.Independent = !isUnforeseeable
		g.takesTurns = isUnforeseeable || runsCommonRecipe
		if len(shared) > 0 && !folder.NeedsOwnGoals && len(job.What.Kept) == 0 {
			job.How.Direct = job.How.Direct && p.namesFailedGoals() // another job may leave it nothing to do
		}
	}
}

func (p *planner) isCommon(id graph.NodeID, u usage) bool {
	return p.Nodes[id].Is(graph.Recipe) && u.owners[p.Nodes[id].File] > 1
}

// mayTurnStale reports whether two makes may find a recipe due that the plan does not expect.
func (p *planner) mayTurnStale(g *group, id graph.NodeID, u usage) bool {
	if p.Nodes[id].Is(graph.Unsure) {
		return true
	}
	looksFresh := !p.States[id].Runs || p.States[id].Asked
	mayChange := g.ahead != 0 || u.isUnsure[g.Job.What.Dir]
	return p.isCommon(id, u) && looksFresh && mayChange
}

// sharedBy lists the recipes of a group that another may run first, dependents first.
func (p *planner) sharedBy(g *group, u usage) (list []callback.Shared) {
	dependents := map[graph.NodeID][]string{}
	for _, id := range slices.Backward(g.all) {
		node := &p.Nodes[id]
		isDue := p.States[id].Runs && !p.States[id].Asked && node.Is(graph.Recipe) && !p.Remade[node.File]
		if isDue && u.runners[node.File] > 1 {
			list = append(list, sharedOf(node, dependents[id]))
			list = append(list, p.peersBeyond(g, node)...)
		}
		if node.Is(graph.Phony) {
			continue
		}
		for _, e := range node.Edges {
			if !e.Is(graph.Crossing|graph.OrderOnly) && p.States[e.To].Runs {
				dependents[e.To] = append(dependents[e.To], node.Name)
			}
		}
	}
	return list
}

func sharedOf(node *graph.Node, dependents []string) callback.Shared {
	switch {
	case node.Is(graph.DoubleColon):
		return callback.Shared{Name: node.Name, Kind: callback.SharedDoubleColon}
	case node.Is(graph.Phony):
		return callback.Shared{Name: node.Name, Kind: callback.SharedPhony}
	case node.Is(graph.Intermediate):
		return callback.Shared{Name: node.Name, Kind: callback.SharedIntermediate, Dependents: dependents}
	}
	return callback.Shared{Name: node.Name, Kind: callback.SharedFile, Dependents: dependents}
}

// peersBeyond lists the other files of a node's recipe that the group does not need itself.
func (p *planner) peersBeyond(g *group, node *graph.Node) (list []callback.Shared) {
	for _, peer := range node.Peers() {
		isNeeded := slices.ContainsFunc(g.all, func(id graph.NodeID) bool { return p.Nodes[id].File == peer.File })
		if !isNeeded {
			list = append(list, callback.Shared{Name: peer.Name, Kind: callback.SharedFile})
		}
	}
	return list
}

// putStepsLast has a sub-make that may never end wait for those in its folder
// that other recipes need. They take turns, so it would keep them out.
func (p *planner) putStepsLast() {
	if !p.Parallel || p.options.KeepGoing {
		return
	}
	search := p.newSearch()
	for _, step := range p.groups {
		if !step.hasStep || step.awaitedBy != 0 || !step.takesTurns {
			continue
		}
		for _, other := range p.groups {
			isRival := other != step && other.takesTurns && other.Job.What.Dir == step.Job.What.Dir
			if !isRival || other.awaitedBy == 0 || p.Separated(other.last, step.last) {
				continue
			}
			if !search.waitsFor([]graph.NodeID{other.last}, step) {
				step.prerequisites[other.last] = true
				step.Needs = append(step.Needs, Need{SubMake: other.SubMake})
			}
		}
	}
}

// claim tells other runs which files a job works on, and which recipes come after all its others.
func (p *planner) claim(g *group) {
	var files, last []string
	isFollowed := map[graph.NodeID]bool{} // by a recipe that runs
	for _, id := range slices.Backward(g.all) {
		node := &p.Nodes[id]
		if node.Is(graph.Unsure | graph.Makefiles) {
			return // it may work on anything
		}
		if node.Is(graph.Recipe) {
			files = append(files, callback.ClaimOf(p.Path(id)))
		}
		runs := node.Is(graph.Recipe) && p.States[id].Runs
		if runs && !isFollowed[id] {
			last = append(last, node.Name)
		}
		for _, e := range node.Edges {
			isFollowed[e.To] = isFollowed[e.To] || isFollowed[id] || runs
		}
	}
	sharing := &g.Job.How.Sharing
	sharing.Claim = "." + strings.Join(files, ".")
	const mostLast = 8 // make compares each target with them
	if len(last) <= mostLast {
		sharing.Last = last
	}
}
