package linker

import (
	"fmt"
	"slices"
	"strings"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// This file has the third answer to "does this folder build that name?". If it is
// unknown, the folder's own make runs for the name, and builds it or shows its error.

// unknowns are the reasons why a makefile that shows no rule may still have one.
var unknowns = []struct {
	name  string
	holds func(l *linker, f *folder, name string, q question) bool
}{
	{"reading it was given up", (*linker).wasGivenUp},
	{"it cannot be read", (*linker).isBroken},
	{"the search for a pattern rule reached its bound", func(_ *linker, f *folder, name string, _ question) bool {
		return f.read.Problem == reader.NoProblem && f.finder.Find(name).CutShort
	}},
}

// unknownClaim gives a name to the nearest makefile on its path if the answer is unknown.
func (l *linker) unknownClaim(f *folder, q question) (c claim, answered bool) {
	name := fspath.Rel(f.Dir, q.path)
	if q.use == guessed || f == l.top {
		return c, false
	}
	for _, unknown := range unknowns {
		if unknown.holds(l, f, name, q) {
			l.unknown = true
			return claim{f, name, "unknown, since " + unknown.name + ", so its own make decides"}, true
		}
	}
	if f.read.Problem == reader.NoProblem && l.includeMayDefine(f, name) {
		f.noteAsked(name)
		l.activate(f) // once its includes are made, the graph is linked again
	}
	return c, false
}

// mayBeTarget is false for an existing file that no target in f's text fits, which stays a source as under plain make.
func (l *linker) mayBeTarget(f *folder, name, path string) bool {
	return !l.project.Exists(path) || l.outlineOf(f).Fits(name) || l.Marked && l.outlineOf(f).MayBuild(name)
}

func (l *linker) isCalledInto(f *folder, q question) bool {
	return q.asker.callsInto(f.Dir) || l.top.callsInto(f.Dir)
}

func (l *linker) wasGivenUp(f *folder, name string, q question) bool {
	if f.read.Problem != reader.GivenUp || l.isCalledInto(f, q) || l.project.Exists(q.path) && !l.outlineOf(f).MayBuild(name) {
		return false
	}
	l.notice(fmt.Sprintf("gave up reading %s, so its own make decides what is stale there: %s", l.literal(f.Source), f.read.Detail))
	return true
}

func (l *linker) isBroken(f *folder, name string, q question) bool {
	if f.read.Problem != reader.Broken || l.isCalledInto(f, q) && !l.Marked {
		return false
	}
	found := f.finder.Find(name)
	isSurelyTree := f.Fragments && !strings.HasSuffix(f.Source, marker.RulesFragment)
	hasRule := found.Recipe.Origin == rules.Written && !found.CatchAll || l.outlineOf(f).Fits(name)
	nobodyElse := q.use == needed && q.own.Recipe.Origin == rules.NoRecipe && !q.own.Declared && !l.project.Exists(q.path)
	return isSurelyTree || hasRule || nobodyElse || l.Marked && q.use == needed
}

// includeMayDefine reports whether f can make an include that may have a rule for the
// name. Without the marker, a target in what that include is made from must fit.
func (l *linker) includeMayDefine(f *folder, name string) bool {
	return slices.ContainsFunc(f.read.Makefiles, func(include rules.Makefile) bool {
		if makefile.NamesDepfile(include.Name) {
			return false
		}
		rule := f.finder.Find(include.Name)
		if rule.Recipe.Origin != rules.Written || rule.CatchAll {
			return false
		}
		spellsName := func(source string) bool {
			text, _ := l.seen.Read(f.path(source))
			return scan.NewOutline(text, l.given, scan.NoIncludes).Fits(name)
		}
		return l.Marked || include.Missing && l.outlineOf(f).Writes(name) || slices.ContainsFunc(rule.Prereqs, func(p rules.Prereq) bool { return spellsName(p.Name) })
	})
}
