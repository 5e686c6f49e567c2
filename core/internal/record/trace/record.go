// Package trace follows every process of one build, and notes for each recipe
// its target, its times, and the files of the project that it used.
package trace

import (
	"time"

	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/private"
)

// Record is one observed build. It is passed in memory and never stored, since it holds environments.
type Record struct {
	// Files holds the physical paths that uses refer to.
	Files   []string
	Makes   []Make // the first is the one that the user typed
	Recipes []Recipe
	Status  int
	// Problem says why nothing could be observed.
	Problem string
}

// None is the index of no recipe.
const None = -1

// Make is a make that the user or a recipe has started. The shim's sub-makes count as parts of it.
type Make struct {
	Span
	Caller    int // the recipe that started it, or None
	Dir       string
	Args, Env []string
	// ThroughShim is false for a call that went straight to the real make.
	ThroughShim bool
	// Read holds the files that make itself has read.
	Read []int32
}

// Span is a time since the start of the build.
type Span struct{ Start, End time.Duration }

// Recipe is all that one make has run for one target.
type Recipe struct {
	Span
	Make        int
	Dir, Target string // the target is as the makefile spells it
	Uses        []Use  // in order, each once
	// MakesFolders says that its text has mkdir, which a test may have skipped.
	MakesFolders bool
}

// Use is one way in which a recipe has used a file.
type Use struct {
	File int32
	How  How
}

// How is a way to use a file.
type How uint8

// The ways.
const (
	Read    How = iota // or run
	Passed             // a symbolic link, on the way to a file
	Wrote              // or created
	Added              // to its end
	Made               // a folder
	Ensured            // a folder that it would have made, had it been missing
	// Consulted is a read while a makefile was read: for the recipe that called that make, or for the first goal of a sub-make.
	Consulted
)

// Hook returns the makefile that, named in MAKEFILES, tells each recipe at every depth its target.
func Hook(path string) (string, error) {
	var f maketext.File
	f.Unlist(path)
	f.Line("%s : ;", f.Target(path))
	f.Exempt(f.Target(path))
	f.Line("export %s = $(MAKELEVEL)%s$(CURDIR)%[2]s$(value @)", private.Recipe, separator)
	return f.String(), f.Err
}

const separator = "\x1f"
