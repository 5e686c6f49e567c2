package graph

import (
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// Finding is what the real make said of a folder's goals.
type Finding uint8

// The findings.
const (
	NotTaken    Finding = iota
	NothingToDo         // the folder may be skipped
	Stale               // a recipe is due
	Undecided           // make stopped early, or looked at what cannot be watched
)

// Witness is a finding with what it holds for.
type Witness struct {
	Finding Finding
	// Key covers the reading, the goals and the names of the files below them.
	Key digest.Sum
	// Times covers the times of those files and of the Others, which only make knows of.
	Times  digest.Sum
	Others []fspath.Path
	// Why names the target that is due, or what kept make from deciding.
	Why string
}

// ExtraPrereq is a file that the real make needed for a goal, although the reading did not show it.
type ExtraPrereq struct{ Goal, Name string }
