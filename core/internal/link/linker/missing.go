package linker

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// This file handles a name with neither file nor recipe. A makefile that is yet to come may have the rule.

func (l *linker) noteMissing(q question, id graph.NodeID, file string) {
	isDeclared := l.draft.Nodes[id].Is(graph.Declared)
	if q.use != needed {
		if !isDeclared {
			l.draft.Nodes[id].Traits |= graph.Optional
		}
		return
	}
	var isGenerated bool
	if isDeclared {
		isGenerated = l.awaitsMakefile(q.walk, file)
	} else {
		isGenerated = l.lookForMakefile(q.walk, q.asker, file)
	}
	if !isGenerated && l.mayArrive(q.walk, q.asker, id, file) {
		l.draft.Nodes[id].Traits |= graph.Awaited
	}
}

// lookForMakefile has a makefile generated that may have the rule. Failing that, the user gets a hint.
func (l *linker) lookForMakefile(w walk, asker *folder, file string) (isGenerated bool) {
	fs := l.folders
	makeWouldStop := !w.ran.step
	if makeWouldStop {
		l.found.hasMissing = true
	}
	if w.watching {
		return false
	}
	nearest := fs.nearest(file)
	if nearest == nil {
		if makeWouldStop && !l.request.Caller.Exists {
			l.hintAbove(file)
		}
		return false
	}
	if nearest != asker && nearest.read != nil && !l.calls.haveRun(w, nearest.Dir) {
		nearest.noteAsked(fspath.Rel(nearest.Dir, file))
		l.activateFirst(w, nearest)
	}
	subfolder, _, isDeeper := strings.Cut(fspath.Rel(nearest.Dir, file), "/")
	below := fspath.Child(nearest.Dir, subfolder)
	if !isDeeper || fs.seen.Markers(below).Has(marker.Ignore) {
		return false
	}
	isGenerated = l.generateMakefile(w, nearest, subfolder)
	if !isGenerated && !w.ran.step {
		l.found.hint(fs.chooser.WayDown(below, file))
	}
	return isGenerated
}

func (l *linker) hintAbove(file string) {
	way := l.folders.chooser.WayAbove(file)
	if l.found.hint(way) {
		l.found.above = append(l.found.above, way)
	}
}

// awaitsMakefile reports whether a missing file lies in a folder whose makefile has yet to be generated.
func (l *linker) awaitsMakefile(w walk, file string) bool {
	nearest := l.folders.nearest(file)
	if nearest == nil || nearest.read == nil || w.watching || marker.IsMakefile(path.Base(file)) {
		return false
	}
	subfolder, _, isDeeper := strings.Cut(fspath.Rel(nearest.Dir, file), "/")
	return isDeeper && l.generateMakefile(w, nearest, subfolder)
}

// generateMakefile adds the subfolder's makefile to the setup, if a makefile above has a rule for it.
func (l *linker) generateMakefile(w walk, parent *folder, subfolder string) bool {
	fs := l.folders
	if !fs.load(w, parent) || !parent.isReadable() || l.calls.haveRun(w, fspath.Child(parent.Dir, subfolder)) {
		return false
	}
	for _, name := range marker.Makefiles {
		file := parent.path(subfolder + "/" + name)
		for _, place := range fs.project.Above(parent.Dir) {
			f := fs.at(place)
			if f != parent && !l.owners.consults(f, question{w, parent, withoutRule(""), file, needed}, false) {
				continue
			}
			for _, spelled := range f.spellings(file) {
				found := f.find(w, spelled)
				if found.Recipe.Origin == rules.Written && !found.CatchAll && !found.Recipe.Idle {
					l.addSetup(w, builder{folder: f, name: spelled}, file)
					return true
				}
			}
		}
	}
	return false
}

// mayArrive reports whether the build may bring a makefile for a missing file
// that has no recipe, as fetching a submodule does.
func (l *linker) mayArrive(w walk, asker *folder, id graph.NodeID, file string) bool {
	node := &l.draft.Nodes[id]
	callMayBuildIt := l.request.Caller.Exists || w.watching || len(w.ran.calls) > 0
	if callMayBuildIt || node.Is(graph.Recipe|graph.Phony|graph.DoubleColon) || !fspath.Within(l.request.Root, file) {
		return false
	}
	followsStep := w.ran.step && !node.Is(graph.Declared)
	needsRecipe := slices.ContainsFunc(node.Edges, func(e graph.Edge) bool { return l.draft.Nodes[e.To].Is(graph.Recipe) })
	if !followsStep && !needsRecipe || asker.finder.Resembles(node.Name, true) {
		return false
	}
	return len(l.folders.seen.List(fspath.Parent(file))) == 0
}
