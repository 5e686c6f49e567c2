// Package nested decides whether a make needs nothing nested, so that plain make can be left alone with it.
//
// There are three tests, each dearer than the one before: a listing of the top, the text of
// the makefiles, and the linked graph. The first two may only ever rule out less than the third.
package nested

import (
	"slices"

	"autorecurse/core/internal/link/graph"
)

// RuledOutByGraph reports whether a graph has nothing that plain make lacks.
// OwnIncludes says that the shim, not make, must remake the top's includes.
func RuledOutByGraph(g *graph.Graph, ownIncludes bool) bool {
	hasMakefilesToRemake := len(g.Setup) > 0 || ownIncludes && len(g.Includes) > 0
	if hasMakefilesToRemake || leaveFolder(g.Goals) || leaveFolder(g.Includes) {
		return false
	}
	return !slices.ContainsFunc(g.Nodes, func(n graph.Node) bool {
		return n.Is(graph.Virtual|graph.Awaited) || leaveFolder(n.Edges)
	})
}

func leaveFolder(edges []graph.Edge) bool {
	return slices.ContainsFunc(edges, func(e graph.Edge) bool { return e.Is(graph.Crossing | graph.Watching | graph.Added) })
}
