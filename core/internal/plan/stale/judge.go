package stale

import (
	"math"
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/store/observe"
)

// judge walks the graph as make does.
type judge struct {
	*Verdict
	seen []seen // by node
}

// seen is what the walk remembers of a node.
type seen struct {
	// time is what its dependents are compared with.
	time    observe.Time
	visited bool
	isGoal  bool
	// skipped says that it is a missing intermediate file, which need not be made for its own sake.
	skipped bool
}

// Judge gives the verdict on the roots and on all that they need.
func Judge(g *graph.Graph, stats []observe.Stat, options Options, roots []graph.Edge) *Verdict {
	options.AlwaysMake = options.AlwaysMake || g.RemakesAll
	verdict := &Verdict{
		Graph:   g,
		Options: options,
		Stats:   stats,
		Roots:   roots,
		States:  make([]State, len(g.Nodes)),
		Reached: make([]graph.NodeID, 0, len(g.Nodes)),
	}
	j := judge{verdict, make([]seen, len(g.Nodes))}
	for _, root := range roots {
		j.seen[root.To].isGoal = true
	}
	for _, root := range roots {
		j.visit(root.To)
	}
	return verdict
}

func (j judge) visit(id graph.NodeID) {
	own := &j.seen[id]
	if own.visited {
		return
	}
	own.visited = true
	node := &j.Nodes[id]
	state := &j.States[id]
	state.Reason, own.time = j.judgeAlone(id)
	own.skipped = own.time == observe.Missing && node.Is(graph.Intermediate) && state.Reason == Fresh

	newest := observe.Missing
	for _, e := range node.Edges {
		if !j.Follows(id, e) {
			continue
		}
		j.visit(e.To)
		j.takeOverWork(id, e)
		if !e.Is(graph.OrderOnly) {
			j.compare(id, e)
			newest = max(newest, j.seen[e.To].time)
		}
	}
	if own.skipped { // its dependents are compared with its prerequisites instead
		own.time = newest
	}
	for _, peer := range node.Peers() {
		own.time = max(own.time, j.Stats[peer.File].Modified, j.Stats[node.File].Modified)
	}
	j.conclude(id)
	j.Reached = append(j.Reached, id)
}

// judgeAlone gives the reason that needs no prerequisite, and the time that counts for the node.
func (j judge) judgeAlone(id graph.NodeID) (Reason, observe.Time) {
	node := &j.Nodes[id]
	time := j.Stats[node.File].Modified
	for _, peer := range node.Peers() {
		time = min(time, j.Stats[peer.File].Modified)
	}
	isRemadeByFlag := j.AlwaysMake && node.Is(graph.Recipe) && !j.Spared[id]
	mayBeMissing := node.Is(graph.Optional) || node.Is(graph.Intermediate) && !j.seen[id].isGoal
	switch {
	case j.New[node.File]:
		return Assumed, math.MaxInt64
	case j.Old[node.File]:
		return Fresh, observe.Missing + 1
	case node.Is(graph.Phony):
		return Phony, time
	case node.Is(graph.Unsure), j.Unconfirmed[id] == graph.Stale:
		return Unsure, time
	case node.Is(graph.Always), isRemadeByFlag:
		return Always, time
	case time == observe.Missing && !mayBeMissing:
		return Missing, time
	}
	return Fresh, time
}

// takeOverWork counts a prerequisite's work as its dependent's.
func (j judge) takeOverWork(id graph.NodeID, e graph.Edge) {
	state := &j.States[id]
	prereq := &j.States[e.To]
	// Make builds an intermediate file for a stale dependent. Without a recipe, that one would not show the work.
	isStaleGroup := state.Changes() && !j.Nodes[id].Is(graph.Recipe)
	if isStaleGroup && j.seen[e.To].skipped && !prereq.Changes() {
		*prereq = State{Reason: Missing, Runs: true, Work: true, OwnWork: true}
	}
	if !e.Is(graph.Watching) {
		state.Work = state.Work || prereq.Work
	}
	if !e.Is(graph.Watching | graph.Crossing) {
		state.OwnWork = state.OwnWork || prereq.OwnWork
	}
}

// compare holds a node against a normal prerequisite.
func (j judge) compare(id graph.NodeID, e graph.Edge) {
	node := &j.Nodes[id]
	state := &j.States[id]
	changes := j.States[e.To].Changes() && !j.keepsItsTime(e.To) || e.Is(graph.Forcing)
	isCallForIt := e.Is(graph.Watching) && node.Is(graph.Calls)
	if changes && isCallForIt && !j.waitsForSubMake(id, e.To) {
		state.Forced = true
	}
	isNewer := !j.seen[id].skipped && j.seen[e.To].time > j.seen[id].time
	switch {
	case state.Reason != Fresh:
	case changes:
		state.Reason = Follows
		state.Cause = e.To
	case isNewer && node.Is(graph.Recipe) && !node.Is(graph.Restores):
		state.Reason = Newer
		state.Cause = e.To
	}
}

// keepsItsTime recognises "y.h: y.c ;" with an older y.h. No recipe runs that could write it.
func (j judge) keepsItsTime(id graph.NodeID) bool {
	state := &j.States[id]
	return state.Reason == Newer && j.Nodes[id].Is(graph.Idle) && !state.Work && j.RunsRecipes()
}

// waitsForSubMake reports whether a sub-make builds a file ahead of the call for it, which then has nothing to add.
func (j judge) waitsForSubMake(call, file graph.NodeID) bool {
	return slices.ContainsFunc(j.Nodes[call].Edges, func(e graph.Edge) bool {
		return e.To == file && e.Is(graph.Crossing) && j.Follows(call, e)
	})
}

// conclude says what the reason means for the node's own make.
func (j judge) conclude(id graph.NodeID) {
	node := &j.Nodes[id]
	state := &j.States[id]
	finding, isUnconfirmed := j.Unconfirmed[id]

	hasCommands := node.Is(graph.Recipe) && !node.Is(graph.Idle) || node.Is(graph.Awaited)
	state.Due = hasCommands && state.Changes() && state.Reason != Assumed

	hasErrorToShow := state.Reason == Missing && !node.Is(graph.Recipe|graph.Declared)
	isTouched := j.Touch && state.Changes() && node.Is(graph.Recipe)
	surelyRuns := state.Due || hasErrorToShow || isTouched || finding == graph.Stale
	state.Asked = isUnconfirmed && !surelyRuns
	state.Runs = surelyRuns || state.Asked
	state.Work = state.Work || state.Runs
	state.OwnWork = state.OwnWork || state.Runs
}
