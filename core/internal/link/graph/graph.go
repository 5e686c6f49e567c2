// Package graph holds the one graph of a request: every file and phony target
// that its goals reach, each with the folder whose makefile is in charge of it.
package graph

import (
	"path"
	"slices"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/realmake"
)

// These index the lists of a Graph.
type (
	FolderID int32
	FileID   int32
	NodeID   int32
)

// Top is the execution directory.
const Top FolderID = 0

// Graph is a linked graph, with all that shaped it.
type Graph struct {
	Version realmake.Version
	Folders []Folder
	Files   []fspath.Path // folder by folder
	Nodes   []Node
	// Includes are the top's makefiles, which make remakes before its Goals.
	Includes, Goals []Edge
	// Setup leads to the nested makefiles that must be remade before the graph holds.
	Setup []Edge
	// MoreGoals are literal targets that make must be given besides the user's.
	MoreGoals []string
	// Notices are lines for the user: cycles, and makefiles out of reach.
	Notices []string

	Serial, ExpandsTwice, OwnShell, AllSecondary, RemakesAll, AddsJobs, AddsKeepGoing bool // set by the top makefile

	// Searched is what the search for makefiles that build outside their folders has found, if it was made.
	Searched Search

	Inputs []observe.Input
	Seen   reader.Seen
	// WithCommands lists the readings that files and variables alone do not vouch for.
	WithCommands []CommandReading
	Settings     exports.Table
}

// Search holds the folders whose makefiles may build outside them.
type Search struct {
	IsMade bool
	Dirs   []string
	// Found identifies what their readings build outside them. It is zero if they have not been read.
	Found digest.Sum
}

// Folder is a folder whose makefile has a part in the graph. A makefile that
// reads differently for different askers has one for each reading.
type Folder struct {
	exports.Reading
	Source string // the path of the file that the user wrote
	// Asked holds the names that other folders ask for, if its makefiles have rules.
	Asked []string
	// Sum identifies what the reading gave.
	Sum digest.Sum
	// Inputs indexes the graph's inputs that shaped the reading.
	Inputs []int32
	// Listings indexes those of the folders that make has searched from here.
	Listings []int32
	// Searched selects the files that can matter to make's implicit rule search.
	Searched observe.Endings
	// Unwatchable is why no witness holds here, so that the folder's make is asked on every run.
	Unwatchable makefile.Construct
	// Witness is the last one that was taken for this graph.
	Witness Witness

	// CallInCharge says that a hand-written call has built in the folder.
	// CallInRun says that the call is part of this run.
	CallInCharge, CallInRun bool
	// Scoped says that targets pass variables to their prerequisites.
	Scoped bool
	// NeedsOwnGoals says that the makefile could tell its goals from prerequisites of a goal of ours.
	NeedsOwnGoals bool
	// RunsCommands says that reading the makefile runs commands that no file stands for.
	RunsCommands bool
	// AnswersMayChange says that a recipe could change what a known one answers.
	AnswersMayChange bool
	// HasQuietCommands says that it runs commands which have been observed. They may make and remove a scratch file.
	HasQuietCommands bool
	// Recordable says that the recorder may give those commands the answers that this run has.
	Recordable bool
	// AsksRepository says that the answer of one of them depends on the checkout.
	AsksRepository bool
	// UnknownInputs says that a recipe may change the reading in a way that no file shows.
	UnknownInputs bool
	// RemakesFirst says that the graph depends on its makefiles, so that remaking them cannot wait for its turn.
	RemakesFirst bool
	// Serial says that it has .NOTPARALLEL.
	Serial bool
	// PinnedAlways says that the reading gave -B, and that reading the makefile again may not.
	PinnedAlways bool
	// PlainDepfiles says that it includes depfiles, and that only a built-in rule could remake one.
	PlainDepfiles bool
}

// CommandReading is a reading that must be repeated, or whose commands must be, to trust the graph.
type CommandReading struct {
	exports.Reading
	Sum digest.Sum
	// IsUnknown says that it has an unknown input, so that only make can repeat it.
	IsUnknown bool
	Calls     []shellcall.Call
}

// Trait is a property of a node.
type Trait uint32

// The traits.
const (
	Recipe     Trait = 1 << iota // it has one
	Idle                         // that does nothing
	Restores                     // that does nothing while the file exists
	OnlyPrints                   // that only prints a fixed message
	Calls                        // that runs make
	Declared                     // it is a target, so it may be missing
	Phony
	DoubleColon
	Always        // its recipe runs whatever the times
	Intermediate  // it may be missing while its dependents are fresh
	Precious      // its makefile calls it intermediate, but another folder needs it
	Unsure        // only its makefile can tell if it is stale
	Optional      // an included file that make can do without
	Virtual       // no makefile has it: ".../test"
	Makefiles     // it stands for its folder's makefiles
	Implicit      // its recipe is a pattern's
	Awaited       // a makefile for it may arrive during the build
	PinnedPhony   // its file exists, and reading the makefile again may not show that it is phony
	NameInExports // the top sets variables for its sub-make that depend on its name
	ByCall        // a hand-written call has built it by the time that it is needed
	HasVariables  // it has variables that its prerequisites inherit
)

// Node is a logical target as one makefile sees it, or a source.
type Node struct {
	Name   string // as its folder spells it
	Folder FolderID
	File   FileID
	Traits Trait
	// Setting is what a sub-make for it starts with. It is set if another folder asks for it.
	Setting exports.ID
	Edges   []Edge
	Extra   *Extra
}

// Extra holds what few nodes have.
type Extra struct {
	Peers  []Peer   // other files that the recipe makes
	Enters []string // folders that the recipe's make call mentions
}

// Peer is a file that is made along with a node.
type Peer struct {
	Name string
	File FileID
}

// Is reports whether the node has any of the traits.
func (n *Node) Is(traits Trait) bool { return n.Traits&traits != 0 }

// MayBeTask reports whether a node is phony, or named like a task that nobody has declared so.
func (n *Node) MayBeTask() bool { return n.Is(Phony) || path.Ext(n.Name) == "" }

// Peers returns the other files that the node's recipe makes.
func (n *Node) Peers() []Peer {
	if n.Extra == nil {
		return nil
	}
	return n.Extra.Peers
}

// Enters reports whether the node's recipe may run make in dir.
func (n *Node) Enters(dir string) bool {
	return n.Extra != nil && slices.ContainsFunc(n.Extra.Enters, func(entered string) bool { return fspath.Within(entered, dir) })
}

// Kind is a property of an edge.
type Kind uint16

// The kinds.
const (
	OrderOnly   Kind = 1 << iota
	Wait             // follows .WAIT
	Crossing         // the dependent's make cannot build the prerequisite
	Added            // the dependent's makefile lacks the edge
	Forcing          // the dependent's makefile calls the prerequisite phony
	Watching         // the dependent's own recipe builds the prerequisite, so only staleness passes
	Dropped          // it closes a cycle
	Shadowing        // the dependent's makefile has a rule for the prerequisite too, which must not run
	Pinned           // it forces the dependent, and reading the makefile again may not show it
	ForMakefile      // the dependent's makefile needs the prerequisite
)

// Edge leads to a prerequisite.
type Edge struct {
	To   NodeID
	Kind Kind
	// Name is how the dependent's folder spells a prerequisite across a boundary.
	Name string
}

// Is reports whether the edge is of any of the kinds.
func (e Edge) Is(kinds Kind) bool { return e.Kind&kinds != 0 }

// Plain reports whether plain make can be left alone with the request.
func (g *Graph) Plain() bool { return len(g.Nodes) == 0 }

// Path returns the absolute path of a node.
func (g *Graph) Path(id NodeID) string { return g.Files[g.Nodes[id].File].String() }

// Literal returns a node's literal target: its name from the execution directory.
func (g *Graph) Literal(id NodeID) string { return fspath.Rel(g.Folders[Top].Dir, g.Path(id)) }

// Ends returns the nodes that edges lead to.
func Ends(edges []Edge) (ids []NodeID) {
	for _, e := range edges {
		ids = append(ids, e.To)
	}
	return ids
}

// Reach returns the nodes with all that they need.
func (g *Graph) Reach(roots ...NodeID) map[NodeID]bool { return g.ReachWithout(0, roots) }

// ReachWithout is Reach along the edges that are of none of the kinds.
func (g *Graph) ReachWithout(kinds Kind, roots []NodeID) map[NodeID]bool {
	reached := map[NodeID]bool{}
	for queue := slices.Clone(roots); len(queue) > 0; queue = queue[1:] {
		if reached[queue[0]] {
			continue
		}
		reached[queue[0]] = true
		for _, e := range g.Nodes[queue[0]].Edges {
			if !e.Is(kinds) {
				queue = append(queue, e.To)
			}
		}
	}
	return reached
}

// HasWaits reports whether some rule orders its prerequisites by .WAIT.
func (g *Graph) HasWaits() bool {
	return slices.ContainsFunc(g.Nodes, func(n Node) bool { return slices.ContainsFunc(n.Edges, func(e Edge) bool { return e.Is(Wait) }) })
}

// IsBeside reports whether a folder is neither the top nor below it.
func (g *Graph) IsBeside(id FolderID) bool {
	return !fspath.Within(g.Folders[Top].Dir, g.Folders[id].Dir)
}

// UnderVariables returns the nodes that have variables for their prerequisites, or inherit some within their own make.
func (g *Graph) UnderVariables() map[NodeID]bool {
	var roots []NodeID
	for i := range g.Nodes {
		if g.Nodes[i].Is(HasVariables) {
			roots = append(roots, NodeID(i))
		}
	}
	return g.ReachWithout(Crossing|Watching, roots)
}
