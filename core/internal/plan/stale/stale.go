// Package stale judges which nodes of a graph may be rebuilt, and why.
//
// It follows make's own walk over the file times that it is given. That finds
// and orders work, but is no reason to skip a folder: package witness has the
// real make confirm what is believed to be fresh.
package stale

import (
	"math"
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// Options are the flags of make that change what is stale or how work is ordered.
type Options struct {
	AlwaysMake, DryRun, Question, Touch, KeepGoing, Parallel bool
	// Spared holds the nodes that -B does not reach.
	Spared map[graph.NodeID]bool
	// Old and New hold the files of -o and -W.
	Old, New map[graph.FileID]bool
	// Remade holds the makefiles that are always stale, and that this run has remade.
	Remade map[graph.FileID]bool
	// Unconfirmed holds the nested targets for which no witness says that there is nothing to do.
	Unconfirmed map[graph.NodeID]graph.Finding
	// OtherTimes holds the times of the files that only witnesses know of.
	OtherTimes map[fspath.Path]observe.Time
}

// RunsRecipes reports whether make is to run the recipes that are due.
func (o Options) RunsRecipes() bool { return !o.DryRun && !o.Question && !o.Touch }

// Reason says why a node is stale.
type Reason uint8

// The reasons.
const (
	Fresh   Reason = iota
	Missing        // its file, or a peer's, does not exist
	Phony
	Always  // -B, or a double-colon rule without prerequisites
	Unsure  // only its make can tell
	Assumed // -W
	Newer   // State.Cause is newer
	Follows // State.Cause is stale
)

// State is the verdict on one node.
type State struct {
	Reason Reason
	Cause  graph.NodeID
	// Runs says that the node's own make has something to do for it.
	Runs bool
	// Asked says that Runs holds only for want of a witness.
	Asked bool
	// Work says that Runs holds for it or for something that it needs, and
	// OwnWork that this is so without leaving its folder.
	Work, OwnWork bool
	// Step says that its recipe is due, and makes no file that would tell when it ran.
	Step bool
	// Writes says that this work is more than messages.
	Writes bool
	// Disturbs says that this work has a recipe which may change any file.
	Disturbs bool
	// Forced says that its hand-written call must be made to run.
	Forced bool
	// Goal numbers the goal that reached it first.
	Goal int32
	// Disturbances counts the disturbing recipes that can run ahead of it.
	Disturbances int32
	// Trails says that some recipe, disturbing or not, is sure to run ahead of it.
	Trails bool
	// AfterStep says that one of the recipes which Disturbances counts is a step.
	AfterStep bool
	// Fence counts the .WAIT marks and the top's hand-written calls before it.
	// Barrier also counts the phony steps of a serial build.
	Fence, Barrier int32
	// Wait is the last .WAIT that make must pass before it comes to the node, or nil.
	Wait *Wait
	// Entered and Position are the places in Order of its first prerequisite and of itself.
	Entered, Position int32
	// LastSure is one past the last place at which a recipe of its folder is sure to run for it.
	LastSure int32

	isGoal, hidden bool
	time           observe.Time
	visited        bool
}

// Wait is a .WAIT in a list of prerequisites.
type Wait struct {
	// For holds the prerequisites since the one before, and Earlier is that one or the one around it.
	For     []graph.Edge
	Earlier *Wait
}

// Changes reports whether the node's dependents may have to be rebuilt.
func (s *State) Changes() bool { return s.Reason != Fresh }

// Verdict is the state of each node.
type Verdict struct {
	*graph.Graph
	Options
	Stats  []observe.Stat // by file
	States []State
	Roots  []graph.Edge
	// Order lists the reached nodes as a serial make finishes them.
	Order []graph.NodeID

	goal, disturbances, fence, barrier int32
	trails, stepped                    bool
	wait                               *Wait
}

// Judge walks the graph from roots.
func Judge(g *graph.Graph, stats []observe.Stat, options Options, roots []graph.Edge) *Verdict {
	options.AlwaysMake = options.AlwaysMake || g.RemakesAll
	options.Parallel, options.KeepGoing = (options.Parallel || g.AddsJobs) && !g.Serial, options.KeepGoing || g.AddsKeepGoing
	v := &Verdict{Graph: g, Options: options, Stats: stats, Roots: roots}
	v.States, v.Order = make([]State, len(g.Nodes)), make([]graph.NodeID, 0, len(g.Nodes))
	for _, root := range roots {
		v.States[root.To].isGoal = true
	}
	passed := 0
	for i, root := range roots {
		v.goal++
		v.passWait(roots[:i+1], &passed)
		v.visit(root.To)
	}
	return v
}

// passWait notes a .WAIT ahead of the last of the edges. Passed counts those ahead of an earlier one.
func (v *Verdict) passWait(edges []graph.Edge, passed *int) {
	if last := len(edges) - 1; edges[last].Is(graph.Wait) && last > 0 {
		v.wait, *passed = &Wait{edges[*passed:last], v.wait}, last
		v.fence, v.barrier = v.fence+1, v.barrier+1
	}
}

// Follows reports whether make would go along an edge of a node.
func (v *Verdict) Follows(id graph.NodeID, e graph.Edge) bool {
	if e.Is(graph.ForMakefile) && v.Remade[v.Nodes[e.To].File] {
		return false
	}
	return !e.Is(graph.Dropped) && !v.Old[v.Nodes[id].File] && !v.DoneByCall(id, e)
}

// DoneByCall reports whether the edge leads from a file to a step that always runs,
// in a folder whose hand-written call has taken that step already.
func (v *Verdict) DoneByCall(id graph.NodeID, e graph.Edge) bool {
	from, to := &v.Nodes[id], &v.Nodes[e.To]
	return v.Folders[from.Folder].CallInCharge && !from.Is(graph.Phony) && !e.Is(graph.Crossing) &&
		(to.Is(graph.Phony) || to.Is(graph.Declared) && len(to.Edges) == 0 && !to.Is(graph.Recipe) && v.Stats[to.File].Modified == observe.Missing)
}

func (v *Verdict) visit(id graph.NodeID) *State {
	s, node := &v.States[id], &v.Nodes[id]
	if s.visited {
		return s
	}
	s.visited, s.Entered, s.Wait = true, int32(len(v.Order)), v.wait
	v.judgeAlone(id, s, node)
	s.hidden = s.time == observe.Missing && node.Is(graph.Intermediate) && s.Reason == Fresh
	newest, passed := observe.Missing, 0
	for i, e := range node.Edges {
		if v.passWait(node.Edges[:i+1], &passed); !v.Follows(id, e) {
			continue
		}
		prereq := v.visit(e.To)
		if prereq.hidden && !prereq.Changes() && s.Changes() && !node.Is(graph.Recipe) { // no recipe of this node would show that work
			prereq.Reason, prereq.Runs, prereq.Work, prereq.OwnWork, prereq.Writes = Missing, true, true, true, true
		}
		if !e.Is(graph.Watching) {
			s.Work, s.Writes, s.Disturbs = s.Work || prereq.Work, s.Writes || prereq.Writes, s.Disturbs || prereq.Disturbs
		}
		if !e.Is(graph.Watching | graph.Crossing) {
			s.OwnWork, s.LastSure = s.OwnWork || prereq.OwnWork, max(s.LastSure, prereq.LastSure)
		}
		if e.Is(graph.OrderOnly) {
			continue
		}
		newest = max(newest, prereq.time)
		changes := prereq.Changes() || e.Is(graph.Forcing)
		s.Forced = s.Forced || changes && e.Is(graph.Watching) && node.Is(graph.Calls) && !v.waitsForSubMake(id, e.To)
		switch {
		case s.Reason != Fresh:
		case changes:
			s.Reason, s.Cause = Follows, e.To
		case !s.hidden && prereq.time > s.time && node.Is(graph.Recipe) && !node.Is(graph.Restores):
			s.Reason, s.Cause = Newer, e.To
		}
	}
	if v.wait != s.Wait { // what follows the rule must not share a sub-make with what waits in it
		v.wait, v.fence = s.Wait, v.fence+1
	}
	if s.hidden { // its dependents are compared with its prerequisites instead
		s.time = newest
	}
	v.finish(id, s, node)
	return s
}

// judgeAlone gives the verdict that needs no prerequisite.
func (v *Verdict) judgeAlone(id graph.NodeID, s *State, node *graph.Node) {
	s.time = v.Stats[node.File].Modified
	for _, peer := range node.Peers() {
		s.time = min(s.time, v.Stats[peer.File].Modified)
	}
	switch {
	case v.New[node.File]:
		s.Reason, s.time = Assumed, math.MaxInt64
	case v.Old[node.File]:
		s.time = observe.Missing + 1
	case node.Is(graph.Phony):
		s.Reason = Phony
	case node.Is(graph.Unsure), v.Unconfirmed[id] == graph.Stale:
		s.Reason = Unsure
	case node.Is(graph.Always), v.AlwaysMake && node.Is(graph.Recipe) && !v.Spared[id]:
		s.Reason = Always
	case s.time == observe.Missing && !node.Is(graph.Optional) && (s.isGoal || !node.Is(graph.Intermediate)):
		s.Reason = Missing
	}
}

func (v *Verdict) finish(id graph.NodeID, s *State, node *graph.Node) {
	for _, peer := range node.Peers() {
		s.time = max(s.time, v.Stats[peer.File].Modified, v.Stats[node.File].Modified)
	}
	finding, unconfirmed := v.Unconfirmed[id]
	lost := s.Reason == Missing && !node.Is(graph.Recipe|graph.Declared) // its make has an error to show
	recipe := s.Changes() && s.Reason != Assumed && (node.Is(graph.Recipe) && !node.Is(graph.Idle) || node.Is(graph.Awaited))
	s.Runs = recipe || lost || finding == graph.Stale || v.Touch && s.Changes() && node.Is(graph.Recipe)
	s.Asked = unconfirmed && !s.Runs
	s.Runs = s.Runs || s.Asked
	s.Work, s.OwnWork = s.Work || s.Runs, s.OwnWork || s.Runs
	// To print its message a make reads the makefile, whose commands may write.
	onlyPrints := node.Is(graph.OnlyPrints) && !node.Is(graph.Unsure) && !unconfirmed && !v.Folders[node.Folder].HiddenInputs
	s.Writes = s.Writes || s.Runs && !onlyPrints
	s.Goal, s.Disturbances, s.Fence, s.Barrier, s.Trails, s.AfterStep = v.goal, v.disturbances, v.fence, v.barrier, v.trails, v.stepped
	s.Position, v.Order = int32(len(v.Order)), append(v.Order, id)
	if recipe {
		v.noteRecipe(s, node, onlyPrints)
	}
	if recipe && !onlyPrints || unconfirmed {
		v.trails = v.trails || v.disturbances > 0 || v.RunsRecipes() && !v.Parallel
	}
}

// noteRecipe records what a recipe that is due means for all that comes after it.
func (v *Verdict) noteRecipe(s *State, node *graph.Node, onlyPrints bool) {
	if s.Reason != Follows && s.Reason != Unsure && !node.Is(graph.Intermediate) {
		s.LastSure = s.Position + 1
	}
	// A target that is never created is phony in all but name.
	s.Step = node.Is(graph.Phony|graph.Always) || s.Reason == Missing && !hasInput(node)
	if (s.Step || node.Folder == graph.Top) && v.RunsRecipes() && !onlyPrints {
		s.Disturbs, v.stepped = true, v.stepped || s.Step
		v.disturbances++
	}
	isCall := node.Is(graph.Calls) && node.Folder == graph.Top
	if isCall {
		v.fence++
	}
	if isCall || node.Is(graph.Phony) && !v.Parallel {
		v.barrier++
	}
}

func hasInput(node *graph.Node) bool {
	return slices.ContainsFunc(node.Edges, func(e graph.Edge) bool { return !e.Is(graph.OrderOnly) })
}

// waitsForSubMake reports whether a sub-make builds a watched file ahead of the call for it, which then has nothing to add.
func (v *Verdict) waitsForSubMake(call, watched graph.NodeID) bool {
	return slices.ContainsFunc(v.Nodes[call].Edges, func(e graph.Edge) bool { return e.To == watched && e.Is(graph.Crossing) && v.Follows(call, e) })
}
