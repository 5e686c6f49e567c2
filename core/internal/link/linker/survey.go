package linker

import (
	"slices"
	"strings"

	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// This file finds the makefile that builds a file outside its own folder.

// survey indexes the readings of the makefiles that may compute such a name.
type survey struct {
	byPath map[string][]*project.Place
	byDir  []outsideDir
}

type outsideDir struct {
	path string
	*project.Place
}

func (l *linker) outsideBuilder(q question) (c claim, answered bool) {
	if q.own.Phony {
		return c, false
	}
	searches := l.chooser.SearchesComputedNames()
	if !searches && !l.Called {
		if c, answered = l.firstOutsider(l.chooser.Spellers(q.path), q); answered {
			return c, true
		}
	}
	isLost := !searches && l.isLost(q) && l.mayBeTheProjects(q.path)
	if !searches && !isLost && !l.Everything {
		return c, false
	}
	c, answered = l.firstOutsider(append(l.computersOf(q.path), l.chooser.ForeignComputers(q.path)...), q)
	if answered && !searches {
		l.hidden = append(l.hidden, consult.Way{File: q.path, Builder: c.Source})
		return c, isLost
	}
	return c, answered
}

// mayBeTheProjects reports whether a file lies in the project, or under a folder that the user has named in a variable.
func (l *linker) mayBeTheProjects(file string) bool {
	return fspath.Within(l.Root, file) || fspath.Within(l.top.Dir, file) || slices.ContainsFunc(l.Top.Setting.ValuesOf(l.top.read.Seen), func(value string) bool {
		dir := l.top.path(value + "/")
		return strings.Contains(value, "/") && fspath.Within(dir, file) && !fspath.Within(dir, l.Root)
	})
}

func (l *linker) firstOutsider(candidates []*project.Place, q question) (c claim, answered bool) {
	for _, place := range candidates {
		f, isOnPath := l.folderAt(place), slices.Contains(l.project.Above(fspath.Parent(q.path)), place)
		if place == q.asker.Place || isOnPath || l.isPart(f, q.asker) || l.leftToCall(f, q.path) || !l.load(f) {
			continue
		}
		for _, name := range f.spellings(q.path) {
			if found := f.finder.Find(name); found.Recipe.Origin == rules.Written && !found.Recipe.CallsMake() && !found.Recipe.Idle && !found.CatchAll {
				return claim{folder: f, name: name}, true
			}
		}
	}
	return c, false
}

// computersOf returns the places whose readings have a rule for a path outside them.
func (l *linker) computersOf(file string) []*project.Place {
	if l.survey.byPath == nil {
		l.takeSurvey()
	}
	places := slices.Clip(l.survey.byPath[file])
	for _, dir := range l.survey.byDir {
		if fspath.Within(dir.path, file) {
			places = append(places, dir.Place)
		}
	}
	return places
}

func (l *linker) takeSurvey() {
	l.survey.byPath = map[string][]*project.Place{}
	scopes := l.scopes // they belong to one name, and the search serves all
	l.scopes = nil
	defer func() { l.scopes = scopes }()
	var folders []*folder
	for _, place := range l.chooser.Computers() {
		if f := l.folderAt(place); !l.isPart(f, l.top) {
			l.start(f, true)
			folders = append(folders, f)
		}
	}
	l.addToSurvey(l.top, l.top.read)
	for _, f := range folders {
		if r := l.start(f, true).result(); r.read != nil && !r.frontDoor && r.read.Problem == reader.NoProblem {
			l.addToSurvey(f, r.read)
		}
	}
}

func (l *linker) addToSurvey(f *folder, read *reader.Folder) {
	names, dirs := l.oddSpellings(f.Dir, &read.Set, func(rule *rules.Rule) bool {
		return rule.Recipe.Origin == rules.Written || len(rule.Prereqs) > 0
	})
	for path := range names {
		l.survey.byPath[path] = append(l.survey.byPath[path], f.Place)
	}
	for _, dir := range dirs {
		l.survey.byDir = append(l.survey.byDir, outsideDir{dir.path, f.Place})
	}
}
