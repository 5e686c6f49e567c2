package remake

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/order"
)

// AtTheirTurn returns the folders that remake their own makefiles, each with its goals.
// A recipe is ahead of each of those goals, and nothing before needs the makefiles.
func AtTheirTurn(o *order.Order) map[graph.FolderID][]graph.NodeID {
	goals := map[graph.FolderID][]graph.NodeID{}
	for _, setup := range o.Setup {
		node := &o.Nodes[setup.To]
		if node.Is(graph.Makefiles) && !o.Folders[node.Folder].RemakesFirst {
			goals[node.Folder] = nil
		}
	}
	if len(goals) == 0 {
		return nil
	}
	for _, id := range o.NestedGoals() {
		folder := o.Nodes[id].Folder
		if _, hasMakefiles := goals[folder]; hasMakefiles {
			goals[folder] = append(goals[folder], id)
		}
	}
	for _, folder := range foldersForMakefiles(o.Graph) {
		delete(goals, folder)
	}
	isFirst := func(id graph.NodeID) bool { return !o.IsBehind(id) }
	for folder, ids := range goals {
		if len(ids) == 0 || slices.ContainsFunc(ids, isFirst) {
			delete(goals, folder)
		}
	}
	return goals
}

// foldersForMakefiles returns the folders that build something for another's makefile.
func foldersForMakefiles(g *graph.Graph) (folders []graph.FolderID) {
	roots := slices.Concat(g.Setup, g.Includes)
	edges := slices.Clone(roots)
	for id := range g.Reach(graph.Ends(roots)...) {
		edges = append(edges, g.Nodes[id].Edges...)
	}
	for _, e := range edges {
		to := &g.Nodes[e.To]
		if e.Is(graph.Crossing) && !to.Is(graph.Makefiles) {
			folders = append(folders, to.Folder)
		}
	}
	return folders
}

// WithLateMakefiles returns a copy of the graph in which the goals of those folders need their makefiles.
func WithLateMakefiles(g *graph.Graph, goals map[graph.FolderID][]graph.NodeID) *graph.Graph {
	if len(goals) == 0 {
		return g
	}
	late := *g
	late.Nodes = slices.Clone(g.Nodes)
	for _, setup := range g.Setup {
		makefiles := &g.Nodes[setup.To]
		if !makefiles.Is(graph.Makefiles) {
			continue
		}
		edge := graph.Edge{To: setup.To, Kind: graph.Added | graph.OrderOnly | graph.ForMakefile}
		for _, id := range goals[makefiles.Folder] {
			late.Nodes[id].Edges = append(slices.Clip(g.Nodes[id].Edges), edge)
		}
	}
	return &late
}
