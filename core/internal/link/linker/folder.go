package linker

import (
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/sys/fspath"
)

// folder is one reading of a place's makefile, while it is linked.
type folder struct {
	*project.Place
	all *folders
	// how says how the makefile is read. The variants of a place differ in its goals and its setting.
	how      exports.Reading
	variants []*folder
	// needed says that the build cannot do without the makefile.
	needed bool
	// full is the reading for the build, and search the one for a search. Each is under way or done.
	full, search *reading

	contents
	progress
}

// contents is what a makefile says. It is empty until that is loaded.
type contents struct {
	read   *reader.Folder
	finder *implicit.Finder
	odd    oddSpellings
	// included holds the paths of its makefiles.
	included map[string]bool
	// listed holds the prerequisites that come from a listing.
	listed    map[string]bool
	variables targetVariables
}

// progress is a folder's part in the graph so far.
type progress struct {
	enrolled bool
	id       graph.FolderID
	// active says that a sub-make may run there, so that its makefiles are linked.
	active bool
	// hasError says that its make has an error to show.
	hasError bool
	resolved map[string]graph.Edge
	nodes    map[string]graph.NodeID
	// extended holds the targets of other folders whose prerequisites from here are linked.
	extended map[string]bool
	// extras holds, by goal, the prerequisites that only a witness has shown.
	extras map[string][]string
	// askedWithoutGoal says that another folder asks for its default goal as such.
	askedWithoutGoal bool
	// asked lists the names that other folders ask for.
	asked    []string
	wasAsked map[string]bool
	// adders are the other makefiles that may give its targets prerequisites. It is nil until that is known.
	adders []*folder
}

// oddSpellings holds the names of targets that are not their plain relative names.
type oddSpellings struct {
	byPath map[string][]string
	dirs   []oddDir
}

// oddDir is a folder as a pattern's target spells it, such as "../bin/".
type oddDir struct{ spelled, path string }

// take gives the folder its reading.
func (f *folder) take(read *reader.Folder) {
	scope := reader.FileScope(f.all.seen, f.Dir)
	scope.Variables = read.Variables
	scopeFor := func(target string) expand.Scope { return database.ScopeFor(target, scope, read.TargetVariables) }
	f.contents = contents{
		read:      read,
		finder:    implicit.New(&read.Set, f.all.reader.Version, f, scopeFor),
		odd:       f.oddSpellingsIn(&read.Set, func(*rules.Rule) bool { return true }),
		included:  map[string]bool{},
		listed:    map[string]bool{},
		variables: indexVariables(read),
	}
	for _, makefile := range read.Makefiles {
		f.included[f.path(makefile.Name)] = true
	}
	for _, rule := range read.Rules {
		for _, prereq := range rule.Prereqs {
			if prereq.Listed {
				f.listed[prereq.Name] = true
			}
		}
	}
	f.progress = progress{
		resolved: map[string]graph.Edge{},
		nodes:    map[string]graph.NodeID{},
		extended: map[string]bool{},
		wasAsked: map[string]bool{},
	}
	if !read.SeesGoals {
		f.how.Goals = nil
	}
}

func (f *folder) oddSpellingsIn(set *rules.Set, counts func(*rules.Rule) bool) oddSpellings {
	odd := oddSpellings{byPath: map[string][]string{}}
	for _, rule := range set.Rules {
		if !strings.Contains(rule.Name, "/") || !counts(&rule) {
			continue
		}
		path := f.path(rule.Name)
		if path != fspath.Child(f.Dir, rule.Name) {
			odd.byPath[path] = append(odd.byPath[path], rule.Name)
		}
	}
	for _, pattern := range set.Patterns {
		for _, target := range pattern.Targets {
			prefix, _, _ := strings.Cut(target, "%")
			spelled := prefix[:strings.LastIndexByte(prefix, '/')+1]
			if spelled == "" {
				continue
			}
			dir := oddDir{spelled, f.path(spelled)}
			if dir.path+"/" != fspath.Child(f.Dir, spelled) && !slices.Contains(odd.dirs, dir) {
				odd.dirs = append(odd.dirs, dir)
			}
		}
	}
	return odd
}

func (f *folder) isReadable() bool { return f.read.Problem == reader.NoProblem }

func (f *folder) path(name string) string { return f.all.project.Path(f.Dir, name) }

// spellings returns the names that the folder's makefile may know path by.
func (f *folder) spellings(path string) []string {
	names := slices.Clip(f.odd.byPath[path])
	if fspath.Within(f.Dir, path) && path != f.Dir {
		names = append(names, fspath.Rel(f.Dir, path))
	}
	for _, dir := range f.odd.dirs {
		if fspath.Within(dir.path, path) && path != dir.path {
			names = append(names, dir.spelled+fspath.Rel(dir.path, path))
		}
	}
	return names
}

func (f *folder) noteAsked(name string) {
	if !f.wasAsked[name] {
		f.wasAsked[name] = true
		f.asked = append(f.asked, name)
	}
}

// find returns the rule that the folder's make would use for a name.
func (f *folder) find(w walk, name string) *implicit.Found {
	return f.finder.Find(name, func(prereq string) bool { return f.isBuiltElsewhere(w, prereq) })
}

func (f *folder) isBuiltElsewhere(w walk, name string) bool { return f.all.buildsElsewhere(w, f, name) }

// Exists is part of implicit.World.
func (f *folder) Exists(name string) bool { return f.all.project.Exists(f.path(name)) }

// Entries is part of implicit.World.
func (f *folder) Entries(dir string) []string {
	return slices.Collect(maps.Keys(f.all.seen.List(f.path(dir))))
}
