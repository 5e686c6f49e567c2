// Package affected finds the targets that changed files reach.
package affected

import (
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/explain/inspection"
	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

type search struct{ *inspection.Inspection }

// Targets lists the targets that the files reach. With goals, it keeps only the targets of those names.
// The warnings say why the answer may be incomplete.
func Targets(inspected *inspection.Inspection, files, goals []string) (targets, warnings []string) {
	in := search{inspected}
	warnings = in.Unreadable()
	uses := in.uses()
	tasks := in.TaskFolders(goals)
	change := report.Change{Files: map[string]bool{}, Folders: map[string]bool{}, Homes: map[string]bool{}}
	for _, name := range files {
		file := in.PathOf(in.Here, name)
		isUsed := uses.add(&change, file)
		home := in.homeOf(file)
		if len(goals) > 0 && tasks[home] {
			change.Homes[home] = true
			isUsed = true
		}
		for _, made := range in.madeByPatternFrom(file) {
			if len(uses.nodes[made]) > 0 {
				change.Files[made] = true
				isUsed = true
			}
		}
		if !isUsed {
			warnings = append(warnings, fspath.Rel(in.Here, file)+" is outside the graph, so no target is listed for it; name it as a prerequisite if a recipe reads it")
		}
	}
	in.addExported(change.Folders)
	return in.Affected(change, goals), warnings
}

// homeOf returns the nearest folder at or above a file that has a makefile.
func (in search) homeOf(file string) string {
	for file != fspath.Parent(file) && in.Linked.Readings[file] == nil && project.Makefile(file) == "" {
		file = fspath.Parent(file)
	}
	return file
}

// addExported adds the folders that get the exports of those whose makefiles have changed.
func (in search) addExported(changed map[string]bool) {
	for _, dir := range slices.Collect(maps.Keys(changed)) {
		if read := in.Linked.Readings[dir]; read != nil && (len(read.Exports.Variables) > 0 || read.Exports.Flags != 0 || len(read.Scopes) > 0) {
			for _, folder := range in.Folders {
				changed[folder.Dir] = changed[folder.Dir] || fspath.Within(dir, folder.Dir)
			}
		}
	}
}

// madeByPatternFrom returns what pattern rules could make from a file that is gone. The graph has lost those edges with the file.
func (in search) madeByPatternFrom(file string) (made []string) {
	if observe.Exists(file) {
		return nil
	}
	for dir, read := range in.Linked.Readings {
		for _, name := range read.MadeFrom(fspath.Rel(dir, file)) {
			made = append(made, path.Clean(fspath.Join(dir, name)))
		}
	}
	return made
}

// uses says what each path means to the graph.
type uses struct {
	// nodes holds the paths of the nodes that are a path, or lead to it by links.
	nodes map[string][]string
	// readers and listers hold the folders whose makefiles read a file, or list a folder.
	readers, listers map[string][]string
	// trees holds the tops of trees of fragments, each with the folder of its sources.
	trees map[string]string
}

func (in search) uses() uses {
	u := uses{map[string][]string{}, map[string][]string{}, map[string][]string{}, map[string]string{}}
	for _, file := range in.Files {
		for _, alias := range inspection.Aliases(file.String()) {
			u.nodes[alias] = append(u.nodes[alias], file.String())
		}
	}
	for dir, read := range in.Linked.Readings {
		for _, input := range read.Inputs {
			users := u.readers
			if input.Kind == observe.Entries {
				users = u.listers
			}
			for _, alias := range inspection.Aliases(in.PathOf(dir, input.Path.String())) {
				users[alias] = append(users[alias], dir)
			}
		}
	}
	for _, folder := range in.Folders {
		if cache.FragmentFile.Is(folder.Makefile) {
			u.trees[folder.Dir] = fspath.Parent(folder.Source)
		}
	}
	return u
}

// add puts a changed file into change, and reports whether the graph has any use for it.
func (u uses) add(change *report.Change, file string) (used bool) {
	mark := func(set map[string]bool, keys []string) {
		for _, key := range keys {
			set[key], used = true, true
		}
	}
	info, err := os.Stat(file)
	mark(change.Files, u.nodes[file])
	mark(change.Folders, u.readers[file])
	if err != nil || info.IsDir() { // git names a submodule as a whole, and so may a user a deleted folder
		for below := range u.nodes {
			if fspath.Within(file, below) {
				mark(change.Files, u.nodes[below])
			}
		}
		for below := range u.readers {
			if fspath.Within(file, below) {
				mark(change.Folders, u.readers[below])
			}
		}
	}
	// A folder that is a prerequisite changes with its entries. A wildcard may have lost a file, with its folders.
	for dir, gone := fspath.Parent(file), err != nil; ; dir = fspath.Parent(dir) {
		mark(change.Files, u.nodes[dir])
		if gone {
			mark(change.Folders, u.listers[dir])
		}
		if observe.Exists(dir) || dir == fspath.Parent(dir) {
			break
		}
	}
	for top, sources := range u.trees {
		if (strings.HasSuffix(file, ".mk") || path.Base(file) == marker.DeclaredTop) && fspath.Within(sources, file) {
			mark(change.Folders, []string{top})
		}
	}
	return used
}
