package linker

import (
	"fmt"
	"slices"
	"strings"

	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// use says how much a name is needed.
type use uint8

const (
	needed          use = iota
	optional            // make goes on without it
	included            // it is a makefile
	optionalInclude     // it is a makefile that make goes on without
	guessed             // a pattern rule could use it
)

func (u use) isMakefile() bool { return u == included || u == optionalInclude }

// question asks who builds a path. The asker is the makefile that names it.
type question struct {
	asker *folder
	own   *implicit.Found // what the asker says about it
	path  string
	use   use
}

// claim is an answer: this folder builds the path under this name. Without a folder, the name stays the asker's.
type claim struct {
	*folder
	name string
	// why names the rules that answered.
	why string
}

// ownership says who builds a name. The first rule that answers wins.
var ownership []ownershipRule

type ownershipRule struct {
	name   string
	answer func(*linker, question) (c claim, answered bool)
}

func init() { // the rules lead back to the list, so Go cannot initialise it in place
	ownership = []ownershipRule{
		// app: lib/x.a
		// lib/x.a: ; ar r $@ ...
		{"the asker has its own recipe", (*linker).askersOwnRecipe},
		// lib/x.a: lib
		// lib: ; $(MAKE) -C lib
		{"the asker waits for its own call or groups its own files", (*linker).askersOwnGroup},
		// lib/Makefile, in a sub-make for x.a:
		// x.a: ; $(MAKE) -C .. lib/x.a
		{"a make above this one is building it", (*linker).underWay},
		// app/Makefile: app: ../lib/x.a
		// Makefile:     lib/x.a: ; $(MAKE) -C lib
		{"the top has a hand-written call for it", (*linker).topsCall},
		// Makefile:     app: lib/x.a
		// lib/Makefile: x.a: x.o ; ar r $@ $^
		{"the nearest makefile on its path has a rule", (*linker).nearestMakefile},
		// Makefile:     app: lib/x.a
		// src/Makefile: ../lib/x.a: x.o ; ar r $@ $^
		{"another makefile builds it from outside", (*linker).outsideBuilder},
		// Makefile:     all: lib/all
		// lib/Makefile: all: x.a
		{"the makefile of its folder names it as a target", (*linker).bareTarget},
		// Makefile:     all: doc/book.pdf
		// doc/Makefile: %.pdf: %/*.tex ; ...
		{"only the makefile of its folder can tell if a pattern applies", (*linker).doubtfulPattern},
	}
}

// builderOf goes through the rules of ownership.
func (l *linker) builderOf(q question) claim {
	if l.fail(l.reader.Context.Err()); l.Alone || l.err != nil { // a signal must not wait for a large graph
		return claim{why: "plain make runs"}
	}
	for _, rule := range ownership {
		if c, answered := rule.answer(l, q); answered {
			if c.why = strings.TrimSuffix(rule.name+": "+c.why, ": "); c.folder != nil {
				return c
			}
			if l.Explain != nil && q.use == needed && strings.Contains(q.own.Name, "/") {
				l.Explain(fmt.Sprintf("%s keeps %s, as %s", l.literal(q.asker.Source), l.literal(q.path), c.why))
			}
			return claim{why: c.why}
		}
	}
	return claim{why: "no other makefile has a rule"}
}

// askersOwnRecipe counts "%:" and .DEFAULT only for a missing file, and not at all in a marked project.
func (l *linker) askersOwnRecipe(q question) (claim, bool) {
	if q.own.CatchAll {
		return claim{}, q.own.Recipe.Origin == rules.Written && !l.Marked && !q.own.Recipe.Idle && !l.project.Exists(q.path)
	}
	return claim{}, q.own.Recipe.Origin == rules.Written
}

func (l *linker) askersOwnGroup(q question) (claim, bool) {
	return claim{}, q.use != guessed && q.asker.keeps(q.asker.finder.Explicit(q.own.Name), q.path)
}

func (l *linker) underWay(q question) (claim, bool) { return claim{}, l.inProgress(q.path) }

// inProgress reports whether a sub-make above this one is building a file. Of its
// targets, those are left out that do not wait for the recipe which has started this make.
func (l *linker) inProgress(path string) bool {
	places := l.project.Above(fspath.Parent(path))
	if len(l.InProgress) == 0 || !slices.Contains(l.InProgress, digest.Of(path)) {
		return false
	}
	if len(places) == 0 || !slices.ContainsFunc(l.Running, func(file string) bool { return fspath.Within(places[0].Dir, file) }) {
		return true
	}
	f, seen := l.folderAt(places[0]), map[string]bool{}
	if !l.load(f) || f.read.Problem != reader.NoProblem {
		return true
	}
	for queue := []string{fspath.Rel(f.Dir, path)}; len(queue) > 0; queue = queue[1:] {
		if slices.Contains(l.Running, fspath.Join(f.Dir, queue[0])) {
			return true
		}
		for _, prereq := range f.finder.Find(queue[0]).Prereqs {
			if !seen[prereq.Name] {
				seen[prereq.Name], queue = true, append(queue, prereq.Name)
			}
		}
	}
	return false
}

func (l *linker) topsCall(q question) (c claim, answered bool) {
	if q.asker == l.top || fspath.Within(q.asker.Dir, q.path) {
		return c, false
	}
	for _, name := range l.top.spellings(q.path) {
		if rule := l.top.finder.Explicit(name); rule != nil && (rule.Recipe.CallsMake() || rule.Recipe.Origin == rules.NoRecipe && l.top.keeps(rule, q.path)) {
			return claim{folder: l.top, name: name}, true
		}
	}
	return c, false
}

func (l *linker) nearestMakefile(q question) (c claim, answered bool) {
	for i, place := range l.project.Above(fspath.Parent(q.path)) {
		if place == q.asker.Place {
			if c, answered = l.otherSpelling(q); answered || q.own.Recipe.Origin == rules.Builtin || q.own.Phony {
				return c, true
			}
		} else if c, answered = l.offerOf(l.folderAt(place), q, i == 0); answered {
			return c, true
		}
	}
	return c, false
}

// offerOf asks one makefile on the path. Nearest says that no other lies between it and the file.
func (l *linker) offerOf(f *folder, q question, nearest bool) (c claim, answered bool) {
	if !l.consults(f, q, nearest) {
		return c, false
	}
	if f = l.variantFor(f, q.path, q.use); f.read.Problem == reader.NoProblem {
		for _, name := range f.spellings(q.path) {
			if why, accepted := l.newOffer(f, f.finder.Find(name), q, nearest).judge(); accepted {
				return claim{f, name, why}, true
			}
		}
	}
	if !nearest {
		return c, false
	}
	return l.unknownClaim(f, q)
}

// consults reports whether f's makefile is worth asking, and loads it if so.
func (l *linker) consults(f *folder, q question, nearest bool) bool {
	if f == l.top {
		return true
	}
	reads := l.chooser.Reads(consult.Case{
		Place: f.Place, Asker: q.asker.Place, File: q.path, Nearest: nearest, IsMakefile: q.use.isMakefile(), Optional: q.use == optionalInclude,
		Lost: l.isLost(q), IsPart: l.isPart(f, q.asker), LeftToCall: func() bool { return l.leftToCall(f, q.path) },
	})
	if reads && nearest && !q.use.isMakefile() {
		l.noteNeed(f, q.path, q.use == needed)
	}
	return reads && l.load(f)
}

// isLost reports whether make would stop at the name.
func (l *linker) isLost(q question) bool {
	isNeeded := q.use == needed || q.use == included
	return isNeeded && !q.own.Declared && q.own.Recipe.Origin == rules.NoRecipe && !l.stepped && !l.project.Exists(q.path) &&
		!slices.ContainsFunc(q.asker.finder.Locations(q.own.Name), q.asker.Exists)
}

// otherSpelling finds the rule when a nested makefile names its own file in a roundabout way.
func (l *linker) otherSpelling(q question) (c claim, answered bool) {
	if q.asker == l.top && l.project.Exists(q.path) {
		return c, false // plain make takes it for a source
	}
	for _, name := range q.asker.spellings(q.path) {
		// Searching again for a name that a search has proposed could lengthen it without end.
		if name == q.own.Name || q.use == guessed && q.asker.finder.Explicit(name) == nil {
			continue
		}
		found := q.asker.finder.Find(name)
		isNew := q.own.Recipe.Origin == rules.NoRecipe && q.asker != l.top && (found.Phony || found.Recipe.Origin == rules.Builtin)
		if !found.CatchAll && (found.Recipe.Origin == rules.Written || isNew) {
			return claim{q.asker, name, "under another spelling"}, true
		}
	}
	return c, false
}

// folderOf returns the readable makefile nearest to a path, if the asker has no recipe and it is another's.
func (l *linker) folderOf(q question) *folder {
	places := l.project.Above(fspath.Parent(q.path))
	yields := q.own.Recipe.Origin == rules.NoRecipe || q.own.CatchAll && l.Marked
	if len(places) == 0 || places[0] == q.asker.Place || !yields || q.use == guessed {
		return nil
	}
	if f := l.folderAt(places[0]); l.consults(f, q, true) && f.read.Problem == reader.NoProblem {
		return l.variantFor(f, q.path, q.use)
	}
	return nil
}

func (l *linker) bareTarget(q question) (c claim, answered bool) {
	f := l.folderOf(q)
	if f == nil {
		return c, false
	}
	for _, name := range f.spellings(q.path) {
		found := f.finder.Find(name)
		matters := len(found.Prereqs) > 0 || !q.own.Declared && !l.project.Exists(q.path)
		if found.Declared && found.Recipe.Origin == rules.NoRecipe && matters && (!found.Phony || !l.isListedFile(q)) {
			return claim{folder: f, name: name}, true
		}
	}
	return c, false
}

func (l *linker) doubtfulPattern(q question) (c claim, answered bool) {
	f := l.folderOf(q)
	if f == nil || f == l.top || q.use != needed || !f.finder.HasIntricatePatterns() || q.own.Declared && !l.project.Exists(q.path) {
		return c, false
	}
	name := fspath.Rel(f.Dir, q.path)
	return claim{folder: f, name: name}, f.finder.Find(name).Recipe.Origin == rules.NoRecipe && f.finder.Resembles(name, false)
}

// isListedFile reports whether the asker has the name of an existing file from a listing.
func (l *linker) isListedFile(q question) bool {
	return q.asker.listed[q.own.Name] && l.project.Exists(q.path)
}

func (l *linker) literal(path string) string { return fspath.Rel(l.top.Dir, path) }

func (l *linker) notice(line string) {
	if !slices.Contains(l.graph.Notices, line) {
		l.graph.Notices = append(l.graph.Notices, line)
	}
}
