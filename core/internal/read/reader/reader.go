// Package reader learns what a folder's makefiles define, from the cache while
// all that shaped them is unchanged, and otherwise from the real make.
package reader

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"autorecurse/core/internal/read/expand"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/run/realmake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/digest"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// Reader reads makefiles for one run. It is safe for concurrent use.
type Reader struct {
	Context context.Context
	Make    realmake.Make
	MakeSum digest.Sum // identifies the real make
	Version realmake.Version
	Cache   *cache.Cache
	Timeout time.Duration
	// NeedsDetail has a broken makefile read again, for its error.
	NeedsDetail bool
	// Report gets a line on each makefile, and whether make had to run for it.
	Report func(line string, ran bool)

	probes      [2]probeFiles
	afreshByKey sync.Map
}

// Request says which makefiles to read, and how.
type Request struct {
	Dir       string
	Makefiles []string
	Goals     []string
	Setting   *Setting
	// Glance accepts a cached reading of a makefile that uses $(shell). It is for
	// a makefile that the build is not known to need.
	Glance bool
}

// Problem says why a folder's rules are not known in full.
type Problem uint8

// The problems.
const (
	NoProblem Problem = iota
	Broken            // make stopped at an error
	GivenUp           // reading passed a limit
)

// Folder is one reading of a folder's makefiles.
type Folder struct {
	rules.Set
	Problem Problem
	// Detail is make's message about the problem. It is not cached.
	Detail string
	// Opaque names what keeps the reading from being reused, such as "$(shell)".
	Opaque string
	// SeesGoals and SeesFlags say that the text looks at MAKECMDGOALS or MAKEFLAGS.
	SeesGoals, SeesFlags bool
	ScopedExports        []string
	Exports              Exports
	Seen                 Seen
	Inputs               []observe.Input
	// Variables is set if pattern rules need them. Such a reading is not cached.
	Variables expand.Variables

	down *invocation
}

// meaning is the part of a reading that a graph is built from.
type meaning Folder

func (m *meaning) Wire(c *codec.Codec) {
	m.Set.Wire(c)
	codec.Int(c, &m.Problem)
	c.Text(&m.Opaque)
	c.Bools(&m.SeesGoals, &m.SeesFlags)
	c.Texts(&m.ScopedExports)
	m.Exports.wire(c)
}

// Wire lists the fields for the cache.
func (f *Folder) Wire(c *codec.Codec) {
	(*meaning)(f).Wire(c)
	f.Seen.Wire(c)
	codec.List(c, &f.Inputs, (*observe.Input).Wire)
}

// Sum is equal for readings that give the same graph.
func (f *Folder) Sum() digest.Sum {
	sum := digest.Of(string(codec.Encode((*meaning)(f))))
	for name, value := range f.Variables {
		if name != "MAKEFLAGS" && !transient(name) {
			sum += digest.Of(name, value)
		}
	}
	return sum
}

// key leaves out the goals and visible flags unless the text looks at them.
func (r *Reader) key(q Request, exact bool) cache.Key {
	parts := []string{q.Dir, strings.Join(q.Makefiles, "\n"), r.MakeSum.String(), q.Setting.flags.String(), strconv.FormatBool(q.Setting.nested)}
	if exact {
		parts = append(parts, q.Setting.visible.Add(q.Goals...).String())
	}
	return cache.NewKey(parts...)
}

// Read returns what the makefiles define. It runs no recipe.
func (r *Reader) Read(q Request) *Folder {
	if read, ok := r.afreshByKey.Load(r.key(q, true)); ok {
		return read.(*Folder)
	}
	old, why := r.cached(q)
	if why == "" {
		return old
	}
	// Parsing can write files, so no two makes read one folder at once.
	defer r.Cache.Lock(r.Context, cache.NewKey("read", q.Dir), r.Timeout, "reading "+q.Dir)()
	if old == nil || old.Opaque == "" {
		if old, why = r.cached(q); why == "" {
			return old
		}
	}
	read := r.run(q, why)
	unchanged := old != nil && old.Sum() == read.Sum() && slices.Equal(old.Inputs, read.Inputs)
	if !unchanged && read.Variables == nil && r.Context.Err() == nil {
		_ = r.Cache.Store(cache.Folders, r.key(q, read.SeesGoals || read.SeesFlags), read)
	}
	return read
}

// afresh reads without the cache, for what the cache does not hold.
func (r *Reader) afresh(q Request, why string) *Folder {
	defer r.Cache.Lock(r.Context, cache.NewKey("read", q.Dir), r.Timeout, "reading "+q.Dir)()
	return r.run(q, why)
}

func (r *Reader) run(q Request, why string) *Folder {
	r.Report("read "+q.name()+": "+why, true)
	read := r.probe(q)
	r.afreshByKey.Store(r.key(q, true), read)
	if read.Problem != NoProblem {
		r.Report("cannot read "+q.name()+": "+read.Detail, false)
	}
	return read
}

// Forget drops what this run has read, after a recipe may have changed it.
func (r *Reader) Forget() { r.afreshByKey.Clear() }

func (q Request) name() string { return fspath.Join(q.Dir, q.Makefiles[0]) }

// cached returns the stored reading if its inputs are unchanged, and why make must run, if it must.
func (r *Reader) cached(q Request) (read *Folder, why string) {
	for _, exact := range []bool{true, false} {
		read = &Folder{}
		if err := r.Cache.Load(cache.Folders, r.key(q, exact), read); err != nil {
			if why == "" {
				why = err.Error()
			}
			continue
		}
		if !q.Setting.Matches(read.Seen) {
			why = "a variable that it uses changed"
			continue
		}
		if changed, _ := observe.Check(read.Inputs); changed != nil {
			why = changed.Path.String() + " changed"
			continue
		}
		if read.Problem != NoProblem && r.NeedsDetail {
			return read, "its error is needed"
		}
		if read.Opaque != "" && !q.Glance {
			return read, "it uses " + read.Opaque
		}
		r.Report("cached "+q.name()+": nothing that shaped it changed", false)
		return read, ""
	}
	return nil, why
}
