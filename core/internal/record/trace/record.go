// Package trace follows every process of one build, and notes for each recipe
// its target, its times, and the files that it used.
package trace

import (
	"os"
	"time"

	"autorecurse/core/internal/sys/environ"
)

// Request says what to observe.
type Request struct {
	// Root is the project's folder, and RealMake the path of the real make.
	Root, RealMake string
	// SeesTests also notes where a recipe tests for a folder. That costs time.
	SeesTests bool
	// Args and Env are what make starts with. Env must name the hook in MAKEFILES.
	Args   []string
	Env    environ.List
	Stdout *os.File
}

// Record is one observed build. It is passed in memory and never stored, since it holds environments.
type Record struct {
	// Files holds the physical paths that uses refer to. The system's files are left out, unless the build has written them.
	Files    []string
	Makes    []Make // the first is the one that the user typed
	Recipes  []Recipe
	Readings []Reading
	Commands []Command
	Blind    []Blind
	Status   int
	// Problem says why nothing could be observed.
	Problem string
}

// None is the index of no recipe.
const None = -1

// Span is a time since the start of the build.
type Span struct{ Start, End time.Duration }

// Length returns how long it lasts.
func (s Span) Length() time.Duration { return max(s.End-s.Start, 0) }

// Make is a make that the user or a recipe has started. The shim's sub-makes count as parts of it.
type Make struct {
	Span
	Caller    int // the recipe that started it, or None
	Dir       string
	Args, Env []string
	// ThroughShim is false for a call that went straight to the real make.
	ThroughShim bool
	// Uses holds what it and its $(shell) commands have done while it read its makefiles.
	Uses []Use
	// LaterUses holds what it has done itself since, as for $(file) in a recipe.
	LaterUses []LaterUse
}

// LaterUse is a use by make itself. Next is the recipe that it has started after that, or None.
type LaterUse struct {
	Use
	Next int
}

// Recipe is all that one make has run for one target.
type Recipe struct {
	Span
	// Ran leaves out the time between its lines.
	Ran         time.Duration
	Make        int
	Dir, Target string // the target is as the makefile spells it
	Uses        []Use  // each once
}

// Reading is the time in which a make has read a makefile with its includes.
type Reading struct {
	Span
	Make     int
	Makefile string
	// ForShim says that this make has built nothing.
	ForShim bool
}

// Command is one run of a $(shell) outside any recipe.
type Command struct {
	Span
	Dir, Text string
}

// Blind tells of a process whose files could not be seen.
type Blind struct {
	Recipe int // or None
	Why    string
}

// Use is one way in which a recipe has used a file.
type Use struct {
	File int32
	How  How
	// At is when it first did so.
	At time.Duration
}

// How is a way to use a file.
type How uint8

// The ways.
const (
	Read   How = iota // or run, renamed or linked to
	Passed            // a symbolic link, on the way to a file
	// Consulted is a read while a makefile was read: for the recipe that called that make, or for the first goal of a sub-make.
	Consulted
	Ensured // a folder or an empty file that it would have made, had it been missing
	Made    // a folder or an empty file
	Added   // to its end
	Removed // or renamed; also if it was missing
	Wrote
)

// Produces reports whether a file owes something to such a use.
func (h How) Produces() bool { return h == Made || h == Added || h == Wrote }
