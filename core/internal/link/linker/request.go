// Package linker joins the rules of many folders into one graph. It says who builds a name, and nothing of what is stale.
//
// It starts from the goals and reads a makefile only when a name leads to it. Its parts are:
//
//   - Request and Result, which hold no state of the work
//   - walk, the way from a goal to the name at hand, which is passed along
//   - folders, which reads makefiles with the right goals and variables
//   - calls, which knows what hand-written calls build
//   - owners, which says who builds a name; owner.go has the rules
//   - linker, which turns those answers into nodes and edges
package linker

import (
	"maps"
	"slices"

	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/digest"
)

// Request says what to link.
type Request struct {
	Purpose Purpose
	Root    string
	// Marked says that the project has the marker.
	Marked bool
	Top    reader.Request
	// Source is the path of the file that the user wrote for the top.
	Source string
	Caller Caller
	// OwnIncludes says that the shim, not make, must remake the top's includes.
	OwnIncludes bool
	// TasksAreGoals, with the purpose Everything, reads a makefile that looks at MAKECMDGOALS anew for each task that another folder names.
	TasksAreGoals bool
	// Unwatchable, if found, keeps every witness from holding.
	Unwatchable makefile.Construct

	// Generate returns the makefile for the tree whose top fragment is source.
	Generate func(source string, seen *observe.Observer) (path string, err error)
	// ExtraPrereqs returns what witnesses have shown of the reading with this sum.
	ExtraPrereqs func(dir string, reading digest.Sum) []graph.ExtraPrereq
	// Explain gets a line on each decision about a name. It may be nil.
	Explain func(line string)
	// Edit, if set, changes each reading before it is linked.
	Edit Edit
}

// Purpose says what a graph is for.
type Purpose uint8

// The purposes.
const (
	// Build links the goals, and gives a graph without nodes if plain make can build them.
	Build Purpose = iota
	// Goals links the goals for a report.
	Goals
	// Everything links every target of every folder.
	Everything
	// AsPlainMake links the goals as plain make sees them.
	AsPlainMake
)

// Caller tells of the makes above this one.
type Caller struct {
	// Exists says that another make has started this one.
	Exists bool
	// LinksAgain says that it is the shim's helper, which doubts the reading that the plan was made with.
	LinksAgain bool
	// InProgress holds the paths that sub-makes above this one are building.
	InProgress []digest.Sum
	// Search is what it has found in a marked project.
	Search graph.Search
	// Running holds the targets whose recipes have led to this make.
	Running []string
}

// Edit returns the reading that the makefile in dir would give after a change.
type Edit func(dir string, read *reader.Folder) *reader.Folder

// Result is a graph and what was found on the way.
type Result struct {
	*graph.Graph
	// Readings holds each folder that was read, by its path.
	Readings map[string]*reader.Folder
	// Above leads to the needed makefiles that lie outside the project.
	Above []consult.Way
	// Undeclared lists the files whose builder only a marked project would find.
	Undeclared []consult.Way
	// Left lists the folders that are left to a hand-written call, because it passes settings.
	Left []string
	// Recipes holds the nodes' recipes, unless the graph is for a build.
	Recipes map[graph.NodeID]rules.Recipe
	// TopIsBroken says that make has stopped at an error in the top's makefile.
	TopIsBroken bool
	// Lasting is the graph for the cache, or nil.
	Lasting *graph.Graph
}

// AwaitsTracer reports whether linking again would observe the commands of some makefile.
func (r Result) AwaitsTracer() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(r.Readings)), (*reader.Folder).AwaitsTracer)
}

// The bounds of a graph, far above real use.
const (
	mostNodes = 2_000_000
	deepest   = 20_000
)

// TooLarge is the error for a graph that passes a bound.
type TooLarge struct{ What string }

func (e TooLarge) Error() string { return e.What + ", so plain make runs; see docs/limits.md" }
