package planner

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
)

// shareWork tells the jobs of one folder which recipes they have in common.
func (p *planner) shareWork() {
	jobs := map[string]int{}
	users := make([]int, len(p.Files))
	for _, b := range p.Batches {
		if b.Job == nil {
			continue
		}
		jobs[b.Job.Dir]++
		for _, id := range b.closure {
			if node := &p.Nodes[id]; p.States[id].Runs {
				users[node.File]++
				for _, peer := range node.Peers() {
					users[peer.File]++
				}
			}
		}
	}
	for _, b := range p.Batches {
		if b.Job != nil && jobs[b.Job.Dir] > 1 {
			shared := p.shared(b, users)
			b.Job.Siblings, b.Job.Shared = true, append(shared, b.Job.Shared...)
			if len(shared) > 0 && !p.Folders[b.Folder].NeedsOwnGoals && len(b.Job.Kept) == 0 {
				b.Job.Direct = false // another job may leave it nothing to do
			}
		}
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
