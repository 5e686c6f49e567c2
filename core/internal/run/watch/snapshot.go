// Package watch tells when the files that a build depends on have changed, and which changes are the build's own.
package watch

import (
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// Subject is what a build depends on.
type Subject struct {
	// Sources holds the files that no recipe makes, makefiles among them. Outputs holds those that one does.
	Sources, Outputs map[string]bool
	// Listings are the folders whose names have shaped the graph.
	Listings []observe.Input
	// Tasks holds the folders whose every file counts, down to the next makefile. In the Searched ones, only the names do.
	Tasks, Searched map[string]bool
	Root            string
}

// Add makes another subject part of this one.
func (s *Subject) Add(other Subject) {
	maps.Copy(s.Sources, other.Sources)
	maps.Copy(s.Outputs, other.Outputs)
	maps.Copy(s.Tasks, other.Tasks)
	maps.Copy(s.Searched, other.Searched)
	s.Listings = append(s.Listings, other.Listings...)
}

// snapshot is the state of a subject at one time.
type snapshot struct {
	// files holds each file that exists. One that counts by its name alone has the zero value.
	files map[string]observe.Stat
	// folders holds each folder in which a change may matter.
	folders map[string]bool
}

func (s *Subject) snapshot() snapshot {
	now := snapshot{map[string]observe.Stat{}, map[string]bool{}}
	var paths []fspath.Path
	for _, file := range slices.Sorted(maps.Keys(s.Sources)) {
		paths = append(paths, fspath.Of(file))
	}
	seen := observe.New()
	tree := project.New(s.Root, &project.Place{Dir: s.Root}, seen)
	var walk func(dir string, isTask bool)
	walk = func(dir string, isTask bool) {
		now.folders[dir] = true
		for name, mode := range seen.List(dir) {
			switch file := fspath.Child(dir, name); {
			case isScratch(name) || s.Outputs[file] || tree.GitIgnores(file, mode.IsDir()):
			case mode.IsDir() && (!isTask || project.Makefile(file) == ""):
				walk(file, isTask)
			case !mode.IsDir() && isTask:
				paths = append(paths, fspath.Of(file))
			case !mode.IsDir():
				now.files[file] = observe.Stat{}
			}
		}
	}
	for dir := range s.Searched {
		walk(dir, false)
	}
	for dir := range s.Tasks {
		walk(dir, true)
	}
	for i, stat := range observe.StatAll(paths) {
		if now.folders[paths[i].Dir] = true; stat.Modified != observe.Missing {
			now.files[paths[i].String()] = stat
		}
	}
	for _, listing := range s.Listings {
		now.folders[listing.Path.String()] = true
	}
	return now
}

// isScratch recognises the files of editors and of version control.
func isScratch(name string) bool {
	isVimSwap := name[0] == '.' && strings.HasPrefix(path.Ext(name), ".sw")
	return isVimSwap || strings.HasSuffix(name, "~") || strings.HasPrefix(name, ".#") || name[0] == '#' || slices.Contains(marker.Repositories, name)
}

// changedSince lists the files that have come, gone or been written.
func (s snapshot) changedSince(before snapshot) (files []string) {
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
