package linker

import (
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/locate/marker"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// This file links makefiles as targets: included or generated.

// linkMakefiles returns the edges to those makefiles of f that have a rule.
func (l *linker) linkMakefiles(f *folder) []graph.Edge {
	var edges []graph.Edge
	for _, makefile := range f.read.Makefiles {
		own, path := f.finder.Find(makefile.Name), f.path(makefile.Name)
		hasRule := own.Recipe.Origin != rules.NoRecipe || len(own.Prereqs) > 0
		if !hasRule {
			_, hasRule = l.owner(question{f, own, path, included})
		}
		if hasRule {
			edges = append(edges, l.resolve(f, makefile.Name, included))
		} else if makefile.Missing && !makefile.Optional {
			f.unsure = true // its make has an error to show
		}
	}
	return edges
}

// activate notes that a sub-make may run in f, whose makefiles must then be up to date.
func (l *linker) activate(f *folder) {
	if f.active || f == l.top {
		return
	}
	f.active = true
	entry := &l.graph.Folders[l.enroll(f)]
	entry.Led = l.ledBy(f.Dir) != nil
	entry.Held = entry.Led || l.Called && l.top.callsInto(f.Dir)
	f.unsure = l.seesScopedExport(f)
	if entry.Held {
		return
	}
	if f.read.Problem != reader.NoProblem { // another makefile may mend it
		if c, ok := l.owner(question{f, &implicit.Found{Rule: rules.Rule{Name: f.makefile}}, f.Source, included}); ok {
			l.addSetup(c, f.Source)
		}
		return
	}
	if edges := l.linkMakefiles(f); len(edges) > 0 {
		id := l.newNode(f, "", f.Source, graph.Makefiles|graph.Phony|graph.Declared)
		l.graph.Nodes[id].Edges = edges
		l.graph.Setup = append(l.graph.Setup, graph.Edge{To: id, Kind: graph.Crossing})
	}
}

func (l *linker) addSetup(c claim, path string) {
	c.noteAsked(c.name)
	l.activate(c.folder)
	l.graph.Setup = append(l.graph.Setup, graph.Edge{To: l.node(c.folder, c.name, path), Kind: graph.Crossing})
}

// seesScopedExport reports whether a recipe of the top may give f's makefile
// other variables than those it was read with.
func (l *linker) seesScopedExport(f *folder) bool {
	return slices.ContainsFunc(l.top.read.Scoped, func(name string) bool {
		l.sensed[name] = true
		exported := l.below.Has(name) || slices.Contains(l.top.read.ScopedExports, name)
		return exported && (f.read.Seen.Any || slices.Contains(f.read.Seen.Names, name))
	})
}

// lost handles a name with neither file nor rule. A makefile that has yet to be
// generated may have the rule; failing that, the user gets a hint.
func (l *linker) lost(asker *folder, file string) {
	l.missing = true
	places := l.project.Above(fspath.Parent(file))
	if l.watching > 0 {
		return
	}
	if len(places) == 0 {
		if !l.guessed && !l.Called {
			l.hintAbove(file)
		}
		return
	}
	nearest := l.folderAt(places[0])
	if nearest != asker && nearest.read != nil && l.ledBy(nearest.Dir) == nil {
		nearest.noteAsked(fspath.Rel(nearest.Dir, file))
		l.activate(nearest)
	}
	next, _, deeper := strings.Cut(fspath.Rel(nearest.Dir, file), "/")
	if !deeper || l.seen.Markers(fspath.Child(nearest.Dir, next)).Has(marker.Ignore) {
		return
	}
	if !l.generateMakefile(nearest, next) && !l.guessed {
		l.hint(l.wayDown(fspath.Child(nearest.Dir, next), file))
	}
}

func (l *linker) generateMakefile(parent *folder, subfolder string) bool {
	if !l.load(parent) || parent.read.Problem != reader.NoProblem || l.ledBy(fspath.Child(parent.Dir, subfolder)) != nil {
		return false
	}
	for _, name := range marker.Makefiles {
		path := parent.path(subfolder + "/" + name)
		for _, place := range l.project.Above(parent.Dir) {
			f := l.folderAt(place)
			if f != parent && !l.consults(f, question{asker: parent, path: path}, false) {
				continue
			}
			for _, spelled := range f.spellings(path) {
				if found := f.finder.Find(spelled); found.Recipe.Origin == rules.Written && !found.CatchAll && !found.Recipe.Idle {
					l.addSetup(claim{f, spelled}, path)
					return true
				}
			}
		}
	}
	return false
}
