package linker

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/scan"
	"autorecurse/core/internal/sys/fspath"
)

// This file looks for makefiles that build files outside their own folders.

// survey holds the results of the two searches, each made when it is first needed.
type survey struct {
	// byPath and byDir come from reading every makefile that may compute such a name.
	byPath map[string][]*folder
	byDir  []outsideDir
	// spelled comes from the text of the makefiles alone, by the last part of the name. Patterns are under "".
	spelled map[string][]spelling
}

type outsideDir struct {
	path string
	*folder
}

// searchesComputedNames reports whether a makefile is read because it may compute
// a name. A project with hand-written recursion never asked for that, unless it is marked.
func (l *linker) searchesComputedNames() bool { return l.Marked || !l.recursive() }

// recursive reports whether the top of the build or of the project has a hand-written call.
func (l *linker) recursive() bool {
	if l.recursion == nil {
		calls := l.top.read == nil && l.outlineOf(l.top).Calls
		if read := l.top.read; read != nil {
			calls = slices.ContainsFunc(read.Rules, func(r rules.Rule) bool { return r.Recipe.Calls }) ||
				slices.ContainsFunc(read.Patterns, func(p rules.Pattern) bool { return p.Recipe.Calls }) || read.Default.Calls
		}
		if root := l.project.At(l.Root); !calls && root != nil && root != l.top.Place {
			calls = l.outlineOf(l.folderAt(root)).Calls
		}
		if usual := project.Makefile(l.top.Dir); !calls && l.Called && usual != "" && usual != l.top.makefile { // a helper makefile of that one
			text, _ := l.seen.Read(l.top.path(usual))
			calls = scan.NewOutline(text, l.given, noIncludes).Calls
		}
		l.recursion = &calls
	}
	return *l.recursion
}

func (l *linker) outsideBuilder(q question) (c claim, answered bool) {
	if q.own.Phony {
		return c, false
	}
	var candidates []*folder
	if !l.searchesComputedNames() && !l.Called {
		candidates = l.spellersOf(q.path)
	}
	if c, answered = l.firstOutsider(candidates, q); answered || !l.searchesComputedNames() && !l.isLost(q) && !l.Everything {
		return c, answered
	}
	c, answered = l.firstOutsider(l.computersOf(q.path), q)
	if answered && !l.searchesComputedNames() {
		l.hidden = append(l.hidden, Way{File: q.path, Builder: c.Source})
		return c, l.isLost(q)
	}
	return c, answered
}

func (l *linker) firstOutsider(candidates []*folder, q question) (c claim, answered bool) {
	for _, f := range candidates {
		isOnPath := slices.Contains(l.project.Above(fspath.Parent(q.path)), f.Place)
		if f.Place == q.asker.Place || isOnPath || l.isPart(f, q.asker) || !l.load(f) {
			continue
		}
		for _, name := range f.spellings(q.path) {
			if found := f.finder.Find(name); found.Recipe.Origin == rules.Written && !found.Recipe.Calls && !found.Recipe.Idle && !found.CatchAll {
				return claim{folder: f, name: name}, true
			}
		}
	}
	return c, false
}

// everyFolder returns the folders of the project, with the top even if it lies beside them.
func (l *linker) everyFolder() (folders []*folder) {
	for _, place := range l.project.Below(l.Root) {
		folders = append(folders, l.folderAt(place))
	}
	if !slices.Contains(folders, l.top) {
		for _, place := range l.project.Below(l.top.Dir) {
			folders = append(folders, l.folderAt(place))
		}
	}
	return folders
}

func (l *linker) mayBuildOutside(f *folder) bool {
	return l.outlineOf(f).MayBuildOutside(func(name string) bool {
		if l.seen.Markers(f.Dir)[name]&fs.ModeSymlink == 0 {
			return false
		}
		return !fspath.Within(f.Dir, f.path(name+"/x"))
	})
}

// computersOf returns the folders whose readings have a rule for a path outside them.
func (l *linker) computersOf(file string) []*folder {
	if l.survey.byPath == nil {
		l.survey.byPath = map[string][]*folder{}
		scopes := l.scopes // they belong to one name, and the search serves all
		l.scopes = nil
		folders := slices.DeleteFunc(l.everyFolder(), func(f *folder) bool { return f == l.top || l.isPart(f, l.top) || !l.mayBuildOutside(f) })
		for _, f := range folders {
			l.start(f, true)
		}
		l.addToSurvey(l.top, l.top.read)
		for _, f := range folders {
			if r := l.start(f, true).result(); r.read != nil && !r.frontDoor && r.read.Problem == reader.NoProblem {
				l.addToSurvey(f, r.read)
			}
		}
		l.scopes = scopes
	}
	folders := slices.Clip(l.survey.byPath[file])
	for _, dir := range l.survey.byDir {
		if fspath.Within(dir.path, file) {
			folders = append(folders, dir.folder)
		}
	}
	return folders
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

// spelling is a target in a makefile's text.
type spelling struct {
	*folder
	// dir is the path of the target's folder, or "" if the text does not give it. Name may be a pattern.
	dir, name string
	source    string // a pattern's first prerequisite
}

func (l *linker) spellingsIn(f *folder, outline *scan.Outline) []spelling {
	all := []spelling{}
	for _, s := range outline.Spelled(f.Dir, func(pattern string) []string { return l.seen.Glob(f.Dir, pattern) }) {
		prefix, _, isPattern := strings.Cut(s.Target, "%")
		dir := prefix[:strings.LastIndexByte(prefix, '/')+1]
		switch name := s.Target[len(dir):]; {
		case strings.Contains(name, scan.Unknown):
		case !strings.Contains(dir, scan.Unknown):
			all = append(all, spelling{f, f.path(dir), name, s.Source})
		case !isPattern:
			all = append(all, spelling{folder: f, name: name})
		}
	}
	return all
}

// spelledBy returns the targets in f's makefile and in the files that it includes by name.
func (l *linker) spelledBy(f *folder) []spelling {
	if f.spelled == nil {
		f.spelled = l.spellingsIn(f, l.outlineOf(f))
	}
	return f.spelled
}

// covers reports whether a spelled target may be the file. A pattern's source must exist.
func (l *linker) covers(s spelling, file string) bool {
	if !strings.Contains(s.name, "%") {
		return path.Base(file) == s.name && (s.dir == "" || s.dir == fspath.Parent(file))
	}
	if !fspath.Within(s.dir, file) {
		return false
	}
	name, subfolder := fspath.Rel(s.dir, file), ""
	if s.dir == s.Dir && !strings.Contains(s.name, "/") {
		subfolder, name = path.Split(name)
	}
	stem, matches := rules.Match(s.name, name)
	if !matches || !strings.Contains(s.source, "%") || strings.Contains(s.source, scan.Unknown) {
		return matches && s.name != "%"
	}
	return s.Exists(subfolder + strings.Replace(s.source, "%", stem, 1))
}

// spelledOutside indexes the targets that each makefile's own text may put outside its folder.
func (l *linker) spelledOutside() map[string][]spelling {
	if l.survey.spelled != nil {
		return l.survey.spelled
	}
	l.survey.spelled = map[string][]spelling{}
	for _, f := range l.everyFolder() {
		if f.Fragments {
			continue
		}
		for _, s := range l.spellingsIn(f, scan.NewOutline(l.textOf(f), l.given, noIncludes)) {
			key := s.name
			if strings.Contains(key, "%") {
				key = ""
			}
			if !fspath.Within(f.Dir, s.dir) {
				l.survey.spelled[key] = append(l.survey.spelled[key], s)
			}
		}
	}
	return l.survey.spelled
}

func (l *linker) spellersOf(file string) (folders []*folder) {
	spelled := l.spelledOutside()
	for _, key := range []string{path.Base(file), ""} {
		for _, s := range spelled[key] {
			if l.covers(s, file) {
				folders = append(folders, s.folder)
			}
		}
	}
	return folders
}
