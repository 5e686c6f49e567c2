// Package stale says whether each node of a graph is stale, and why.
//
// It follows make's own walk over the file times that it is given. That finds
// work, but is no reason to skip a folder: package witness has the real make
// confirm what is believed to be fresh.
package stale

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/store/observe"
)

// Options hold what counts besides the times of files.
type Options struct {
	// These are -B, -n, -q and -t.
	AlwaysMake, DryRun, Question, Touch bool
	// Spared holds the nodes that -B does not reach.
	Spared map[graph.NodeID]bool
	// Old and New hold the files of -o and -W.
	Old, New map[graph.FileID]bool
	// Remade holds the makefiles that are always stale, and that this run has remade.
	Remade map[graph.FileID]bool
	// Unconfirmed holds the nested targets for which no witness says that there is nothing to do.
	Unconfirmed map[graph.NodeID]graph.Finding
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
	// Due says that it is stale and has a recipe that does something.
	Due bool
	// Runs says that its own make has something to do for it: a recipe, an error to show, or a decision.
	Runs bool
	// Asked says that Runs holds only for want of a witness.
	Asked bool
	// Work says that Runs holds for it or for something that it needs.
	Work bool
	// OwnWork says that this is so without leaving its folder.
	OwnWork bool
	// Forced says that its hand-written call must be made to run.
	Forced bool
}

// Changes reports whether the node's dependents may have to be rebuilt.
func (s *State) Changes() bool { return s.Reason != Fresh }

// Verdict is the state of each node that the roots reach.
type Verdict struct {
	*graph.Graph
	Options
	Stats  []observe.Stat // by file
	States []State
	Roots  []graph.Edge
	// Reached lists the judged nodes, each after its prerequisites.
	Reached []graph.NodeID
}

// IsStep reports whether a node's recipe is due, and makes no file that would tell when it ran.
func (v *Verdict) IsStep(id graph.NodeID) bool {
	node := &v.Nodes[id]
	state := &v.States[id]
	if !state.Due {
		return false
	}
	// A target that is never created is phony in all but name.
	isNeverCreated := state.Reason == Missing && !hasInput(node)
	return isNeverCreated || node.Is(graph.Phony|graph.Always)
}

func hasInput(node *graph.Node) bool {
	return slices.ContainsFunc(node.Edges, func(e graph.Edge) bool { return !e.Is(graph.OrderOnly) })
}

// Follows reports whether make would go along an edge of a node.
func (v *Verdict) Follows(id graph.NodeID, e graph.Edge) bool {
	switch {
	case e.Is(graph.Dropped):
		return false
	case e.Is(graph.ForMakefile) && v.Remade[v.Nodes[e.To].File]:
		return false
	case v.Old[v.Nodes[id].File]:
		return false
	}
	return !v.DoneByCall(id, e)
}

// Builds reports whether an edge of a node can lead to a recipe of this run.
func (v *Verdict) Builds(id graph.NodeID, e graph.Edge) bool {
	return !e.Is(graph.Watching) && v.Follows(id, e)
}

// DoneByCall reports whether the edge leads from a file to a step that always runs,
// and that a hand-written call has taken already.
func (v *Verdict) DoneByCall(id graph.NodeID, e graph.Edge) bool {
	from := &v.Nodes[id]
	if !from.Is(graph.ByCall) || from.Is(graph.Phony) || e.Is(graph.Crossing) {
		return false
	}
	to := &v.Nodes[e.To]
	isEmptyRule := to.Is(graph.Declared) && len(to.Edges) == 0 && !to.Is(graph.Recipe)
	isForce := isEmptyRule && v.Stats[to.File].Modified == observe.Missing
	return isForce || to.Is(graph.Phony)
}

// HasWork reports whether any make has something to do for the roots.
func (v *Verdict) HasWork() bool {
	return slices.ContainsFunc(v.Roots, func(root graph.Edge) bool { return v.States[root.To].Work })
}

// NestedGoals returns the targets of nested folders that another folder, or the user, asks for.
func (v *Verdict) NestedGoals() (goals []graph.NodeID) {
	isAsked := make([]bool, len(v.Nodes))
	for _, root := range v.Roots {
		isAsked[root.To] = true
	}
	for _, id := range v.Reached {
		for _, e := range v.Nodes[id].Edges {
			if e.Is(graph.Crossing) && v.Builds(id, e) {
				isAsked[e.To] = true
			}
		}
	}
	for _, id := range v.Reached {
		if isAsked[id] && v.Nodes[id].Folder != graph.Top {
			goals = append(goals, id)
		}
	}
	return goals
}

// HasMakefileToRemake reports whether a node that stands for a folder's makefiles has a stale one that this run has yet to remake.
func (v *Verdict) HasMakefileToRemake(id graph.NodeID) bool {
	return slices.ContainsFunc(v.Nodes[id].Edges, func(e graph.Edge) bool {
		return v.Follows(id, e) && v.States[e.To].Work && !v.Remade[v.Nodes[e.To].File]
	})
}
