package linker

import (
	"fmt"
	"path"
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
	if f.read.Problem == reader.NoProblem && l.includeMayDefine(f, name, l.project.Exists(q.path)) {
		if first := l.folders[f.Place]; first.read.SeesGoals && l.project.Exists(q.path) { // one reading's includes do for all sources
			f = first
		} else {
			f.noteAsked(name)
		}
		l.activate(f) // once its includes are made, the graph is linked again
	}
	return c, false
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
// name. Without the marker, a target in what that include is made from must fit, or for an existing file have its name.
func (l *linker) includeMayDefine(f *folder, name string, exists bool) bool {
	if f.madeIncludes == nil {
		f.madeIncludes = l.findMadeIncludes(f)
	}
	made := f.madeIncludes
	return made.exist && l.Marked || made.someMissing && l.outlineOf(f).Writes(name) || slices.ContainsFunc(made.sources, func(o *scan.Outline) bool {
		return o.HasBase(name) || !exists && o.Fits(name)
	})
}

// madeIncludes tells of the includes that a makefile has rules for, depfiles aside.
type madeIncludes struct {
	exist, someMissing bool
	// sources holds the makefile text among their prerequisites.
	sources []*scan.Outline
}

func (l *linker) findMadeIncludes(f *folder) *madeIncludes {
	made, seen := &madeIncludes{}, map[string]bool{}
	for _, include := range f.read.Makefiles {
		if makefile.NamesDepfile(include.Name) {
			continue
		}
		rule := f.finder.Find(include.Name)
		if rule.Recipe.Origin != rules.Written || rule.CatchAll {
			continue
		}
		made.exist, made.someMissing = true, made.someMissing || include.Missing
		for _, p := range rule.Prereqs {
			if !seen[p.Name] && !l.Marked && mayBeMakefileText(p.Name) {
				text, _ := l.seen.Read(f.path(p.Name))
				seen[p.Name], made.sources = true, append(made.sources, scan.NewOutline(text, l.given, scan.NoIncludes))
			}
		}
	}
	return made
}

// mayBeMakefileText leaves out the sources of programs and of documents, in which any line with a colon would look like a rule.
func mayBeMakefileText(name string) bool {
	return !slices.Contains([]string{".c", ".h", ".cc", ".cpp", ".hpp", ".adoc", ".md", ".rst"}, path.Ext(name))
}
