// Package order says what may run before what. It is pure.
//
// It has one relation: a recipe is ahead of a target if make must finish it before it
// judges that target, because it is a prerequisite, stands left of a .WAIT, or comes
// earlier in a serial build.
//
// Which files a recipe writes is not predicted. So a verdict on a target that is behind
// a recipe does not last, and the target is judged again at its turn.
package order

import (
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/sys/digest"
)

// Order gives each node of a verdict its turn.
type Order struct {
	*stale.Verdict
	// Parallel says that make runs recipes side by side.
	Parallel bool
	Turns    []Turn // by node
}

// Turn is the place of one node in the build.
type Turn struct {
	// Ahead holds the recipes that are ahead of it. It is empty if only its own make runs any.
	Ahead Recipes
	// Through holds the recipes that have ended once the node is done.
	Through Recipes
	// Waits says that a prerequisite or a .WAIT, and not just its place, puts it behind another make's recipe.
	Waits bool
	// AfterSure says that one of the recipes ahead is sure to run, and is not just a make that is asked.
	AfterSure bool
	// AfterStep says that a step is among the recipes ahead.
	AfterStep bool
	// Wait is the last .WAIT that make must pass before it comes to the node, or nil.
	Wait *Wait
	// Goal numbers the goal that reaches it first.
	Goal int32
	// First and Last are the places, among the verdict's reached nodes, of its first prerequisite and of itself.
	First, Last int32

	// stretch numbers the parts that each .WAIT and each call of the top cut the build into.
	stretch int32
	// stage counts those marks, and in a serial build the phony recipes too.
	stage int32
}

// Wait is a .WAIT in a list of prerequisites.
type Wait struct {
	// For holds the prerequisites since the .WAIT before.
	For []graph.Edge
	// Earlier is that .WAIT, or the one around the rule.
	Earlier *Wait

	ahead finished
}

// Recipes identifies a set of recipes. Equal values stand for equal sets, and zero for the empty one.
type Recipes digest.Sum

// With returns the union of two sets.
func (r Recipes) With(other Recipes) Recipes {
	switch {
	case other == 0 || other == r:
		return r
	case r == 0:
		return other
	}
	return Recipes(digest.Sum(min(r, other)).AddNumber(uint64(max(r, other))))
}

// IsBehind reports whether a recipe of another make is ahead of a node.
func (o *Order) IsBehind(id graph.NodeID) bool { return o.Turns[id].Ahead != 0 }

// MayRun reports whether a recipe may run for a node: one is due, or a recipe ahead may make it stale.
func (o *Order) MayRun(id graph.NodeID) bool {
	node := &o.Nodes[id]
	isTarget := node.Is(graph.Recipe) || len(node.Edges) > 0
	return o.States[id].Work || isTarget && o.IsBehind(id)
}

// Separated reports whether a .WAIT or a hand-written call lies between two nodes.
func (o *Order) Separated(a, b graph.NodeID) bool { return o.Turns[a].stretch != o.Turns[b].stretch }

// MustPrecede reports whether the user has put one node before another: by a .WAIT, a call, or a phony recipe in a serial build.
func (o *Order) MustPrecede(first, second graph.NodeID) bool {
	return o.Turns[first].stage < o.Turns[second].stage
}

// Between returns the nodes that a serial make finishes after one node and before another.
func (o *Order) Between(first, second graph.NodeID) []graph.NodeID {
	return o.Reached[o.Turns[first].Last+1 : o.Turns[second].Last]
}

// Leads reports whether make first comes to a node on its way to another.
func (o *Order) Leads(dependent, to graph.NodeID) bool {
	place := o.Turns[to].Last
	return o.Turns[dependent].First <= place && place < o.Turns[dependent].Last
}
