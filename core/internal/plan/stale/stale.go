// Package stale judges which nodes of a graph may be rebuilt, and why.
//
// It follows make's own walk over the file times that it is given, and errs
// towards stale: a nested make that is asked in vain does nothing.
package stale

import (
	"math"
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/store/observe"
)

// Options are the flags of make that change what is stale or how work is ordered.
type Options struct {
	AlwaysMake, DryRun, Question, Touch, KeepGoing, Parallel, CheckLinks bool
	// Old and New hold the files of -o and -W.
	Old, New map[graph.FileID]bool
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
	// Work says that Runs holds for it or for something that it needs.
	Work bool
	// Disturbs says that this work has a recipe which may change any file.
	Disturbs bool
	// Forced says that its hand-written call must be made to run.
	Forced bool
	// Goal numbers the goal that reached it first.
	Goal int32
	// Epoch counts the disturbing recipes that can run ahead of it.
	Epoch int32
	// Trails says that some recipe, disturbing or not, is sure to run ahead of it.
	Trails bool
	// Barrier counts the earlier steps that a build must keep in their order.
	Barrier int32

	time    observe.Time
	visited bool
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

	goal, epoch, barrier int32
	trails               bool
}

// Judge walks the graph from roots.
func Judge(g *graph.Graph, stats []observe.Stat, options Options, roots []graph.Edge) *Verdict {
	options.AlwaysMake = options.AlwaysMake || g.RemakesAll
	options.Parallel = options.Parallel && !g.Serial
	v := &Verdict{Graph: g, Options: options, Stats: stats, Roots: roots}
	v.States, v.Order = make([]State, len(g.Nodes)), make([]graph.NodeID, 0, len(g.Nodes))
	for _, root := range roots {
		v.goal++
		v.visit(root.To)
	}
	return v
}

// Follows reports whether make would go along an edge of a node.
func (v *Verdict) Follows(id graph.NodeID, e graph.Edge) bool {
	return !e.Is(graph.Dropped) && !v.Old[v.Nodes[id].File] && !v.Held(id, e)
}

// Held reports whether the edge leads from a file to a step that always runs,
// in a folder whose hand-written call has taken that step already.
func (v *Verdict) Held(id graph.NodeID, e graph.Edge) bool {
	from, to := &v.Nodes[id], &v.Nodes[e.To]
	return v.Folders[from.Folder].Held && !from.Is(graph.Phony) && !e.Is(graph.Crossing) &&
		(to.Is(graph.Phony) || to.Is(graph.Declared) && len(to.Edges) == 0 && !to.Is(graph.Recipe) && v.Stats[to.File].Modified == observe.Missing)
}

func (v *Verdict) visit(id graph.NodeID) *State {
	s, node := &v.States[id], &v.Nodes[id]
	if s.visited {
		return s
	}
	s.visited = true
	v.judgeAlone(s, node)
	hidden := s.time == observe.Missing && node.Is(graph.Intermediate) && s.Reason == Fresh
	newest := observe.Missing
	for _, e := range node.Edges {
		if !v.Follows(id, e) {
			continue
		}
		if e.Is(graph.Wait) {
			v.barrier++
		}
		prereq := v.visit(e.To)
		if !e.Is(graph.Watching) {
			s.Work, s.Disturbs = s.Work || prereq.Work, s.Disturbs || prereq.Disturbs
		}
		if e.Is(graph.OrderOnly) {
			continue
		}
		newest = max(newest, prereq.time)
		changes := prereq.Changes() || e.Is(graph.Forcing)
		s.Forced = s.Forced || changes && e.Is(graph.Watching) && node.Is(graph.Calls)
		switch {
		case s.Reason != Fresh:
		case changes:
			s.Reason, s.Cause = Follows, e.To
		case !hidden && prereq.time > s.time && node.Is(graph.Recipe) && !node.Is(graph.Restores):
			s.Reason, s.Cause = Newer, e.To
		}
	}
	if hidden { // its dependents are compared with its prerequisites instead
		s.time = newest
	}
	v.finish(id, s, node)
	return s
}

// judgeAlone gives the verdict that needs no prerequisite.
func (v *Verdict) judgeAlone(s *State, node *graph.Node) {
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
	case node.Is(graph.Unsure), v.CheckLinks && node.Is(graph.Recipe):
		s.Reason = Unsure
	case node.Is(graph.Always), v.AlwaysMake && node.Is(graph.Recipe):
		s.Reason = Always
	case s.time == observe.Missing && !node.Is(graph.Intermediate|graph.Optional):
		s.Reason = Missing
	}
}

func (v *Verdict) finish(id graph.NodeID, s *State, node *graph.Node) {
	for _, peer := range node.Peers() {
		s.time = max(s.time, v.Stats[peer.File].Modified, v.Stats[node.File].Modified)
	}
	lost := s.Reason == Missing && !node.Is(graph.Recipe|graph.Declared) // its make has an error to show
	recipe := s.Changes() && s.Reason != Assumed && node.Is(graph.Recipe) && !node.Is(graph.Idle)
	s.Runs = recipe || lost || v.Touch && s.Changes() && node.Is(graph.Recipe)
	s.Work = s.Work || s.Runs
	s.Goal, s.Epoch, s.Barrier, s.Trails = v.goal, v.epoch, v.barrier, v.trails
	v.Order = append(v.Order, id)
	if !recipe {
		return
	}
	// A target that is never created is phony in all but name.
	step := node.Is(graph.Phony|graph.Always) || s.Reason == Missing && !hasInput(node)
	if (step || node.Folder == graph.Top) && v.RunsRecipes() {
		s.Disturbs = true
		v.epoch++
	}
	v.trails = v.trails || v.epoch > 0 || v.RunsRecipes() && !v.Parallel
	if node.Is(graph.Phony) && !v.Parallel || node.Is(graph.Calls) && node.Folder == graph.Top {
		v.barrier++
	}
}

func hasInput(node *graph.Node) bool {
	return slices.ContainsFunc(node.Edges, func(e graph.Edge) bool { return !e.Is(graph.OrderOnly) })
}
