// Package analysis compares what a build's recipes did with what its makefiles say. It is pure.
package analysis

import (
	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/syntax/makefile"
)

// Build is a record with the rules of each of its makes.
type Build struct {
	*trace.Record
	Rules []Rules // by make
	// Exists reports whether a path is there after the build, and IsFile whether it is a regular file.
	Exists, IsFile func(path string) bool
}

// Rules is the graph of one make, as its makefiles are after the build.
type Rules struct {
	Targets []Target
	// Dir is where it works.
	Dir string
	// Serial says that it runs one recipe at a time, whatever -j says.
	Serial bool
	// FoldersInTurn says that the top has .NOTPARALLEL. Its sub-makes then run one at a time, but each is parallel.
	FoldersInTurn bool
}

// Target is a node of that graph. One without a path only passes on an order.
type Target struct {
	Path  string
	Needs []Need
	// Dir and Name say how its makefile spells it, and At where its rule is.
	Dir, Name string
	At        makefile.Position
	// Peers holds the other targets that one run of its recipe makes.
	Peers []int32
	// Also holds the other paths that stand for it: where a link leads, and its peers.
	Also []string
	// LaterNeeds holds the paths that its makefile will take in from a depfile on its next run.
	LaterNeeds []string

	HasRecipe bool
	// Calls says that its recipe runs make.
	Calls bool
	// Always says that it is rebuilt on every run.
	Always, Phony bool
	// IsMakefile says that its make reads it.
	IsMakefile bool
	// InSerialFolder says that its makefile has .NOTPARALLEL.
	InSerialFolder bool
}

func (t *Target) buildsFile() bool { return t.HasRecipe && !t.Phony }

// Need is a prerequisite.
type Need struct {
	To        int32
	OrderOnly bool
	// IsNew says that it comes from a depfile which this build has written, so it ordered nothing.
	IsNew bool
}

// Node is a target of one make.
type Node struct {
	Make int
	// ID indexes the targets of that make. It is negative for none.
	ID int32
}

// NoNode stands for no target.
var NoNode = Node{ID: -1}

// Found reports whether the node is a target.
func (n Node) Found() bool { return n.ID >= 0 }
