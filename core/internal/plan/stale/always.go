package stale

import "autorecurse/core/internal/link/graph"

// SparedByAlwaysMake returns the nodes that -B does not reach. It stays at and below the top. In a marked project it
// reaches all that the goals need, but no makefile above or beside the top. After a restart, make's includes have had their turn.
func SparedByAlwaysMake(g *graph.Graph, marked, restarted bool) map[graph.NodeID]bool {
	spared, makefiles := map[graph.NodeID]bool{}, g.Reach(append(graph.Ends(g.Includes), graph.Ends(g.Setup)...)...)
	for i := range g.Nodes {
		id := graph.NodeID(i)
		spared[id] = g.IsBeside(g.Nodes[i].Folder) && (!marked || makefiles[id]) || restarted && makefiles[id]
	}
	return spared
}
