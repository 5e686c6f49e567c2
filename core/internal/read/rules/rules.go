// Package rules describes what one folder's makefiles define, with names
// spelled as the makefiles spell them.
package rules

import (
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/store/codec"
)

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

	AllSecondary bool // .SECONDARY without prerequisites
	Serial       bool // .NOTPARALLEL
	ExpandsTwice bool // .SECONDEXPANSION
	OwnShell     bool // SHELL or .SHELLFLAGS is set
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
	// Enters lists the folders, as absolute paths, that a recipe with a make call mentions.
	Enters []string
	// Position is where a recipe that calls make, or evaluates makefile text, starts.
	Position Position
	// Lines is set only between reading a makefile and judging its recipes.
	Lines []string

	Calls         bool // some line runs make
	OnlyCalls     bool // and no line does other work
	SetsVariables bool // the call sets variables or names a makefile
	Cleans        bool // the call says "clean"; what it does is not known without reading the other makefile
	Evaluates     bool // it may use $(eval)
	Idle          bool // no line does anything
	Speaks        bool // every line only prints a fixed message
	Restores      bool // no line does anything while the target exists
}

// Position is a line of a makefile, named as make was given it.
type Position struct {
	File string
	Line int
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// Wire lists the fields for the cache.
func (p *Position) Wire(c *codec.Codec) {
	c.Text(&p.File)
	codec.Int(c, &p.Line)
}

// Construct is something in a makefile that the user may be told about. The zero value is none.
type Construct struct {
	What string // such as "$(shell)"
	Position
}

// Found reports whether there is such a construct.
func (c Construct) Found() bool { return c.What != "" }

func (c Construct) String() string {
	if c.File == "" {
		return c.What
	}
	return c.What + " at " + c.Position.String()
}

// Wire lists the fields for the cache.
func (c *Construct) Wire(w *codec.Codec) {
	w.Text(&c.What)
	c.Position.Wire(w)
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

// Wire lists the fields for the cache.
func (s *Set) Wire(c *codec.Codec) {
	codec.List(c, &s.Rules, (*Rule).wire)
	codec.List(c, &s.Patterns, (*Pattern).wire)
	codec.List(c, &s.VPaths, func(v *VPath, c *codec.Codec) { c.Text(&v.Pattern); c.Texts(&v.Dirs) })
	codec.List(c, &s.Makefiles, func(m *Makefile, c *codec.Codec) { c.Text(&m.Name); c.Bools(&m.Optional, &m.Missing) })
	s.Default.wire(c)
	c.Text(&s.DefaultGoal)
	c.Bools(&s.Scoped, &s.ScopedForAll, &s.AllSecondary, &s.Serial, &s.ExpandsTwice, &s.OwnShell, &s.TunesBuiltin)
}

func (r *Rule) wire(c *codec.Codec) {
	c.Text(&r.Name)
	codec.List(c, &r.Prereqs, (*Prereq).wire)
	r.Recipe.wire(c)
	c.Texts(&r.Peers)
	c.Bools(&r.Declared, &r.Phony, &r.DoubleColon, &r.Always, &r.Intermediate)
}

func (p *Prereq) wire(c *codec.Codec) {
	c.Text(&p.Name)
	c.Bools(&p.OrderOnly, &p.Wait)
}

func (r *Recipe) wire(c *codec.Codec) {
	codec.Int(c, &r.Origin)
	c.Texts(&r.Enters)
	c.Bools(&r.Calls, &r.OnlyCalls, &r.SetsVariables, &r.Cleans, &r.Evaluates, &r.Idle, &r.Restores, &r.Speaks)
	if r.Calls || r.Evaluates {
		r.Position.Wire(c)
	}
}

func (p *Pattern) wire(c *codec.Codec) {
	c.Texts(&p.Targets)
	codec.List(c, &p.Prereqs, (*Prereq).wire)
	p.Recipe.wire(c)
	c.Bools(&p.Terminal)
	c.Text(&p.Deferred)
}

// HasPlainDepfiles reports whether some makefiles end in ".d", and no written rule could apply to such a name.
func (s *Set) HasPlainDepfiles() bool {
	isDepfile := func(name string) bool { return strings.HasSuffix(name, ".d") }
	mayMatch := func(p Pattern) bool {
		return p.Recipe.Origin == Written && slices.ContainsFunc(p.Targets, func(target string) bool {
			return strings.HasSuffix(target, "%") || strings.HasSuffix(target, "d")
		})
	}
	mentions := func(r Rule) bool {
		return isDepfile(r.Name) || slices.ContainsFunc(r.Prereqs, func(p Prereq) bool { return isDepfile(p.Name) })
	}
	return slices.ContainsFunc(s.Makefiles, func(m Makefile) bool { return isDepfile(m.Name) }) &&
		!slices.ContainsFunc(s.Patterns, mayMatch) && !slices.ContainsFunc(s.Rules, mentions)
}

// Match returns what "%" stands for if pattern matches name.
func Match(pattern, name string) (stem string, ok bool) {
	prefix, suffix, wild := strings.Cut(pattern, "%")
	if !wild {
		return "", pattern == name
	}
	if len(name) < len(prefix)+len(suffix) || !strings.HasSuffix(name, suffix) || !strings.HasPrefix(name, prefix) {
		return "", false
	}
	return name[len(prefix) : len(name)-len(suffix)], true
}
