package linker

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// This file links makefiles as targets: included or generated.

// linkMakefiles returns the edges to those makefiles of f that have a rule.
func (l *linker) linkMakefiles(f *folder) []graph.Edge {
	var edges []graph.Edge
	plainDepfiles := f.read.HasPlainDepfiles() && f.read.Default.Origin == rules.NoRecipe
	for _, file := range f.read.Makefiles {
		if plainDepfiles && file.Optional && makefile.NamesDepfile(file.Name) && !strings.Contains(file.Name, "/") {
			continue // its compiler writes it
		}
		own, path := f.finder.Find(file.Name), f.path(file.Name)
		hasRule := own.Recipe.Origin != rules.NoRecipe || len(own.Prereqs) > 0
		if !hasRule {
			hasRule = l.builderOf(question{f, own, path, includeUse(file)}).folder != nil
		}
		if hasRule {
			edges = append(edges, l.resolve(f, file.Name, includeUse(file)))
		} else if file.Missing && !file.Optional {
			f.unsure = true // its make has an error to show
		}
	}
	return edges
}

func includeUse(makefile rules.Makefile) use {
	if makefile.Optional {
		return optionalInclude
	}
	return included
}

// activate notes that a sub-make may run in f, whose makefiles must then be up to date.
func (l *linker) activate(f *folder) {
	if f.active || f == l.top {
		return
	}
	f.active = true
	id := l.enroll(f)
	entry := &l.graph.Folders[id]
	entry.CallInRun = l.builtByNow(f.Dir)
	entry.CallInCharge = entry.CallInRun || l.Called && l.top.callsInto(f.Dir)
	l.doubt(f, f, f.read.Unwatchable)
	if entry.CallInCharge {
		return
	}
	if f.read.Problem != reader.NoProblem { // another makefile may mend it
		if c := l.builderOf(question{f, &implicit.Found{Rule: rules.Rule{Name: f.makefile}}, f.Source, included}); c.folder != nil {
			l.addSetup(c, f.Source)
		}
		return
	}
	if edges := l.linkMakefiles(f); len(edges) > 0 {
		id := l.newNode(f, "", f.Source, graph.Makefiles|graph.Phony|graph.Declared)
		l.graph.Nodes[id].Edges, l.graph.Nodes[id].Setting = edges, f.setting
		l.graph.Setup = append(l.graph.Setup, graph.Edge{To: id, Kind: graph.Crossing})
	}
}

func (l *linker) addSetup(c claim, path string) {
	c.noteAsked(c.name)
	l.activate(c.folder)
	id := l.node(c.folder, c.name, path)
	l.noteSetting(c.folder, id)
	l.graph.Setup = append(l.graph.Setup, graph.Edge{To: id, Kind: graph.Crossing})
}

// mayArrive reports whether the build may bring a makefile for a missing file
// that has no recipe, as fetching a submodule does.
func (l *linker) mayArrive(asker *folder, id graph.NodeID, path string) bool {
	node := &l.graph.Nodes[id]
	if node.Is(graph.Recipe|graph.Phony|graph.DoubleColon) || l.Called || l.watching > 0 || len(l.callers) > 0 || !fspath.Within(l.Root, path) {
		return false
	}
	follows := l.stepped && !node.Is(graph.Declared) || slices.ContainsFunc(node.Edges, func(e graph.Edge) bool { return l.graph.Nodes[e.To].Is(graph.Recipe) })
	if !follows || asker.finder.Resembles(node.Name, true) {
		return false
	}
	return len(l.seen.List(fspath.Parent(path))) == 0
}

// orderAfterMakefiles has each sub-make wait for those of its makefiles that
// other folders build, since an earlier goal such as distclean may delete them.
func (l *linker) orderAfterMakefiles() {
	g := l.graph
	needs := map[graph.FolderID][]graph.NodeID{}
	for _, setup := range g.Setup {
		for _, e := range g.Nodes[setup.To].Edges {
			if node := &g.Nodes[setup.To]; node.Is(graph.Makefiles) && e.Is(graph.Crossing) && !e.Is(graph.Dropped) {
				needs[node.Folder] = append(needs[node.Folder], e.To)
			}
		}
	}
	// What a makefile is made from must not wait for one, or the edges could close a cycle.
	feeds := g.Reach(graph.Ends(g.Setup)...)
	for i := range g.Nodes {
		if node := &g.Nodes[i]; node.Setting != exports.Typed && !feeds[graph.NodeID(i)] {
			for _, makefile := range needs[node.Folder] {
				node.Edges = append(node.Edges, graph.Edge{To: makefile, Kind: graph.Crossing | graph.Added | graph.OrderOnly | graph.ForMakefile})
			}
		}
	}
}

// lost handles a name with neither file nor rule. A makefile that has yet to be
// generated may have the rule; failing that, the user gets a hint.
func (l *linker) lost(asker *folder, file string) (generated bool) {
	l.missing = l.missing || !l.stepped
	places := l.project.Above(fspath.Parent(file))
	if l.watching > 0 {
		return false
	}
	if len(places) == 0 {
		if !l.stepped && !l.Called {
			if way := l.chooser.WayAbove(file); l.hint(way) {
				l.above = append(l.above, way)
			}
		}
		return false
	}
	nearest := l.folderAt(places[0])
	if nearest != asker && nearest.read != nil && !l.builtByNow(nearest.Dir) {
		nearest.noteAsked(fspath.Rel(nearest.Dir, file))
		l.activate(nearest)
	}
	next, _, deeper := strings.Cut(fspath.Rel(nearest.Dir, file), "/")
	if !deeper || l.seen.Markers(fspath.Child(nearest.Dir, next)).Has(marker.Ignore) {
		return false
	}
	if generated = l.generateMakefile(nearest, next); !generated && !l.stepped {
		l.hint(l.chooser.WayDown(fspath.Child(nearest.Dir, next), file))
	}
	return generated
}

// awaitsMakefile reports whether a missing file lies in a folder whose makefile has yet to be generated.
func (l *linker) awaitsMakefile(file string) bool {
	places := l.project.Above(fspath.Parent(file))
	if len(places) == 0 || l.watching > 0 {
		return false
	}
	next, _, deeper := strings.Cut(fspath.Rel(places[0].Dir, file), "/")
	nearest := l.folderAt(places[0])
	return deeper && nearest.read != nil && !marker.IsMakefile(path.Base(file)) && l.generateMakefile(nearest, next)
}

func (l *linker) generateMakefile(parent *folder, subfolder string) bool {
	if !l.load(parent) || parent.read.Problem != reader.NoProblem || l.builtByNow(fspath.Child(parent.Dir, subfolder)) {
		return false
	}
	for _, name := range marker.Makefiles {
		file := parent.path(subfolder + "/" + name)
		for _, place := range l.project.Above(parent.Dir) {
			f := l.folderAt(place)
			if f != parent && !l.consults(f, question{parent, &implicit.Found{}, file, needed}, false) {
				continue
			}
			for _, spelled := range f.spellings(file) {
				if found := f.finder.Find(spelled); found.Recipe.Origin == rules.Written && !found.CatchAll && !found.Recipe.Idle {
					l.addSetup(claim{folder: f, name: spelled}, file)
					return true
				}
			}
		}
	}
	return false
}

// hint says where empty makefiles would let the walk reach the one that builds a file.
func (l *linker) hint(w consult.Way) (given bool) {
	if len(w.Gaps) > 0 {
		l.notice(fmt.Sprintf("%s may build %s but is out of reach; %s", l.literal(w.Builder), l.literal(w.File), w.Remedy(l.top.Dir)))
	}
	return len(w.Gaps) > 0
}
