package linker

import (
	"slices"
	"strings"

	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// This file finds the makefile that builds a file outside its own folder.

// survey indexes the readings of the makefiles that may compute such a name.
type survey struct {
	byPath map[string][]*project.Place
	byDir  []outsideDir
}

type outsideDir struct {
	path  string
	place *project.Place
}

func (o *owners) outsideBuilder(q question) (builder, bool) {
	chooser := o.folders.chooser
	if q.own.Phony {
		return builder{}, false
	}
	if !chooser.IsGuest() {
		return o.computedBuilder(q)
	}
	if !o.request.Caller.Exists {
		if b, answered := o.firstOutsider(chooser.Spellers(q.path), q); answered {
			return b, true
		}
	}
	// A guest searches for computed names only where make would stop, or for doctor.
	isLost := o.isLost(q) && o.mayBeTheProjects(q.path)
	if !isLost && o.request.Purpose != Everything {
		return builder{}, false
	}
	b, answered := o.computedBuilder(q)
	if answered {
		o.found.undeclared = append(o.found.undeclared, consult.Way{File: q.path, Builder: b.folder.Source})
	}
	return b, answered && isLost
}

func (o *owners) computedBuilder(q question) (builder, bool) {
	own := o.computersOf(q.walk, q.path)
	return o.firstOutsider(append(own, o.folders.chooser.ForeignComputers(q.path)...), q)
}

// mayBeTheProjects reports whether a file lies in the project, or under a folder that the user has named in a variable.
func (o *owners) mayBeTheProjects(file string) bool {
	top := o.folders.top
	if fspath.Within(o.request.Root, file) || fspath.Within(top.Dir, file) {
		return true
	}
	return slices.ContainsFunc(o.request.Top.Setting.ValuesOf(top.read.Seen), func(value string) bool {
		dir := top.path(value + "/")
		return strings.Contains(value, "/") && fspath.Within(dir, file) && !fspath.Within(dir, o.request.Root)
	})
}

func (o *owners) firstOutsider(candidates []*project.Place, q question) (builder, bool) {
	fs := o.folders
	for _, place := range candidates {
		f := fs.at(place)
		wasAsked := place == q.asker.Place || slices.Contains(fs.project.Above(fspath.Parent(q.path)), place)
		if wasAsked || fs.isPart(f, q.asker) || o.calls.leaveTo(q.walk, f, q.path) || !fs.load(q.walk, f) {
			continue
		}
		for _, name := range f.spellings(q.path) {
			if f.buildsItself(f.find(q.walk, name), q) {
				return builder{folder: f, name: name}, true
			}
		}
	}
	return builder{}, false
}

// buildsItself is false for "../lib/x.a: ; $(MAKE) -C ../lib", which only asks the makefiles that have been asked already.
func (f *folder) buildsItself(rule *implicit.Found, q question) bool {
	recipe := &rule.Recipe
	if recipe.Origin != rules.Written || recipe.Idle || rule.CatchAll {
		return false
	}
	forwards := f.enters(recipe, fspath.Parent(q.path)) || recipe.OnlyCalls && len(recipe.Enters()) == 0
	return !forwards && !f.callsBackFor(recipe, q.asker, q.path)
}

// computersOf returns the places whose readings have a rule for a path outside them.
func (o *owners) computersOf(w walk, file string) []*project.Place {
	if o.survey.byPath == nil {
		o.takeSurvey(w)
	}
	places := slices.Clip(o.survey.byPath[file])
	for _, dir := range o.survey.byDir {
		if fspath.Within(dir.path, file) {
			places = append(places, dir.place)
		}
	}
	return places
}

func (o *owners) takeSurvey(w walk) {
	fs := o.folders
	o.survey.byPath = map[string][]*project.Place{}
	w.scopes = nil // they belong to one name, and the search serves all
	var searched []*folder
	for _, place := range fs.chooser.Computers() {
		f := fs.at(place)
		if !fs.isPart(f, fs.top) {
			fs.start(w, f, true)
			searched = append(searched, f)
		}
	}
	o.survey.add(fs.top, fs.top.read)
	for _, f := range searched {
		r := fs.start(w, f, true).result()
		if r.read != nil && !r.frontDoor && r.read.Problem == reader.NoProblem {
			o.survey.add(f, r.read)
		}
	}
}

// sum identifies what the survey has found. It is zero if none was taken.
func (s *survey) sum() digest.Sum {
	if s.byPath == nil {
		return 0
	}
	sum := digest.Empty
	for path, places := range s.byPath {
		for _, place := range places {
			sum += digest.Of(path, place.Dir)
		}
	}
	for _, dir := range s.byDir {
		sum += digest.Of(dir.path, dir.place.Dir)
	}
	return sum
}

func (s *survey) add(f *folder, read *reader.Folder) {
	odd := f.oddSpellingsIn(&read.Set, func(rule *rules.Rule) bool {
		return rule.Recipe.Origin == rules.Written || len(rule.Prereqs) > 0
	})
	for path := range odd.byPath {
		s.byPath[path] = append(s.byPath[path], f.Place)
	}
	for _, dir := range odd.dirs {
		s.byDir = append(s.byDir, outsideDir{dir.path, f.Place})
	}
}
