package affected

import (
	"os"
	"path"
	"strings"

	"autorecurse/core/internal/explain/inspection"
	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// uses says what each path means to the graph.
type uses struct {
	// nodes holds the paths of the files that are a path, or lead to it by links.
	nodes map[string][]string
	// readers and listers hold the folders whose makefiles read a file, or list a folder.
	readers, listers map[string][]string
	// trees holds the tops of trees of fragments, each with the folder of its sources.
	trees map[string]string
}

func usesOf(in *inspection.Inspection) uses {
	u := uses{map[string][]string{}, map[string][]string{}, map[string][]string{}, map[string]string{}}
	for id := range in.Nodes {
		if in.Nodes[id].Is(graph.Phony) { // a folder may have the name of a goal
			continue
		}
		file := in.Path(graph.NodeID(id))
		for _, alias := range inspection.Aliases(file) {
			u.nodes[alias] = append(u.nodes[alias], file)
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

// use is how much the graph knows of a file.
type use uint8

const (
	unused use = iota
	// byFolder says that it only knows a folder above or below the file.
	byFolder
	byName
)

// add puts a changed file into change. Relisted gets the folders whose wildcards may have lost it.
func (u uses) add(change *report.Change, relisted map[string]bool, file string) (known use) {
	mark := func(how use, set map[string]bool, keys []string) {
		for _, key := range keys {
			set[key] = true
			known = max(known, how)
		}
	}
	info, err := os.Stat(file)
	isGone := err != nil
	mark(byName, change.Files, u.nodes[file])
	mark(byName, change.Folders, u.readers[file])
	if isGone || info.IsDir() { // git names a submodule as a whole, and so may a user a deleted folder
		for below := range u.nodes {
			if fspath.Within(file, below) {
				mark(byFolder, change.Files, u.nodes[below])
			}
		}
		for below := range u.readers {
			if fspath.Within(file, below) {
				mark(byFolder, change.Folders, u.readers[below])
			}
		}
	}
	// A folder that is a prerequisite changes with its entries. A wildcard may have lost a file, with its folders.
	for dir := fspath.Parent(file); ; dir = fspath.Parent(dir) {
		mark(byFolder, change.Files, u.nodes[dir])
		if isGone {
			mark(byFolder, change.Folders, u.listers[dir])
			mark(byFolder, relisted, u.listers[dir])
		}
		if observe.Exists(dir) || dir == fspath.Parent(dir) {
			break
		}
	}
	mayBeFragment := strings.HasSuffix(file, ".mk") || path.Base(file) == marker.DeclaredTop
	for top, sources := range u.trees {
		if mayBeFragment && fspath.Within(sources, file) {
			mark(byName, change.Folders, []string{top})
		}
	}
	return known
}
