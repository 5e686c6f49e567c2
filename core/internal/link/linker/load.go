package linker

import (
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/sys/crash"
)

// loader reads makefiles in the background, ahead of the linker.
type loader struct {
	slots   chan struct{}
	running *sync.WaitGroup
	// first holds the first reading of each makefile text.
	first map[string]*reading
	// stopped says that linking has failed, so that the readings which still wait are not needed.
	stopped *atomic.Bool
	// rules counts those of all readings, which take memory before any is a node.
	rules *atomic.Int64
}

type reading struct {
	done chan struct{}
	read *reader.Folder // nil for a front door that needed no reading
	// frontDoor says that the makefile includes the whole project.
	frontDoor bool
}

// Two makes a processor keep it busy while one of them starts or ends.
func newLoader() loader {
	return loader{make(chan struct{}, 2*runtime.GOMAXPROCS(0)), &sync.WaitGroup{}, map[string]*reading{}, &atomic.Bool{}, &atomic.Int64{}}
}

// manyRules is where saving memory starts to matter more than saving time.
const manyRules = 500_000

func (ld loader) count(read *reader.Folder) {
	if ld.rules.Add(int64(len(read.Rules))) > manyRules {
		debug.SetGCPercent(50) // the shim otherwise lets garbage grow to several times what it keeps
	}
}

func (ld loader) isFull() bool { return ld.rules.Load() > mostNodes }

func (ld loader) wait() { ld.running.Wait() }

func (r *reading) result() *reading {
	<-r.done
	return r
}

// start begins to read a folder, unless that has begun.
func (fs *folders) start(w walk, f *folder, searching bool) *reading {
	if f.full != nil {
		return f.full
	}
	earlier := f.search
	if searching && earlier != nil {
		return earlier
	}
	r := &reading{done: make(chan struct{})}
	if searching {
		f.search = r
	} else {
		f.full = r
	}
	if earlier == nil {
		f.how.Setting = fs.settingFor(w, f)
		hasSubfolders := len(fs.seen.Markers(f.Dir).Folders()) > 0
		f.how.Exports = hasSubfolders && fs.mayExport(f, f.how.Setting)
	}
	text := fs.makefileText(f)
	twin := fs.loader.first[text]
	if twin == nil {
		fs.loader.first[text] = r
	}
	q := fs.settings.Request(f.how)
	q.Searching = searching && !fs.request.Marked
	q.Needed = f.needed
	fs.loader.running.Go(func() {
		defer close(r.done)
		defer crash.Recover()
		r.frontDoor = twin != nil && twin.result().frontDoor
		if r.frontDoor || q.Makefiles[0] == "" {
			return
		}
		if earlier != nil {
			earlier.result()
		}
		fs.loader.slots <- struct{}{}
		if !fs.loader.stopped.Load() && !fs.loader.isFull() {
			r.read = fs.reader.Read(q)
			fs.loader.count(r.read)
			r.frontDoor = isFrontDoor(f.Dir, r.read, fs.top.Dir, fs.top.read)
		}
		<-fs.loader.slots
	})
	return r
}

// makefileText returns what tells a folder's makefile from others. For a tree
// of fragments it generates the makefile first.
func (fs *folders) makefileText(f *folder) string {
	if !f.Fragments {
		text, _ := fs.seen.Read(f.Source)
		return text
	}
	path, err := fs.request.Generate(f.Source, fs.seen)
	if err != nil {
		path = ""
	}
	f.how.Makefile = path
	return path
}
