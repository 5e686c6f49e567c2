package analysis

import "autorecurse/core/internal/syntax/makefile"

// Kind is a kind of fault.
type Kind string

// The kinds.
const (
	Stale Kind = "stale" // a change of the file would not rebuild the target
	Race  Kind = "race"  // nothing orders the target and the file's builder
)

// Cause says what is wrong with the makefiles.
type Cause uint8

// The causes.
const (
	Undeclared  Cause = iota // the recipe reads a file that it does not need
	SkippedCall              // the make that it calls reads the file, and a change would not lead to the call
	Unordered                // it uses what another recipe makes
	SharedFile               // both write the file
	Removal                  // one removes what the other uses
	RunsTwice                // a rule has several targets, and each run of its recipe writes them all
	BuiltTwice               // two calls build the file
)

// Kind returns the kind of fault that a cause leads to.
func (c Cause) Kind() Kind {
	if c == Undeclared || c == SkippedCall {
		return Stale
	}
	return Race
}

// Finding is a fault between one target and one file. All names are paths.
type Finding struct {
	Cause                 Cause
	Target, File, Builder string
	At                    makefile.Position
	// Origin is equal for the findings that have one mistake in common.
	Origin string
	// Remedy is the edge to add. It has no target if no edge would help.
	Remedy Edge
	// ClosesCycle says that the edge which would help is left out for that reason.
	ClosesCycle bool
	// BetweenFolders says that another folder builds the file.
	BetweenFolders bool

	// parts holds, for a race, the steps at which the ways to the two recipes part.
	parts pair
}

// pair holds two steps in the order of their starts.
type pair struct{ first, second int }

// Edge is a prerequisite that a target lacks.
type Edge struct {
	Target Node
	Kind   EdgeKind
	Prereq string
	// Rule is the prerequisite's node in the same make, if it has one.
	Rule Node
}

// EdgeKind says how a prerequisite must be written.
type EdgeKind uint8

// The kinds of edge.
const (
	Normal    EdgeKind = iota
	IfPresent          // make may come to the target while the file is missing, and has no rule for it
	OrderOnly
	Force // the recipe is to run every time; there is no prerequisite
)

var noEdge = Edge{Target: NoNode, Rule: NoNode}

// Audit is what a build shows of its makefiles.
type Audit struct {
	Findings []Finding
	// Unseen counts the file targets whose recipes did not run.
	Unseen int
}
