// Package planner groups the work of a build into sub-makes. It is pure.
//
// Only targets that are asked for across a folder boundary get rules. Those of
// one folder share a sub-make unless a rule in group.go or split.go keeps them apart.
package planner

import (
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// Options hold what a plan depends on besides the verdict.
type Options struct {
	// Parallel and KeepGoing are -j and -k.
	Parallel, KeepGoing bool
	// NotesOutcomes says that a summary will name the targets that have failed.
	NotesOutcomes bool
	// OtherTimes holds the times of the files that only witnesses know of.
	OtherTimes map[fspath.Path]observe.Time
	// LateMakefiles holds the folders whose stale makefiles are remade at their turn.
	LateMakefiles map[graph.FolderID]bool
}

// Plan is what the top make is told.
type Plan struct {
	*stale.Verdict
	SubMakes []*SubMake
	// Stubs are the nested targets that the top names.
	Stubs []Stub
	// Links are prerequisites that the top's own targets gain.
	Links []Link
	// Flags repeat -o and -W for each spelling that the top has of a nested target.
	Flags []string
	// Pins hold what the shim's reading of the top saw.
	Pins callback.Pins
	// Checks find out, after a recipe, whether fresh targets still are.
	Checks []*Check
	// Splits say why a folder has more than one sub-make.
	Splits []Split
}

// SubMake is a group of nested targets that one make builds.
type SubMake struct {
	// Name is its target in the top make, whose error line shows it: that of its first target, with a "+".
	Name    string
	Folder  graph.FolderID
	Setting exports.ID
	Targets []graph.NodeID
	Needs   []Need
	// Job is nil if the folder's own make has nothing to do.
	Job *callback.Job
	// Watch is what the plan assumes of the folder, if a recipe is ahead of the job.
	Watch *callback.Watch
	// Check, if set, decides whether the job runs.
	Check *Check
	// Certain says that a recipe will run, whatever the nested make thinks.
	Certain bool
	// Own is the name of its one target at the top, if the sub-make must run as that target's recipe.
	Own string
}

// Check is one look at the files of all the fresh sub-makes that have the same recipes ahead.
type Check struct {
	Number   int
	SubMakes []*SubMake
	// Top covers the top's own fresh targets among them, whose recipes would be further ones ahead.
	Top callback.Watch
}

// Split is a target that does not share a sub-make with others of its folder.
type Split struct {
	Target graph.NodeID
	Why    string
}

// Need is a sub-make or else a target of the top.
type Need struct {
	SubMake *SubMake
	Name    string
}

// Stub is a literal target that a nested makefile builds.
type Stub struct {
	Name    string
	SubMake *SubMake // nil if there is nothing to do
	// Phony says that dependents must be rebuilt whatever the file's time.
	Phony bool
	// Changes says that the file is expected to be rebuilt.
	Changes bool
}

// Link adds to a target of the top.
type Link struct {
	Name string
	// Needs only order it, and Prereqs are the normal prerequisites that other makefiles give it.
	Needs   []Need
	Prereqs []string
	Virtual bool // the top has no rule for it
	Forced  bool // its recipe must run
	// Late is the job that builds it if its makefile arrives.
	Late *callback.Job
	// Stale says that there is work for it.
	Stale bool
}

// RootNeeds returns what the top make must build to reach the plan's roots.
func (p *Plan) RootNeeds() []Need {
	subMakeOf := map[graph.NodeID]*SubMake{}
	for _, s := range p.SubMakes {
		for _, id := range s.Targets {
			subMakeOf[id] = s
		}
	}
	var needs []Need
	for _, root := range p.Roots {
		switch node := &p.Nodes[root.To]; {
		case node.Folder == graph.Top:
			needs = append(needs, Need{Name: node.Name})
		case subMakeOf[root.To] != nil:
			needs = append(needs, Need{SubMake: subMakeOf[root.To]})
		}
	}
	return needs
}
