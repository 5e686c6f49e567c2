package linker

import (
	"slices"
	"strings"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// This file links makefiles as targets.

// linkMakefiles returns the edges to those makefiles of f that have a rule.
func (l *linker) linkMakefiles(w walk, f *folder) []graph.Edge {
	var edges []graph.Edge
	plainDepfiles := f.read.HasPlainDepfiles() && f.read.Default.Origin == rules.NoRecipe
	for _, file := range f.read.Makefiles {
		isOwnDepfile := file.Optional && makefile.NamesDepfile(file.Name) && !strings.Contains(file.Name, "/")
		if plainDepfiles && isOwnDepfile {
			continue // its compiler writes it
		}
		q := question{w, f, f.find(w, file.Name), f.path(file.Name), included}
		if file.Optional {
			q.use = optionalInclude
		}
		hasOwnRule := q.own.Recipe.Origin != rules.NoRecipe || len(q.own.Prereqs) > 0
		if hasOwnRule || l.owners.builderOf(q).folder != nil {
			edges = append(edges, l.resolve(w, f, file.Name, q.use))
		} else if file.Missing && !file.Optional {
			f.hasError = true
		}
	}
	return edges
}

// activate notes that a sub-make may run in f, whose makefiles must then be up to date.
func (l *linker) activate(w walk, f *folder) {
	if f.active || f == l.folders.top {
		return
	}
	f.active = true
	id := l.draft.enroll(f)
	l.draft.noWitness(f, f, f.read.Unwatchable)
	if len(l.calls.done(w, f)) > 0 { // its make has remade the makefiles
		l.draft.Folders[id].CallInCharge = true
		l.draft.Folders[id].CallInRun = l.calls.haveRun(w, f.Dir)
		return
	}
	l.activateExporters(w, f)
	if !f.isReadable() { // another makefile may mend it
		b := l.owners.builderOf(question{w, f, withoutRule(f.how.Makefile), f.Source, included})
		if b.folder != nil {
			l.addSetup(w, b, f.Source)
		}
		return
	}
	edges := l.linkMakefiles(w, f)
	if len(edges) == 0 {
		return
	}
	makefiles := l.draft.addNode(f, "", f.Source, graph.Makefiles|graph.Phony|graph.Declared)
	l.draft.Nodes[makefiles].Edges = edges
	l.draft.Nodes[makefiles].Setting = f.how.Setting
	l.draft.Setup = append(l.draft.Setup, graph.Edge{To: makefiles, Kind: graph.Crossing})
}

// activateFirst is activate for a folder whose makefiles the graph depends on.
func (l *linker) activateFirst(w walk, f *folder) {
	l.activate(w, f)
	if f.enrolled {
		l.draft.Folders[f.id].RemakesFirst = true
	}
}

// activateExporters has the includes of the makefiles above f remade before their exports reach it.
func (l *linker) activateExporters(w walk, f *folder) {
	fs := l.folders
	if l.request.Purpose != Build {
		return
	}
	for _, above := range fs.above(f) {
		hasHadItsTurn := l.request.Caller.LinksAgain && fspath.Within(above.Dir, fs.top.Dir)
		if above == fs.top || hasHadItsTurn || above.Fragments || fs.isPart(above, f) {
			continue
		}
		outline := fs.outlineOf(above)
		if !outline.Includes || !outline.MayExport() && !outline.MayMissInclude() || !fs.load(w, above) || !above.isReadable() {
			continue
		}
		made := l.owners.madeIncludesOf(above)
		if made.exist && (made.someMissing || len(above.read.Exports.Variables) > 0) {
			l.activateFirst(w, above)
		}
	}
}

// addSetup has a makefile built, by another, before the graph holds.
func (l *linker) addSetup(w walk, b builder, path string) {
	b.folder.noteAsked(b.name)
	l.activateFirst(w, b.folder)
	id := l.node(w, b.folder, b.name, path)
	l.draft.noteSetting(w, id)
	l.draft.Setup = append(l.draft.Setup, graph.Edge{To: id, Kind: graph.Crossing})
}

// orderAfterMakefiles has each sub-make wait for those of its makefiles that
// other folders build, since an earlier goal such as distclean may delete them.
func orderAfterMakefiles(g *graph.Graph) {
	needs := map[graph.FolderID][]graph.Edge{}
	for _, setup := range g.Setup {
		makefiles := &g.Nodes[setup.To]
		for _, e := range makefiles.Edges {
			if makefiles.Is(graph.Makefiles) && e.Is(graph.Crossing) && !e.Is(graph.Dropped) {
				order := graph.Edge{To: e.To, Kind: graph.Crossing | graph.Added | graph.OrderOnly | graph.ForMakefile}
				needs[makefiles.Folder] = append(needs[makefiles.Folder], order)
			}
		}
	}
	// What a makefile is made from must not wait for one, or the edges could close a cycle.
	feeds := g.Reach(graph.Ends(g.Setup)...)
	for i := range g.Nodes {
		node := &g.Nodes[i]
		isGoal := node.Setting != exports.Typed
		if isGoal && !feeds[graph.NodeID(i)] {
			node.Edges = append(slices.Clip(node.Edges), needs[node.Folder]...)
		}
	}
}
