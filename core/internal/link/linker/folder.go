package linker

import (
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/fspath"
)

// folder is a place while it is being linked.
type folder struct {
	*project.Place
	madeIncludes *madeIncludes // nil until it is needed
	l            *linker
	makefile     string
	// The variants of a place differ in the goals and the setting that they are read with.
	goals     []string
	setting   exports.ID
	exporting bool // its reading records what it exports
	variants  []*folder
	needed    bool // the build cannot do without its makefile

	// full is the reading for the build, and search the one for a search. Each is under way or done.
	full, search *reading
	// calls build this folder. Reached holds its own, by the goals that lead to them.
	calls   []rules.Call
	reached map[string][]rules.Call

	read     *reader.Folder
	finder   *implicit.Finder
	enrolled bool
	id       graph.FolderID
	active   bool            // its makefiles are linked
	unsure   bool            // its make has an error to show
	steps    []*rules.Recipe // its hand-written calls that are not for one file

	extras      map[string][]string        // goal -> names
	scopes      map[string][]*reader.Scope // by target; those of patterns are under ""
	bequeathers map[string][]string        // likewise
	resolved    map[string]graph.Edge
	nodes       map[string]graph.NodeID
	extended    map[string]bool
	asked       []string
	wasAsked    map[string]bool

	odd      map[string][]string // path -> names for it that are not its plain relative name
	oddDirs  []oddDir
	included map[string]bool // the paths of its makefiles
	listed   map[string]bool // the prerequisites that come from a listing
}

// oddDir is a folder as a pattern's target spells it, such as "../bin/".
type oddDir struct{ spelled, path string }

func (l *linker) folderAt(place *project.Place) *folder {
	f := l.folders[place]
	if f == nil {
		f = l.newFolder(place)
		l.folders[place] = f
	}
	return f
}

func (l *linker) newFolder(place *project.Place) *folder {
	f := &folder{Place: place, l: l, makefile: fspath.Of(place.Source).Name}
	l.all = append(l.all, f)
	return f
}

// reading says how the folder's makefile is read.
func (f *folder) reading() exports.Reading {
	return exports.Reading{Dir: f.Dir, Makefile: f.makefile, Goals: f.goals, Setting: f.setting, Exports: f.exporting}
}

func (l *linker) adopt(f *folder, read *reader.Folder) {
	if l.Edit != nil {
		read = l.Edit(f.Dir, read)
	}
	scope := reader.FileScope(l.seen, f.Dir)
	scope.Variables = read.Variables
	f.read, f.finder = read, implicit.New(&read.Set, l.reader.Version, f, scope)
	f.resolved, f.nodes = map[string]graph.Edge{}, map[string]graph.NodeID{}
	f.extended, f.wasAsked, f.included = map[string]bool{}, map[string]bool{}, map[string]bool{}
	f.odd, f.oddDirs = l.oddSpellings(f.Dir, &read.Set, func(*rules.Rule) bool { return true })
	for _, makefile := range read.Makefiles {
		f.included[f.path(makefile.Name)] = true
	}
	if f.reached, f.listed = map[string][]rules.Call{}, map[string]bool{}; !read.SeesGoals {
		f.goals = nil
	}
	for _, rule := range read.Rules {
		for _, prereq := range rule.Prereqs {
			if prereq.Listed {
				f.listed[prereq.Name] = true
			}
		}
	}
	f.indexScopes()
}

func (l *linker) oddSpellings(dir string, set *rules.Set, counts func(*rules.Rule) bool) (names map[string][]string, dirs []oddDir) {
	names = map[string][]string{}
	for _, rule := range set.Rules {
		if strings.Contains(rule.Name, "/") && counts(&rule) {
			if path := l.project.Path(dir, rule.Name); path != fspath.Child(dir, rule.Name) {
				names[path] = append(names[path], rule.Name)
			}
		}
	}
	for _, pattern := range set.Patterns {
		for _, target := range pattern.Targets {
			prefix, _, _ := strings.Cut(target, "%")
			if spelled := prefix[:strings.LastIndexByte(prefix, '/')+1]; spelled != "" {
				if odd := (oddDir{spelled, l.project.Path(dir, spelled)}); odd.path+"/" != fspath.Child(dir, spelled) && !slices.Contains(dirs, odd) {
					dirs = append(dirs, odd)
				}
			}
		}
	}
	return names, dirs
}

// enroll gives the folder its place in the graph.
func (l *linker) enroll(f *folder) graph.FolderID {
	if !f.enrolled {
		f.enrolled, f.id = true, graph.FolderID(len(l.graph.Folders))
		read := f.read
		entry := graph.Folder{
			Reading: f.reading(), Source: f.Source, Sum: read.Sum(), Searched: read.Searched,
			Scoped: read.Scoped, NeedsOwnGoals: read.ScopedForAll || read.AllSecondary || read.SeesGoals,
			RunsCommands: len(read.Calls) > 0 || read.Acts(), Recordable: read.Recordable && len(read.Calls) > 0, PlainDepfiles: read.HasPlainDepfiles(),
			PinnedAlways: read.AlwaysMake && read.Acts(),
		}
		seesExport, seesCommand := l.topExportsSeenBy(f)
		entry.HiddenInputs = read.Opaque.Found() || seesCommand || slices.ContainsFunc(read.Calls, func(c shellcall.Call) bool { return c.Reach != shellcall.Build })
		entry.OnlyFiles = !entry.HiddenInputs && !entry.RunsCommands && !seesExport
		f.extras = map[string][]string{}
		for _, extra := range l.ExtraPrereqs(f.Dir, entry.Sum) {
			f.extras[extra.Goal] = append(f.extras[extra.Goal], extra.Name)
		}
		l.graph.Folders, l.enrolled = append(l.graph.Folders, entry), append(l.enrolled, f)
	}
	return f.id
}

// topExportsSeenBy reports whether f's text uses a variable that the top exports, and one that is a command's latest answer.
func (l *linker) topExportsSeenBy(f *folder) (export, command bool) {
	for _, e := range l.top.read.Exports.Variables {
		if f != l.top && f.read.Seen.Covers(e.Name) {
			export, command = true, command || e.Reruns
		}
	}
	return export, command
}

func (f *folder) path(name string) string { return f.l.project.Path(f.Dir, name) }

// spellings returns the names that the folder's makefile may know path by.
func (f *folder) spellings(path string) []string {
	names := slices.Clip(f.odd[path])
	if fspath.Within(f.Dir, path) && path != f.Dir {
		names = append(names, fspath.Rel(f.Dir, path))
	}
	for _, dir := range f.oddDirs {
		if fspath.Within(dir.path, path) && path != dir.path {
			names = append(names, dir.spelled+fspath.Rel(dir.path, path))
		}
	}
	return names
}

func (f *folder) noteAsked(name string) {
	if !f.wasAsked[name] {
		f.wasAsked[name], f.asked = true, append(f.asked, name)
	}
}

func (l *linker) outlineOf(f *folder) *scan.Outline { return l.chooser.Outline(f.Place) }

// given tells an outline which variables come from outside the text.
func (l *linker) given(variable string) (value string, ok bool) {
	if top := l.top.read; variable == "PWD" || top != nil && slices.ContainsFunc(top.Exports.Variables, func(e reader.Export) bool { return e.Name == variable }) {
		return expand.Unknown + "$()", true
	}
	l.sensed[variable] = true
	return l.Top.Setting.Value(variable)
}

// Exists is part of implicit.World.
func (f *folder) Exists(name string) bool { return f.l.project.Exists(f.path(name)) }

// Entries is part of implicit.World.
func (f *folder) Entries(dir string) []string {
	return slices.Collect(maps.Keys(f.l.seen.List(f.path(dir))))
}

// BuiltElsewhere is part of implicit.World.
func (f *folder) BuiltElsewhere(name string) bool {
	const mostGuesses = 3 // pattern rules of two folders may lengthen a name in turn
	if f.l.guesses >= mostGuesses {
		return false
	}
	f.l.guesses++
	defer func() { f.l.guesses-- }()
	return f.l.builderOf(question{asker: f, own: &implicit.Found{Rule: rules.Rule{Name: name}}, path: f.path(name), use: guessed}).folder != nil
}
