// Package exports works out the variables that each sub-make starts with.
//
// A folder sees the exports of the makefiles above it, then those of the targets that lead to it.
// From the folder where make was typed, only what is marked with export passes sideways. The cache may
// hold no values, so a graph keeps a table of the readings that give them.
package exports

import (
	"slices"
	"strings"
	"sync"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
)

// ID names a setting: one of the constants, or a step of a table.
type ID int32

// The settings that need no reading.
const (
	Typed     ID = iota // that of the make that the user typed
	Untouched           // that of a sub-make, if no makefile exported anything
	firstStep
)

// Reading says how a makefile is read.
type Reading struct {
	Dir, Makefile string
	Goals         []string
	Setting       ID
	// Exports and Chain are as in a reader's request.
	Exports bool
	Chain   []string
}

// Kind is the way in which a step derives a setting.
type Kind uint8

// The kinds.
const (
	Exported     Kind = iota // what the makefile of Reading passes on
	Beneath                  // Base, and the exports of Other where Base has none
	Scoped                   // Base, and what the chain of Reading changes
	Beside                   // Other alone, for a folder that is not below the top, whose setting is Base
	BesideMarked             // likewise, and what the top marks with export
)

// Step derives a setting.
type Step struct {
	Kind        Kind
	Base, Other ID
	Reading     Reading
	// Scopes identifies the assignments along the reading's chain.
	Scopes digest.Sum
}

// Table lists the steps of a graph.
type Table []Step

// Live returns the part of a setting that the top make's own recipe provides.
func (t Table) Live(id ID) ID {
	switch step := t[id-firstStep]; {
	case step.Kind != Exported:
		return t.Live(step.Base)
	case step.Reading.Setting != Typed:
		return t.Live(step.Reading.Setting)
	}
	return id
}

// Resolver turns the steps of a table into settings. Only Add is not safe for concurrent use.
type Resolver struct {
	Table  Table
	reader *reader.Reader
	top    reader.Request
	// Consulted hears of each reading that a setting was derived from.
	Consulted func(Reading, *reader.Folder)

	ids      map[stepKey]ID
	settings []func() *reader.Setting
}

type stepKey struct {
	kind                 Kind
	base, other, setting ID
	dir, goals           string
	scopes               digest.Sum
}

// NewResolver returns a resolver for the make that top describes.
func NewResolver(r *reader.Reader, top reader.Request, table Table) *Resolver {
	resolver := &Resolver{reader: r, top: top, ids: map[stepKey]ID{}, Consulted: func(Reading, *reader.Folder) {}}
	resolver.settings = []func() *reader.Setting{
		Typed:     func() *reader.Setting { return top.Setting },
		Untouched: sync.OnceValue(func() *reader.Setting { return top.Setting.Nested(top.Dir) }),
	}
	for _, step := range table {
		resolver.Add(step)
	}
	return resolver
}

// Add returns the ID of a step, which it adds unless the table has an equal one.
func (r *Resolver) Add(step Step) ID {
	key := stepKey{step.Kind, step.Base, step.Other, step.Reading.Setting, step.Reading.Dir, strings.Join(step.Reading.Goals, " "), step.Scopes}
	if _, known := r.ids[key]; !known {
		r.ids[key], r.Table = ID(len(r.settings)), append(r.Table, step)
		r.settings = append(r.settings, sync.OnceValue(func() *reader.Setting { return r.derive(step) }))
	}
	return r.ids[key]
}

// Setting returns a setting, and reads the makefiles that it comes from.
func (r *Resolver) Setting(id ID) *reader.Setting { return r.settings[id]() }

// Request returns the request for a reading.
func (r *Resolver) Request(reading Reading) reader.Request {
	if reading.Setting == Typed {
		top := r.top
		top.Chain = reading.Chain
		return top
	}
	return reader.Request{
		Dir: reading.Dir, Makefiles: []string{reading.Makefile}, Goals: reading.Goals,
		Setting: r.Setting(reading.Setting), Exports: reading.Exports, Chain: slices.Clone(reading.Chain),
	}
}

func (r *Resolver) derive(step Step) *reader.Setting {
	switch untouched := r.Setting(Untouched); step.Kind {
	case Beneath:
		base := r.Setting(step.Base)
		return base.With(untouched, r.Setting(step.Other), func(name string) bool { return base.Agrees(untouched, name) })
	case Scoped:
		unscoped := step.Reading
		unscoped.Chain = nil
		return r.Setting(step.Base).With(r.passedOn(unscoped), r.passedOn(step.Reading), func(string) bool { return true })
	case Beside:
		return r.Setting(step.Other)
	case BesideMarked:
		exported := r.reader.Read(r.Request(r.Table[step.Base-firstStep].Reading)).Exports.Variables
		return r.Setting(step.Other).With(untouched, r.Setting(step.Base), func(name string) bool {
			return slices.ContainsFunc(exported, func(e reader.Export) bool { return e.Name == name && e.Marked })
		})
	}
	return r.passedOn(step.Reading)
}

func (r *Resolver) passedOn(reading Reading) *reader.Setting {
	q := r.Request(reading)
	read := r.reader.Read(q)
	r.Consulted(reading, read)
	return r.reader.Below(q, read)
}

// Beyond returns what a sub-make needs besides the environment of the top make's recipe.
func (r *Resolver) Beyond(id ID) environ.Changes {
	live := r.Table.Live(id)
	if live == id {
		return nil
	}
	return r.Setting(id).Since(r.Setting(live))
}
