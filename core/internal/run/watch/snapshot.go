// Package watch tells when the files that a build depends on have changed, and which changes are the build's own.
//
// It compares stamps now and then, which works on any disk. The system's events only hurry that comparison.
package watch

import (
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// Subject is what a build depends on.
type Subject struct {
	// Sources holds the files that no recipe makes, makefiles among them. Outputs holds those that one does.
	Sources, Outputs map[string]bool
	// Called holds the sources that a hand-written call builds from.
	Called map[string]bool
	// Listings are the folders whose names have shaped the graph.
	Listings []observe.Input
	// Folders holds those whose other files count too, unless git ignores them.
	Folders map[string]Extent
	Root    string
}

// Extent says which files below a folder count.
type Extent uint8

// The extents.
const (
	Names    Extent = 1 << iota // only the coming and going of any file
	OwnFiles                    // all down to the next makefile
	AllFiles
)

// NewSubject returns an empty one.
func NewSubject(root string) Subject {
	return Subject{Sources: map[string]bool{}, Outputs: map[string]bool{}, Called: map[string]bool{}, Folders: map[string]Extent{}, Root: root}
}

// Add makes another subject part of this one.
func (s *Subject) Add(other Subject) {
	maps.Copy(s.Sources, other.Sources)
	maps.Copy(s.Outputs, other.Outputs)
	maps.Copy(s.Called, other.Called)
	maps.DeleteFunc(s.Sources, func(file string, _ bool) bool { return s.Outputs[file] })
	for dir, extent := range other.Folders {
		s.Folders[dir] |= extent
	}
	s.Listings = append(s.Listings, other.Listings...)
}

// snapshot is the state of a subject at one time.
type snapshot struct {
	// files holds each file that exists. One that counts by its name alone has the zero value.
	files map[string]observe.Stat
	// folders holds each folder in which a change may matter.
	folders map[string]bool
	// paths lists the folders and then, from firstFile on, the files. Stamps has theirs.
	paths     []fspath.Path
	stamps    []digest.Sum
	firstFile int
}

// walk collects the files below a subject's folders.
type walk struct {
	*Subject
	seen    *observe.Observer
	tree    *project.Project
	visited map[string]Extent
	// byContent and byName hold the files that count.
	byContent, byName map[string]bool
}

func (w *walk) visit(dir string, extent Extent) {
	if w.visited[dir]&extent == extent {
		return
	}
	w.visited[dir] |= extent
	for name, mode := range w.seen.List(dir) {
		file := fspath.Child(dir, name)
		switch {
		case isScratch(name) || w.Outputs[file] || w.tree.GitIgnores(file, mode.IsDir()):
		case mode.IsDir() && project.Makefile(file) != "":
			w.visit(file, extent&^OwnFiles)
		case mode.IsDir():
			w.visit(file, extent)
		case extent == Names:
			w.byName[file] = true
		default:
			w.byContent[file] = true
		}
	}
}

func (s *Subject) snapshot() snapshot {
	start := time.Now()
	seen := observe.New()
	w := walk{s, seen, project.New(s.Root, &project.Place{Dir: s.Root}, seen), map[string]Extent{}, maps.Clone(s.Sources), map[string]bool{}}
	for dir, extent := range s.Folders {
		w.visit(dir, extent)
	}
	now := snapshot{files: map[string]observe.Stat{}, folders: map[string]bool{}}
	for dir := range w.visited {
		now.folders[dir] = true
	}
	for _, listing := range s.Listings {
		now.folders[listing.Path.String()] = true
	}
	for file := range w.byName {
		now.files[file] = observe.Stat{}
	}
	// A folder's stamp is taken after its listing, so only one that had settled by then can be trusted.
	for _, dir := range slices.Sorted(maps.Keys(now.folders)) {
		stat := observe.StatOf(dir)
		if !stat.SettledBy(start) {
			stat.Stamp = 0
		}
		now.paths = append(now.paths, fspath.Of(dir))
		now.stamps = append(now.stamps, stat.Stamp)
	}
	now.firstFile = len(now.paths)
	now.addFiles(w.byContent, s.Sources)
	return now
}

func (s *snapshot) addFiles(files, sources map[string]bool) {
	outputs := ownOutputs()
	var paths []fspath.Path
	for _, file := range slices.Sorted(maps.Keys(files)) {
		if sources[file] || !isAmong(file, outputs) {
			paths = append(paths, fspath.Of(file))
		}
	}
	for i, stat := range observe.StatAll(paths) {
		s.folders[paths[i].Dir] = true
		s.stamps = append(s.stamps, stat.Stamp)
		if stat.Modified != observe.Missing {
			s.files[paths[i].String()] = stat
		}
	}
	s.paths = append(s.paths, paths...)
}

// hasStamp reports whether a file exists, and counts by more than its name.
func (s *snapshot) hasStamp(file string) bool { return s.files[file].Stamp != 0 }

// restamp takes new stamps of the files, which costs one stat each and starts no process.
// It fails if a folder has changed, since that may have gained a file.
func (s *snapshot) restamp() (hasChanged, ok bool) {
	for i, stat := range observe.StatAll(s.paths) {
		if stat.Stamp == s.stamps[i] {
			continue
		}
		if i < s.firstFile || stat.Modified == observe.Missing {
			return true, false
		}
		if !hasChanged { // an earlier state shares them
			s.files = maps.Clone(s.files)
			s.stamps = slices.Clone(s.stamps)
		}
		hasChanged = true
		s.files[s.paths[i].String()] = stat
		s.stamps[i] = stat.Stamp
	}
	return hasChanged, true
}

// byproducts are the endings of the files that tools write, and nobody edits.
var byproducts = []string{".o", ".obj", ".a", ".so", ".lo", ".la", ".Po", ".Plo", ".pyc", ".class", ".gcda", ".gcno", ".log", ".tmp"}

// isScratch recognises those, and the files of editors and of version control.
func isScratch(name string) bool {
	isVimSwap := name[0] == '.' && strings.HasPrefix(path.Ext(name), ".sw")
	isEditors := isVimSwap || strings.HasSuffix(name, "~") || strings.HasPrefix(name, ".#") || name[0] == '#'
	isTools := slices.Contains(byproducts, path.Ext(name)) || name == "__pycache__"
	return isEditors || isTools || slices.Contains(marker.Repositories, name)
}

// ownOutputs returns the regular files that this process prints to.
func ownOutputs() (outputs []os.FileInfo) {
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		info, err := stream.Stat()
		if err == nil && info.Mode().IsRegular() {
			outputs = append(outputs, info)
		}
	}
	return outputs
}

func isAmong(file string, others []os.FileInfo) bool {
	if len(others) == 0 { // spare the stat
		return false
	}
	info, err := os.Stat(file)
	return err == nil && slices.ContainsFunc(others, func(other os.FileInfo) bool { return os.SameFile(other, info) })
}

// changedSince lists the files that have come, gone or been written.
func (s *snapshot) changedSince(before *snapshot) (files []string) {
	for file, stat := range s.files {
		if old, existed := before.files[file]; !existed || old.Stamp != stat.Stamp {
			files = append(files, file)
		}
	}
	for file := range before.files {
		if _, exists := s.files[file]; !exists {
			files = append(files, file)
		}
	}
	slices.Sort(files)
	return files
}
