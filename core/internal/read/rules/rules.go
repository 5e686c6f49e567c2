// Package rules describes what one folder's makefiles define, with names
// spelled as the makefiles spell them.
package rules

import (
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// DefaultGoalName stands for a folder's default goal, as in "lib/.DEFAULT_GOAL". Make gets no goal for it.
const DefaultGoalName = ".DEFAULT_GOAL"

// TypedGoals returns goals as make gets them.
func TypedGoals(goals []string) []string {
	return slices.DeleteFunc(slices.Clone(goals), func(goal string) bool { return goal == DefaultGoalName })
}

// Set is everything that decides what a make in one folder would build.
type Set struct {
	Rules       []Rule
	Patterns    []Pattern // in make's order, with suffix rules converted
	VPaths      []VPath   // in search order; VPATH comes last, as pattern "%"
	Default     Recipe    // of .DEFAULT
	DefaultGoal string
	Makefiles   []Makefile
	// Scoped says that some variable is set for single targets or patterns, and
	// ScopedForAll that "%" is such a pattern.
	Scoped, ScopedForAll bool
	// WithVariables are the targets and patterns with variables that their prerequisites inherit.
	WithVariables []string

	AllSecondary bool // .SECONDARY without prerequisites
	Serial       bool // .NOTPARALLEL
	ExpandsTwice bool // .SECONDEXPANSION
	OwnShell     bool // SHELL or .SHELLFLAGS is set
	OneShell     bool // .ONESHELL
	TunesBuiltin bool // a variable of the built-in recipes is set
}

// Rule is all that the makefiles say explicitly about one name.
type Rule struct {
	Name    string
	Prereqs []Prereq
	Recipe  Recipe
	Peers   []string // other files that the recipe makes

	Declared     bool // written as a target
	Phony        bool
	DoubleColon  bool
	Always       bool // a double-colon rule without prerequisites
	Intermediate bool
}

// Prereq is a prerequisite.
type Prereq struct {
	Name      string
	OrderOnly bool
	Wait      bool // follows .WAIT
	UsedUp    bool // the reading has changed a file, and the next one lacks it
	Listed    bool // its whole name stands in the answer of a wildcard or of a command such as find
}

// Origin says where a recipe comes from.
type Origin uint8

// The origins.
const (
	NoRecipe Origin = iota
	Builtin
	Written
)

// Recipe is what is known about a recipe. Its text is not kept.
type Recipe struct {
	Origin Origin
	Calls  []Call
	// Position is where it starts. The cache has it only if the recipe calls make or evaluates makefile text.
	Position makefile.Position
	// File is the makefile that has it. The cache has it only for a pattern.
	File string
	// Lines is dropped once the recipe is judged, unless the reading keeps its variables.
	Lines []string `cache:"-"`

	OnlyCalls  bool // it calls make, and does no other work
	Evaluates  bool // it may use $(eval)
	Idle       bool // no line does anything
	OnlyPrints bool // every line only prints a fixed message
	Restores   bool // no line does anything while the target exists
}

// Call is a run of make that someone wrote by hand.
type Call struct {
	// Dirs holds the absolute path of its folder, or of each that the recipe mentions if the text does not tell which.
	Dirs []string
	// Goals is empty for the default goal, and if the text does not tell them.
	Goals []string
	// HasSettings says that it passes variables or options of its own, and HidesGoals that the text does not tell its goals.
	HasSettings, HidesGoals bool
	// HidesFolder says that the text does not tell its folder.
	HidesFolder bool
}

// CallsMake reports whether some line runs make.
func (r *Recipe) CallsMake() bool { return len(r.Calls) > 0 }

// Enters returns the folders in which the recipe may run make.
func (r *Recipe) Enters() (dirs []string) {
	for _, call := range r.Calls {
		dirs = append(dirs, call.Dirs...)
	}
	return dirs
}

// Pattern is a pattern rule.
type Pattern struct {
	Targets  []string
	Prereqs  []Prereq
	Recipe   Recipe
	Terminal bool
	// Deferred holds the prerequisites while they await their second expansion.
	Deferred string
}

// VPath is a search path for the names that match a pattern.
type VPath struct {
	Pattern string
	Dirs    []string
}

// Makefile is a file that make read or tried to read.
type Makefile struct {
	Name     string
	Optional bool
	Missing  bool
}

// HasPlainDepfiles reports whether some makefiles are depfiles, and no written rule could apply to one.
func (s *Set) HasPlainDepfiles() bool {
	mayMatch := func(p Pattern) bool {
		return p.Recipe.Origin == Written && slices.ContainsFunc(p.Targets, func(target string) bool {
			return strings.HasSuffix(target, "%") || strings.HasSuffix(target, "d") || makefile.NamesDepfile(target)
		})
	}
	mentions := func(r Rule) bool {
		return makefile.NamesDepfile(r.Name) || slices.ContainsFunc(r.Prereqs, func(p Prereq) bool { return makefile.NamesDepfile(p.Name) })
	}
	return slices.ContainsFunc(s.Makefiles, func(m Makefile) bool { return makefile.NamesDepfile(m.Name) }) &&
		!slices.ContainsFunc(s.Patterns, mayMatch) && !slices.ContainsFunc(s.Rules, mentions)
}

// ExpandPrereqs expands a list of prerequisites, and leaves out what cannot be worked out.
func ExpandPrereqs(text string, scope expand.Scope) (prereqs []Prereq) {
	var next Prereq
	for _, word := range expand.Split(text, " \t") {
		names, known := scope.Expand(word)
		if !known || strings.Contains(names, `\`) {
			continue
		}
		for _, name := range strings.Fields(strings.ReplaceAll(names, "|", " | ")) {
			switch {
			case name == "|":
				next.OrderOnly = true
			case name == ".WAIT":
				next.Wait = true
			case !strings.ContainsAny(name, "*?["):
				next.Name = fspath.TrimDot(name)
				prereqs, next.Wait = append(prereqs, next), false
			}
		}
	}
	return prereqs
}

// CallsMake reports whether any recipe runs make.
func (s *Set) CallsMake() bool {
	return s.Default.CallsMake() || slices.ContainsFunc(s.Rules, func(r Rule) bool { return r.Recipe.CallsMake() }) ||
		slices.ContainsFunc(s.Patterns, func(p Pattern) bool { return p.Recipe.CallsMake() })
}

// Dependents holds, by name, the targets that list it as a prerequisite.
type Dependents map[string][]string

// Dependents indexes the explicit rules.
func (s *Set) Dependents() Dependents {
	d := Dependents{}
	for _, rule := range s.Rules {
		for _, prereq := range rule.Prereqs {
			d[prereq.Name] = append(d[prereq.Name], rule.Name)
		}
	}
	return d
}

// Of returns some names and all that needs them, sorted.
func (d Dependents) Of(names []string) []string {
	found := map[string]bool{}
	for queue := slices.Clone(names); len(queue) > 0; queue = queue[1:] {
		name := fspath.TrimDot(queue[0])
		if !found[name] {
			found[name] = true
			queue = append(queue, d[name]...)
		}
	}
	return slices.Sorted(maps.Keys(found))
}
