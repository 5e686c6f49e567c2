package linker

import (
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
	holds func(o *owners, f *folder, name string, q question) bool
}{
	{"reading it was given up", (*owners).wasGivenUp},
	{"it cannot be read", (*owners).isBroken},
	{"the search for a pattern rule reached its bound", func(_ *owners, f *folder, name string, q question) bool {
		return f.isReadable() && f.find(q.walk, name).CutShort
	}},
}

// unknownBuilder gives a name to the nearest makefile on its path if the answer is unknown.
func (o *owners) unknownBuilder(f *folder, q question) (builder, bool) {
	if q.use == guessed || f == o.folders.top {
		return builder{}, false
	}
	name := fspath.Rel(f.Dir, q.path)
	for _, unknown := range unknowns {
		if unknown.holds(o, f, name, q) {
			o.found.hasUnknown = true
			return builder{f, name, "unknown, since " + unknown.name + ", so its own make decides"}, true
		}
	}
	exists := o.folders.project.Exists(q.path)
	if !f.isReadable() || !o.includeMayDefine(f, name, exists) {
		return builder{}, false
	}
	// After "clean" has removed the configuration, a shared include is no reason to configure again.
	if exists && q.use.isMakefile() && o.madeIncludesOf(f).someMissing {
		return builder{}, false
	}
	first := o.folders.at(f.Place)
	if first.read.SeesGoals && exists { // one reading's includes do for all sources
		f = first
	} else {
		f.noteAsked(name)
	}
	o.needsIncludesOf(q.walk, f) // once they are made, the graph is linked again
	return builder{}, false
}

// isForCalls reports whether a makefile may need what only a hand-written call gives it, in a project that is not written for the shim.
func (o *owners) isForCalls(f *folder, q question) bool {
	if o.request.Marked {
		return false
	}
	return o.calls.hasStepInto(q.asker, f.Dir) || o.calls.hasStepInto(o.folders.top, f.Dir)
}

func (o *owners) wasGivenUp(f *folder, name string, q question) bool {
	if f.read.Problem != reader.GivenUp || o.isForCalls(f, q) {
		return false
	}
	if o.folders.project.Exists(q.path) && !o.folders.outlineOf(f).MayBuild(name) {
		return false
	}
	o.found.notice("gave up reading %s, so its own make decides what is stale there: %s", o.found.literal(f.Source), f.read.Detail)
	return true
}

func (o *owners) isBroken(f *folder, name string, q question) bool {
	if f.read.Problem != reader.Broken || o.isForCalls(f, q) {
		return false
	}
	found := f.find(q.walk, name)
	isSurelyTree := f.Fragments && !strings.HasSuffix(f.Source, marker.RulesFragment)
	hasRule := found.Recipe.Origin == rules.Written && !found.CatchAll || o.folders.outlineOf(f).Fits(name)
	isUnheardOf := q.own.Recipe.Origin == rules.NoRecipe && !q.own.Declared && !o.folders.project.Exists(q.path)
	return isSurelyTree || hasRule || q.use == needed && (isUnheardOf || o.request.Marked)
}

// includeMayDefine reports whether f can make an include that may have a rule for the
// name. Without the marker, a target in what that include is made from must fit, or for an existing file have its name.
func (o *owners) includeMayDefine(f *folder, name string, exists bool) bool {
	made := o.madeIncludesOf(f)
	if o.request.Marked {
		return made.exist
	}
	if made.someMissing && o.folders.outlineOf(f).Writes(name) {
		return true
	}
	return slices.ContainsFunc(made.sources, func(source *scan.Outline) bool {
		return source.HasBase(name) || !exists && source.Fits(name)
	})
}

// madeIncludes tells of the includes that a makefile has rules for, depfiles aside.
type madeIncludes struct {
	exist, someMissing bool
	// sources holds the makefile text among their prerequisites.
	sources []*scan.Outline
}

func (o *owners) madeIncludesOf(f *folder) *madeIncludes {
	if made := o.madeIncludes[f]; made != nil {
		return made
	}
	made := &madeIncludes{}
	o.madeIncludes[f] = made
	seen := map[string]bool{}
	for _, include := range f.read.Makefiles {
		if makefile.NamesDepfile(include.Name) {
			continue
		}
		rule := f.find(newWalk(), include.Name)
		if rule.Recipe.Origin != rules.Written || rule.CatchAll {
			continue
		}
		made.exist = true
		made.someMissing = made.someMissing || include.Missing
		for _, p := range rule.Prereqs {
			if seen[p.Name] || o.request.Marked || !mayBeMakefileText(p.Name) {
				continue
			}
			seen[p.Name] = true
			text, _ := o.folders.seen.Read(f.path(p.Name))
			made.sources = append(made.sources, scan.NewOutline(text, o.folders.given, scan.NoIncludes))
		}
	}
	return made
}

// mayBeMakefileText leaves out the sources of programs and of documents, in which any line with a colon would look like a rule.
func mayBeMakefileText(name string) bool {
	return !slices.Contains([]string{".c", ".h", ".cc", ".cpp", ".hpp", ".adoc", ".md", ".rst"}, path.Ext(name))
}
