package linker

import (
	"runtime"
	"slices"
	"strings"
	"sync"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// loader reads makefiles in the background, ahead of the linker.
type loader struct {
	slots   chan struct{}
	running *sync.WaitGroup
	// first holds the first reading of each makefile text.
	first map[string]*reading
}

type reading struct {
	done chan struct{}
	read *reader.Folder // nil for a front door that needed no reading
	// frontDoor says that the makefile includes the whole project.
	frontDoor bool
}

// Two makes a processor keep it busy while one of them starts or ends.
func newLoader() loader {
	return loader{make(chan struct{}, 2*runtime.GOMAXPROCS(0)), &sync.WaitGroup{}, map[string]*reading{}}
}

func (ld loader) wait() { ld.running.Wait() }

func (r *reading) result() *reading {
	<-r.done
	return r
}

// start begins to read a folder, unless that has begun.
func (l *linker) start(f *folder, searching bool) *reading {
	if f.full != nil {
		return f.full
	}
	if searching && f.search != nil {
		return f.search
	}
	r, earlier := &reading{done: make(chan struct{})}, f.search
	if searching {
		f.search = r
	} else {
		f.full = r
	}
	if earlier == nil {
		f.setting = l.settingFor(f)
		f.exporting = len(l.seen.Markers(f.Dir).Folders()) > 0 && !f.Fragments && l.outlineOf(f).MayExport()
	}
	text := l.makefileText(f)
	twin := l.loader.first[text]
	if twin == nil {
		l.loader.first[text] = r
	}
	q := l.settings.Request(f.reading())
	q.Searching, q.Needed = searching && !l.Marked, f.needed
	l.loader.running.Go(func() {
		defer close(r.done)
		if r.frontDoor = twin != nil && twin.result().frontDoor; r.frontDoor || q.Makefiles[0] == "" {
			return
		}
		if earlier != nil {
			earlier.result()
		}
		l.loader.slots <- struct{}{}
		defer func() { <-l.loader.slots }()
		r.read = l.reader.Read(q)
		r.frontDoor = isFrontDoor(f.Dir, r.read, l.top.Dir, l.top.read)
	})
	return r
}

// makefileText returns what tells a folder's makefile from others. For a tree
// of fragments it generates the makefile first.
func (l *linker) makefileText(f *folder) string {
	if !f.Fragments {
		text, _ := l.seen.Read(f.Source)
		return text
	}
	var err error
	if f.makefile, err = l.Generate(f.Source, l.seen); err != nil {
		f.makefile = ""
	}
	return f.makefile
}

// load reports whether the folder can own names, reading it if need be.
func (l *linker) load(f *folder) bool {
	if f.read == nil {
		r := l.start(f, false).result()
		if r.frontDoor || r.read == nil {
			return false
		}
		l.adopt(f, r.read)
	}
	return true
}

// owners loads the folders at dir and below that can own names, for a goal if there is one.
func (l *linker) owners(dir, goal string) []*folder {
	var folders []*folder
	for _, place := range l.project.Below(dir) {
		if f := l.folderAt(place); f == l.top {
			folders = append(folders, f)
		} else if !l.isPart(f, l.top) {
			if f.needed = !l.Everything; goal != "" {
				l.noteNeed(f, f.path(goal), false)
			}
			l.start(f, false)
			folders = append(folders, f)
		}
	}
	return slices.DeleteFunc(folders, func(f *folder) bool { return !l.load(f) })
}

// isPart reports whether f's makefile is a piece of the top's or the asker's.
func (l *linker) isPart(f, asker *folder) bool {
	return f != l.top && f != asker && (l.top.included[f.Source] || asker.included[f.Source])
}

// prefetch starts to read the makefile that a name is about to lead to.
func (l *linker) prefetch(asker *folder, name string) {
	if !strings.Contains(name, "/") || strings.Contains(name, ellipsis) {
		return
	}
	places := l.project.Above(fspath.Parent(asker.path(name)))
	if len(places) == 0 || places[0] == asker.Place {
		return
	}
	f := l.folderAt(places[0])
	if f.read != nil || f.full != nil || l.isPart(f, asker) || asker.callsInto(f.Dir) || l.leftToCall(f, asker.path(name)) {
		return
	}
	if own := asker.finder.Find(name); own.Recipe.Origin != rules.Written && !own.DoubleColon || l.mayWatch(asker, own, f) {
		outer := l.enterScope(asker, name)
		l.noteNeed(f, asker.path(name), true)
		l.start(f, false)
		l.scopes = outer
	}
}

// noteNeed prepares f's reading for a path. The shim waits for it however long it takes, if the build cannot do without it.
func (l *linker) noteNeed(f *folder, path string, isNeeded bool) {
	if f.full == nil {
		f.goals = l.goalsFor(f, path)
		f.needed = f.needed || isNeeded && (!l.project.Exists(path) || l.outlineOf(f).Lists(fspath.Rel(f.Dir, path)))
	}
}
