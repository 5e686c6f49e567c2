// Package graph holds the one graph of a request: every file and phony target
// that its goals reach, each with the folder whose makefile is in charge of it.
package graph

import (
	"slices"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/run/realmake"
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/digest"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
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

	Serial, ExpandsTwice, OwnShell, AllSecondary, RemakesAll bool // set by the top makefile

	Inputs []observe.Input
	Seen   reader.Seen
	// Opaque lists the readings that must be repeated to trust the graph.
	Opaque []Reading
}

// Folder is a folder whose makefile has a part in the graph.
type Folder struct {
	Dir      string
	Makefile string // as make is given it
	Source   string // the path of the file that the user wrote
	// Goals is what MAKECMDGOALS was when the makefile, which looks at it, was read.
	Goals []string
	// Held says that a hand-written call is in charge of the folder, and has
	// run its phony prerequisites. Led says that the call is part of this run.
	Held, Led bool
	// Scoped says that targets pass variables to their prerequisites.
	Scoped bool
}

// Reading identifies a reading of an opaque makefile and its result.
type Reading struct {
	Dir, Makefile string
	Goals         []string
	Sum           digest.Sum
}

// Trait is a property of a node.
type Trait uint16

// The traits.
const (
	Recipe   Trait = 1 << iota // it has one
	Idle                       // that does nothing
	Restores                   // that does nothing while the file exists
	Calls                      // that runs make
	Declared                   // it is a target, so it may be missing
	Phony
	DoubleColon
	Always       // its recipe runs whatever the times
	Intermediate // it may be missing while its dependents are fresh
	Precious     // an intermediate file that another folder needs
	Unsure       // only its makefile can tell if it is stale
	Optional     // an included file that make can do without
	Virtual      // no makefile has it: ".../test"
	Makefiles    // it stands for its folder's makefiles
)

// Node is a logical target as one makefile sees it, or a source.
type Node struct {
	Name   string // as its folder spells it
	Folder FolderID
	File   FileID
	Traits Trait
	Edges  []Edge
	Extra  *Extra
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
type Kind uint8

// The kinds.
const (
	OrderOnly Kind = 1 << iota
	Wait           // follows .WAIT
	Crossing       // the dependent's make cannot build the prerequisite
	Added          // the dependent's makefile lacks the edge
	Forcing        // the dependent's makefile calls the prerequisite phony
	Watching       // the dependent's own recipe builds the prerequisite, so only staleness passes
	Dropped        // it closes a cycle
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

// Wire lists the fields for the cache.
func (g *Graph) Wire(c *codec.Codec) {
	codec.Int(c, &g.Version)
	codec.List(c, &g.Folders, (*Folder).wire)
	codec.List(c, &g.Files, func(p *fspath.Path, c *codec.Codec) { c.Path(p) })
	codec.List(c, &g.Nodes, (*Node).wire)
	for _, edges := range []*[]Edge{&g.Includes, &g.Goals, &g.Setup} {
		codec.List(c, edges, (*Edge).wire)
	}
	c.Texts(&g.MoreGoals)
	c.Texts(&g.Notices)
	c.Bools(&g.Serial, &g.ExpandsTwice, &g.OwnShell, &g.AllSecondary, &g.RemakesAll)
	codec.List(c, &g.Inputs, (*observe.Input).Wire)
	g.Seen.Wire(c)
	codec.List(c, &g.Opaque, func(r *Reading, c *codec.Codec) {
		c.Text(&r.Dir)
		c.Text(&r.Makefile)
		c.Texts(&r.Goals)
		c.Sum(&r.Sum)
	})
}

func (f *Folder) wire(c *codec.Codec) {
	c.Text(&f.Dir)
	c.Text(&f.Makefile)
	c.Text(&f.Source)
	c.Texts(&f.Goals)
	c.Bools(&f.Held, &f.Led, &f.Scoped)
}

func (n *Node) wire(c *codec.Codec) {
	c.Text(&n.Name)
	codec.Int(c, &n.Folder)
	codec.Int(c, &n.File)
	codec.Int(c, &n.Traits)
	codec.List(c, &n.Edges, (*Edge).wire)
	extra := n.Extra != nil
	if c.Bools(&extra); !extra {
		return
	}
	if n.Extra == nil {
		n.Extra = &Extra{}
	}
	codec.List(c, &n.Extra.Peers, func(p *Peer, c *codec.Codec) { c.Text(&p.Name); codec.Int(c, &p.File) })
	c.Texts(&n.Extra.Enters)
}

func (e *Edge) wire(c *codec.Codec) {
	codec.Int(c, &e.To)
	codec.Int(c, &e.Kind)
	if e.Is(Crossing | Added) {
		c.Text(&e.Name)
	}
}
