// Package reader learns what a folder's makefiles define, from the cache while
// all that shaped them is unchanged, and otherwise from the real make.
package reader

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/realmake"
)

// Reader reads makefiles for one run. It is safe for concurrent use.
type Reader struct {
	Context context.Context
	Make    realmake.Make
	MakeSum digest.Sum // identifies the real make
	Version realmake.Version
	Cache   *cache.Cache
	Timeout time.Duration
	// MarkedRoot is the folder with the project's marker, or "". Only there are commands observed or vouched for.
	MarkedRoot string
	// KeepsVariables has make read each makefile afresh, and keeps its variables and more about its recipes with the reading.
	KeepsVariables bool
	// CommandSlots has room for as many makes as may run their makefiles' commands at once.
	CommandSlots chan struct{}
	// Report gets a line on each makefile, and whether make had to run for it.
	Report func(line string, ran bool)

	answers      shellcall.Answers
	published    sync.Map // the text of a probe file -> its path
	afreshByKey  sync.Map // what make has read in this run
	checkedByKey sync.Map // what the cache has given, and holds
	repositories sync.Map
	folderLocks  sync.Map
}

// Request says which makefiles to read, and how.
type Request struct {
	Dir       string
	Makefiles []string
	Goals     []string
	Setting   *Setting
	// Exports asks what the makefile passes on to sub-makes: with Chain, to
	// those that these targets lead to, outermost first.
	Exports bool
	Chain   []string
	// Searching accepts a cached reading without running the makefile's commands.
	// It is for a makefile that the build is not known to need.
	Searching bool
	// Needed waits for make however long it takes, as plain make would.
	Needed bool
}

// key leaves out the goals and visible flags unless the text looks at them.
func (r *Reader) key(q Request, exact bool) cache.Key {
	parts := []string{q.Dir, strings.Join(q.Makefiles, "\n"), r.MakeSum.String(), r.MarkedRoot, q.Setting.flags.String(), fmt.Sprint(q.Setting.nested, q.Exports, q.Chain)}
	if exact {
		parts = append(parts, q.Setting.visible.Add(q.Goals...).String())
	}
	return cache.NewKey(parts...)
}

// Read returns what the makefiles define. It runs no recipe.
func (r *Reader) Read(q Request) *Folder {
	if read := r.afresh(q); read != nil {
		return read
	}
	old, why := r.checked(q)
	if why == "" {
		return old
	}
	scopes := r.restatedScopes(q)
	unlock, waited := r.lock(q)
	defer unlock()
	if read := r.afresh(q); read != nil {
		return read
	}
	if waited {
		if old, why = r.cached(q); why == "" {
			return old
		}
	}
	read := r.run(q, attempt{scopes: scopes, old: old, stillHolds: strings.HasPrefix(why, usesUnknown)}, why)
	if old == nil || !bytes.Equal(codec.Encode(old), codec.Encode(read)) {
		r.store(q, read)
	}
	return read
}

// afresh returns what make has read for the request in this run, or nil.
func (r *Reader) afresh(q Request) *Folder {
	for _, exact := range []bool{true, false} {
		if read, ok := r.afreshByKey.Load(r.runKey(q, exact)); ok {
			return read.(*Folder)
		}
	}
	return nil
}

// checked is cached, and looks at a reading that holds only once in a run.
func (r *Reader) checked(q Request) (read *Folder, why string) {
	key := r.runKey(q, true)
	if read, ok := r.checkedByKey.Load(key); ok {
		return read.(*Folder), ""
	}
	if read, why = r.cached(q); why == "" && !q.Searching {
		r.checkedByKey.Store(key, read)
	}
	return read, why
}

// runKey identifies a reading within this run.
func (r *Reader) runKey(q Request, exact bool) cache.Key {
	return cache.NewKey(string(r.key(q, exact)), q.Setting.environment().String())
}

// lock keeps two makes from reading one folder at once, since reading can write files.
func (r *Reader) lock(q Request) (unlock func(), waited bool) {
	q.Setting.values() // that may take other readings, and their locks
	entry, _ := r.folderLocks.LoadOrStore(q.Dir, &sync.Mutex{})
	inRun, key := entry.(*sync.Mutex), cache.NewKey("read", q.Dir)
	inRun.Lock()
	release, held := r.Cache.TryLock(key)
	if !held {
		release()
		release = r.Cache.Lock(r.Context, key, r.Timeout, "reading "+q.Dir)
	}
	return func() { release(); inRun.Unlock() }, !held
}

// store keeps no failure, whose cause may be one that nothing watches.
func (r *Reader) store(q Request, read *Folder) {
	if read.Variables != nil || read.Problem != NoProblem || r.Context.Err() != nil {
		return
	}
	isExact := read.RulesSeeGoals || read.SeesFlags
	key := r.key(q, isExact)
	if read.dependsOnEnvironment() {
		key = r.environmentKey(q, isExact)
	}
	_ = cache.Store(r.Cache, cache.Folders, key, read)
}

// withValues returns a reading with the values that the cache does not hold.
func (r *Reader) withValues(q Request, cached *Folder, why string) *Folder {
	if read := r.afresh(q); read != nil {
		return read
	}
	scopes := r.restatedScopes(q)
	unlock, _ := r.lock(q)
	defer unlock()
	return r.run(q, attempt{scopes: scopes, old: cached}, why)
}

func (r *Reader) run(q Request, a attempt, why string) *Folder {
	r.Report("read "+q.name()+": "+why, true)
	read := r.probe(q, a)
	r.markUsedUp(q, a.scopes, read)
	if read.Observing.Why != "" {
		r.Report("the commands of "+q.name()+" cannot be observed: "+read.Observing.Why, false)
	}
	r.afreshByKey.Store(r.runKey(q, read.RulesSeeGoals || read.SeesFlags), read)
	if read.Problem != NoProblem {
		r.Report("cannot read "+q.name()+": "+read.Detail, false)
	}
	return read
}

// Forget drops what this run has read, after a recipe may have changed it.
func (r *Reader) Forget() {
	r.afreshByKey.Clear()
	r.checkedByKey.Clear()
	r.answers.Forget()
}

func (q Request) name() string { return fspath.Join(q.Dir, q.Makefiles[0]) }

// cached returns the stored reading, if there is one, and why make must run, if it must.
func (r *Reader) cached(q Request) (read *Folder, why string) {
	if r.KeepsVariables {
		return nil, "its variables are needed"
	}
	keys := []cache.Key{r.key(q, true), r.key(q, false)}
	if r.observes() {
		keys = append(keys, r.environmentKey(q, true), r.environmentKey(q, false))
	}
	for _, key := range keys {
		entry := &Folder{}
		if err := cache.Load(r.Cache, cache.Folders, key, entry); err != nil {
			why = cmp.Or(why, err.Error())
			continue
		}
		if read, why = entry, r.outdated(q, entry); why == "" {
			r.Report("cached "+q.name()+": nothing that shaped it changed", false)
			break
		}
	}
	return read, why
}

const usesUnknown = "it uses "

// outdated says why a stored reading does not hold, cheapest reason first.
func (r *Reader) outdated(q Request, read *Folder) (why string) {
	if !q.Setting.Matches(read.Seen) {
		return "a variable that it uses changed"
	}
	if changed, _ := observe.Check(read.Inputs); changed != nil {
		if !read.addNewDepfiles(q.Dir) {
			return changed.Path.String() + " changed"
		}
		r.store(q, read)
	}
	switch {
	case q.Searching:
		return ""
	case read.UnknownInput.Found():
		return usesUnknown + read.UnknownInput.String()
	}
	if call := r.ChangedCall(q, read.Calls); call != nil {
		return "a command answers differently"
	}
	return ""
}
