package linker

import (
	"slices"

	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/fspath"
)

// folders reads the makefiles of a project, each with the goals and variables that its sub-make will have.
type folders struct {
	request  *Request
	reader   *reader.Reader
	settings *exports.Resolver
	seen     *observe.Observer
	project  *project.Project
	chooser  *consult.Chooser
	calls    *calls
	loader   loader
	goals    goalPlan
	// buildsElsewhere lets a search for a pattern rule ask whether another folder builds a prerequisite.
	buildsElsewhere func(w walk, asker *folder, name string) bool

	top     *folder
	byPlace map[*project.Place]*folder
	// list also has the variants.
	list []*folder
	// sensed holds the variables that outlines have asked about.
	sensed map[string]bool
	// exporters holds the readings that settings were derived from.
	exporters []usedReading
}

func newFolders(r *reader.Reader, q *Request, goals goalPlan, buildsElsewhere func(walk, *folder, string) bool) *folders {
	fs := &folders{
		request:         q,
		reader:          r,
		settings:        exports.NewResolver(r, q.Top, nil),
		seen:            observe.New(),
		loader:          newLoader(),
		goals:           goals,
		buildsElsewhere: buildsElsewhere,
		byPlace:         map[*project.Place]*folder{},
		sensed:          map[string]bool{},
	}
	fs.settings.Consulted = func(how exports.Reading, read *reader.Folder) {
		fs.exporters = append(fs.exporters, usedReading{how, read, true})
	}
	fs.project = project.New(q.Root, &project.Place{Dir: q.Top.Dir, Source: q.Source}, fs.seen)
	fs.project.Marked = q.Marked
	fs.chooser = &consult.Chooser{
		Project:   fs.project,
		Seen:      fs.seen,
		Given:     fs.given,
		Makefiles: q.Top.Makefiles,
		Called:    q.Caller.Exists,
		Explain:   q.Explain,
		Inherited: q.Caller.Search,
	}
	fs.calls = newCalls(fs)
	fs.top = fs.at(fs.project.Top)
	fs.top.how.Makefile = q.Top.Makefiles[0]
	fs.top.how.Exports = true
	return fs
}

func (fs *folders) readTop() {
	fs.give(fs.top, fs.reader.Read(fs.request.Top))
	fs.chooser.TopRules = &fs.top.read.Set
}

func (fs *folders) give(f *folder, read *reader.Folder) {
	if fs.request.Edit != nil {
		read = fs.request.Edit(f.Dir, read)
	}
	f.take(read)
}

// at returns the first reading of a place, which may not be loaded yet.
func (fs *folders) at(place *project.Place) *folder {
	if fs.byPlace[place] == nil {
		fs.byPlace[place] = fs.add(place)
	}
	return fs.byPlace[place]
}

func (fs *folders) add(place *project.Place) *folder {
	f := &folder{Place: place, all: fs, how: exports.Reading{Dir: place.Dir, Makefile: fspath.Of(place.Source).Name}}
	fs.list = append(fs.list, f)
	return f
}

// nearest returns the folder of the nearest makefile on the path of a file, or nil.
func (fs *folders) nearest(file string) *folder {
	places := fs.project.Above(fspath.Parent(file))
	if len(places) == 0 {
		return nil
	}
	return fs.at(places[0])
}

// above returns the folders above f, outermost first.
func (fs *folders) above(f *folder) (above []*folder) {
	for _, place := range slices.Backward(fs.project.Above(f.Dir)) {
		if place != f.Place {
			above = append(above, fs.at(place))
		}
	}
	return above
}

// isBelow also counts a folder that a link leads to.
func (fs *folders) isBelow(above, f *folder) bool {
	return slices.Contains(fs.project.Above(f.Dir), above.Place)
}

// isPart reports whether f's makefile is a piece of the top's or the asker's.
func (fs *folders) isPart(f, asker *folder) bool {
	if f == fs.top || f == asker {
		return false
	}
	return fs.top.included[f.Source] || asker.included[f.Source]
}

func (fs *folders) outlineOf(f *folder) *scan.Outline { return fs.chooser.Outline(f.Place) }

// given tells an outline which variables come from outside the text.
func (fs *folders) given(variable string) (value string, ok bool) {
	isExported := fs.top.read != nil && slices.ContainsFunc(fs.top.read.Exports.Variables, func(e reader.Export) bool { return e.Name == variable })
	if isExported || variable == "PWD" {
		return expand.Unknown + "$()", true
	}
	fs.sensed[variable] = true
	return fs.request.Top.Setting.Value(variable)
}

// load reports whether the folder can own names, reading it if need be.
func (fs *folders) load(w walk, f *folder) bool {
	if f.read != nil {
		return true
	}
	r := fs.start(w, f, false).result()
	if r.frontDoor || r.read == nil {
		return false
	}
	fs.give(f, r.read)
	return true
}

// loadBelow loads the folders at dir and below that can own names, for a goal if there is one.
func (fs *folders) loadBelow(w walk, dir, goal string) []*folder {
	var below []*folder
	for _, place := range fs.project.Below(dir) {
		f := fs.at(place)
		if fs.isPart(f, fs.top) {
			continue
		}
		below = append(below, f)
		if f == fs.top {
			continue
		}
		f.needed = fs.request.Purpose != Everything
		if goal != "" {
			fs.prepare(f, f.path(goal), false)
		}
		fs.start(w, f, false)
	}
	return slices.DeleteFunc(below, func(f *folder) bool { return !fs.load(w, f) })
}

// prepare says which path f's reading is for. The shim waits for it however long it takes, if the build cannot do without it.
func (fs *folders) prepare(f *folder, path string, isNeeded bool) {
	if f.full != nil {
		return
	}
	f.how.Goals = fs.goalsFor(f, path)
	if isNeeded && !f.needed {
		f.needed = !fs.project.Exists(path) || fs.outlineOf(f).Lists(fspath.Rel(f.Dir, path))
	}
}
