package planner

import (
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/stale"
)

// shareWork tells the jobs of one folder which recipes they have in common.
func (p *planner) shareWork() {
	jobs, isUnsure := map[string]int{}, map[string]bool{}
	users, owners := make([]int, len(p.Files)), make([]int, len(p.Files))
	working := slices.DeleteFunc(slices.Clone(p.Batches), func(b *Batch) bool { return b.Job == nil })
	for _, b := range working {
		jobs[b.Job.Dir]++
		for _, id := range b.closure {
			if node := &p.Nodes[id]; p.States[id].Runs {
				users[node.File]++
				for _, peer := range node.Peers() {
					users[peer.File]++
				}
			}
			isUnsure[b.Job.Dir] = isUnsure[b.Job.Dir] || p.States[id].Asked || p.States[id].Reason == stale.Unsure
		}
		for _, id := range b.ownPart {
			owners[p.Nodes[id].File]++
		}
	}
	for _, b := range working {
		if jobs[b.Job.Dir] == 1 {
			continue
		}
		shared := p.shared(b, users)
		b.Job.Siblings, b.Job.Independent, b.Job.Shared = true, true, append(shared, b.Job.Shared...)
		for _, id := range b.ownPart {
			node, s := &p.Nodes[id], &p.States[id]
			isCommon := node.Is(graph.Recipe) && owners[node.File] > 1
			mayTurnStale := isCommon && (!s.Runs || s.Asked) && (s.Trails || isUnsure[b.Job.Dir]) || node.Is(graph.Unsure)
			b.Job.Independent, b.takesTurns = b.Job.Independent && !mayTurnStale, b.takesTurns || mayTurnStale || isCommon && s.Runs
		}
		if len(shared) > 0 && !p.Folders[b.Folder].NeedsOwnGoals && len(b.Job.Kept) == 0 {
			b.Job.Direct = false // another job may leave it nothing to do
		}
	}
}

// claim tells other runs which files a job works on, and which recipes come after all its others.
func (w *walk) claim() {
	var files []string
	below := map[graph.NodeID]bool{}
	for _, id := range slices.Backward(w.b.closure) {
		node := &w.Nodes[id]
		if node.Is(graph.Unsure | graph.Makefiles) {
			return // it may work on anything
		}
		if node.Is(graph.Recipe) {
			files = append(files, callback.ClaimOf(w.Path(id)))
		}
		if node.Is(graph.Recipe) && w.States[id].Runs && !below[id] {
			w.job.Last = append(w.job.Last, node.Name)
		}
		for _, e := range node.Edges {
			below[e.To] = below[e.To] || below[id] || node.Is(graph.Recipe) && w.States[id].Runs
		}
	}
	const mostLast = 8 // make compares each target with them
	if w.job.Claim = []string{"." + strings.Join(files, ".")}; len(w.job.Last) > mostLast {
		w.job.Last = nil
	}
}

func (p *planner) shared(b *Batch, users []int) []callback.Shared {
	var list []callback.Shared
	dependents := map[graph.NodeID][]string{}
	for _, id := range slices.Backward(b.closure) {
		node := &p.Nodes[id]
		if p.States[id].Runs && !p.States[id].Asked && !p.Remade[node.File] && users[node.File] > 1 && node.Is(graph.Recipe) {
			shared := callback.Shared{Name: node.Name, Kind: callback.SharedFile, Dependents: dependents[id]}
			switch {
			case node.Is(graph.DoubleColon):
				shared.Kind, shared.Dependents = callback.SharedDoubleColon, nil
			case node.Is(graph.Phony):
				shared.Kind, shared.Dependents = callback.SharedPhony, nil
			case node.Is(graph.Intermediate):
				shared.Kind = callback.SharedIntermediate
			}
			list = append(list, shared)
			for _, peer := range node.Peers() {
				if !slices.ContainsFunc(b.closure, func(other graph.NodeID) bool { return p.Nodes[other].File == peer.File }) {
					list = append(list, callback.Shared{Name: peer.Name, Kind: callback.SharedFile})
				}
			}
		}
		for _, e := range node.Edges {
			if !e.Is(graph.Crossing|graph.OrderOnly) && p.States[e.To].Runs && !node.Is(graph.Phony) {
				dependents[e.To] = append(dependents[e.To], node.Name)
			}
		}
	}
	return list
}
