package linker

import (
	"fmt"
	"slices"
	"strings"

	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/locate/marker"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/digest"
	"autorecurse/core/internal/sys/fspath"
)

// use says how much a name is needed.
type use uint8

const (
	needed   use = iota
	optional     // make goes on without it
	included     // it is a makefile
	guessed      // a pattern rule could use it
)

// question asks who builds a path that the asker has no recipe of its own for.
type question struct {
	asker *folder
	own   *implicit.Found // what the asker does say about it
	path  string
	use   use
}

// claim is a folder's answer: it builds the path under this name.
type claim struct {
	*folder
	name string
}

func (l *linker) inProgress(path string) bool {
	return len(l.InProgress) > 0 && slices.Contains(l.InProgress, digest.Of(path))
}

// owner finds the nearest makefile on the path that has a rule for it, or else
// one that builds it from outside.
func (l *linker) owner(q question) (c claim, ok bool) {
	if l.inProgress(q.path) {
		return c, false
	}
	if c, ok = l.topsCall(q); ok {
		return c, true
	}
	var bare claim // a rule without a recipe counts only if nobody has one
	for i, place := range l.project.Above(fspath.Parent(q.path)) {
		f, nearest := l.folderAt(place), i == 0
		if f == q.asker {
			if c, ok = l.otherSpelling(q); ok || q.own.Recipe.Origin == rules.Builtin || q.own.Phony {
				return c, ok
			}
			continue
		}
		if !l.consults(f, q, nearest) {
			continue
		}
		if f.read.Problem != reader.NoProblem {
			if name := fspath.Rel(f.Dir, q.path); nearest && l.unreadClaims(f, name, q) {
				return claim{f, name}, true
			}
			continue
		}
		for _, name := range f.spellings(q.path) {
			found := f.finder.Find(name)
			if l.claims(f, found, q, nearest) {
				return claim{f, name}, true
			}
			if nearest && l.declares(found, q) {
				bare = claim{f, name}
			}
		}
	}
	if c, ok = l.outsider(q); ok {
		return c, true
	}
	return bare, bare.folder != nil
}

// consults reports whether f's makefile is worth asking, and loads it if so.
func (l *linker) consults(f *folder, q question, nearest bool) bool {
	if f == l.top {
		return true
	}
	if call := l.ledBy(f.Dir); l.isPart(f, q.asker) || call != nil && call.tailored {
		return false
	}
	return (nearest || f.read != nil || l.outlineOf(f).MayBuild(fspath.Rel(f.Dir, q.path))) && l.load(f)
}

// topsCall sends everyone through the top's hand-written call for a file.
func (l *linker) topsCall(q question) (c claim, ok bool) {
	if q.asker == l.top || fspath.Within(q.asker.Dir, q.path) {
		return c, false
	}
	for _, name := range l.top.spellings(q.path) {
		if rule := l.top.finder.Explicit(name); rule != nil && (rule.Recipe.Calls || rule.Recipe.Origin == rules.NoRecipe && l.top.keeps(rule, q.path)) {
			return claim{l.top, name}, true
		}
	}
	return c, false
}

// otherSpelling finds the rule when a nested makefile names its own file in a roundabout way.
func (l *linker) otherSpelling(q question) (c claim, ok bool) {
	if q.asker == l.top && l.project.Exists(q.path) {
		return c, false // plain make takes it for a source
	}
	for _, name := range q.asker.spellings(q.path) {
		if name != q.own.Name {
			if found := q.asker.finder.Find(name); !found.CatchAll && (found.Recipe.Origin == rules.Written ||
				q.own.Recipe.Origin == rules.NoRecipe && q.asker != l.top && (found.Phony || found.Recipe.Origin == rules.Builtin)) {
				return claim{q.asker, name}, true
			}
		}
	}
	return c, false
}

func (l *linker) claims(f *folder, found *implicit.Found, q question, nearest bool) bool {
	recipe, exists := &found.Recipe, l.project.Exists(q.path)
	unasked := q.own.Recipe.Origin == rules.NoRecipe
	fromAbove := !nearest && fspath.Within(q.asker.Dir, q.path) && fspath.Within(f.Dir, q.asker.Dir)
	switch {
	case found.CatchAll:
		return nearest && !exists && unasked && !q.own.Declared && !recipe.Idle && q.use == needed
	case recipe.OnlyCalls && exists && (!found.Phony || !l.project.IsFolder(q.path)),
		recipe.Calls && fromAbove,
		f.callsBack(recipe) && q.own.Declared && !fspath.Within(f.Dir, q.asker.Dir):
		return false
	case recipe.Origin == rules.Written && found.Implicit && fromAbove:
		return len(found.Prereqs) > 0 && len(q.own.Prereqs) == 0 && !recipe.Idle && (q.use != included || q.path == q.asker.Source)
	case recipe.Origin == rules.Written:
		return !found.Implicit || !recipe.Idle || len(found.Prereqs) > 0
	case recipe.Origin == rules.Builtin:
		// An empty makefile that only opens a folder takes nothing from the asker.
		// Nor do mere flags, where a recursive project compiles another folder's sources with its own.
		return nearest && (unasked || f.finder.Mentions(found.Name) || f.read.TunesBuiltin && (!q.asker.read.TunesBuiltin || !l.recursive()))
	}
	return found.Phony && nearest
}

// declares reports whether a rule without a recipe is worth delegating to.
func (l *linker) declares(found *implicit.Found, q question) bool {
	return found.Declared && found.Recipe.Origin == rules.NoRecipe && q.own.Recipe.Origin == rules.NoRecipe && q.use != guessed &&
		(len(found.Prereqs) > 0 || !q.own.Declared && !l.project.Exists(q.path))
}

// unreadClaims decides whether a makefile that could not be read is needed. If
// it is, its own make builds the name or shows the error.
func (l *linker) unreadClaims(f *folder, name string, q question) bool {
	if q.use == guessed || f == l.top || q.asker.callsInto(f.Dir) || l.top.callsInto(f.Dir) {
		return false
	}
	if f.read.Problem == reader.GivenUp {
		if l.project.Exists(q.path) && !l.mayBuild(f.Source, name) {
			return false
		}
		l.notice(fmt.Sprintf("gave up reading %s, so its own make decides what is stale there: %s", l.literal(f.Source), f.read.Detail))
		return true
	}
	found := f.finder.Find(name)
	return f.Fragments && !strings.HasSuffix(f.Source, marker.RulesFragment) || found.Recipe.Origin == rules.Written && !found.CatchAll || l.outlineOf(f).Lists(name) ||
		q.use == needed && q.own.Recipe.Origin == rules.NoRecipe && !q.own.Declared && !l.project.Exists(q.path)
}

func (l *linker) literal(path string) string { return fspath.Rel(l.top.Dir, path) }

func (l *linker) notice(line string) {
	if !slices.Contains(l.graph.Notices, line) {
		l.graph.Notices = append(l.graph.Notices, line)
	}
}
