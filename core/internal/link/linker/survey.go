package linker

import (
	"slices"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// survey knows which makefiles build files outside their own folders.
type survey struct {
	byPath map[string][]*folder
	byDir  []outsideDir
}

type outsideDir struct {
	path string
	*folder
}

// outsider finds a makefile that builds a path from elsewhere. That means
// looking at every makefile, which a project with hand-written recursion is
// spared unless the file is missing.
func (l *linker) outsider(q question) (c claim, ok bool) {
	if !fspath.Within(l.Root, q.path) || q.own.Phony {
		return c, false
	}
	lost := q.use == needed && !q.own.Declared && q.own.Recipe.Origin == rules.NoRecipe && !l.project.Exists(q.path) && !l.guessed
	if l.recursive() && !lost {
		return c, false
	}
	s := l.surveyed()
	candidates := slices.Clip(s.byPath[q.path])
	for _, dir := range s.byDir {
		if fspath.Within(dir.path, q.path) {
			candidates = append(candidates, dir.folder)
		}
	}
	for _, f := range candidates {
		if f == q.asker || fspath.Within(f.Dir, q.path) || l.isPart(f, q.asker) || !l.load(f) {
			continue
		}
		for _, name := range f.spellings(q.path) {
			if found := f.finder.Find(name); found.Recipe.Origin == rules.Written && !found.Recipe.Calls && !found.Recipe.Idle && !found.CatchAll {
				return claim{f, name}, true
			}
		}
	}
	return c, false
}

// recursive reports whether the top of the build or of the project has a hand-written call.
func (l *linker) recursive() bool {
	if l.recursion == nil {
		set := &l.top.read.Set
		calls := slices.ContainsFunc(set.Rules, func(r rules.Rule) bool { return r.Recipe.Calls }) ||
			slices.ContainsFunc(set.Patterns, func(p rules.Pattern) bool { return p.Recipe.Calls }) || set.Default.Calls
		if root := l.project.At(l.Root); !calls && root != nil && root != l.top.Place {
			calls = l.outlineOf(l.folderAt(root)).Calls
		}
		l.recursion = &calls
	}
	return *l.recursion
}

func (l *linker) surveyed() *survey {
	if l.survey != nil {
		return l.survey
	}
	l.survey = &survey{byPath: map[string][]*folder{}}
	given := func(variable string) bool {
		l.sensed[variable] = true
		return l.below.Has(variable) || variable == "PWD"
	}
	var folders []*folder
	for _, place := range l.project.Below(l.Root) {
		if f := l.folderAt(place); f == l.top {
			l.addToSurvey(f, f.read)
		} else if !l.isPart(f, l.top) && l.outlineOf(f).MayBuildOutside(given) {
			l.start(f, true)
			folders = append(folders, f)
		}
	}
	for _, f := range folders {
		if r := l.start(f, true).result(); r.read != nil && !r.frontDoor && r.read.Problem == reader.NoProblem {
			l.addToSurvey(f, r.read)
		}
	}
	return l.survey
}

func (l *linker) addToSurvey(f *folder, read *reader.Folder) {
	names, dirs := l.oddSpellings(f.Dir, &read.Set, func(rule *rules.Rule) bool {
		return rule.Recipe.Origin == rules.Written || len(rule.Prereqs) > 0
	})
	for path := range names {
		l.survey.byPath[path] = append(l.survey.byPath[path], f)
	}
	for _, dir := range dirs {
		l.survey.byDir = append(l.survey.byDir, outsideDir{dir.path, f})
	}
}
