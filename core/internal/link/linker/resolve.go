package linker

import (
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/rules"
)

// This file leads a name to its node, in the asker's folder or in another.

// resolve returns the edge for a name as the asker spells it.
func (l *linker) resolve(w walk, asker *folder, name string, use use) graph.Edge {
	e, known := asker.resolved[name]
	if !known {
		e = l.resolveAnew(w, asker, name, use)
		asker.resolved[name] = e
	}
	if use == needed {
		l.draft.Nodes[e.To].Traits &^= graph.Optional
	}
	return e
}

func (l *linker) resolveAnew(w walk, asker *folder, name string, use use) graph.Edge {
	everywhere, hasEllipsis := cutEllipsis(name)
	if hasEllipsis && !asker.takesEllipsis(w, everywhere) {
		return l.linkEverywhere(w, asker, everywhere)
	}
	q := question{w, asker, asker.find(w, name), asker.path(name), use}
	if e, isDefaultGoal := l.linkDefaultGoal(q); isDefaultGoal {
		return e
	}
	if e, delegated := l.askOthers(q); delegated {
		return e
	}
	path := q.path
	if place, found := l.searchVPath(q); found {
		if l.takesRuleAt(q, place) {
			e := l.resolve(w, asker, place, use)
			asker.resolved[name] = e
			l.extend(w, asker, name, e.To)
			return e
		}
		path = asker.path(place)
	} else if place, found := asker.findLibrary(q.own); found {
		path = asker.path(place)
	}
	id := l.node(w, asker, name, path)
	hasRule := l.draft.Nodes[id].Is(graph.Recipe | graph.Phony | graph.Unsure)
	if !hasRule && !l.folders.project.Exists(path) {
		l.noteMissing(q, id, path)
	}
	return graph.Edge{To: id}
}

// askOthers returns the edge to a name if another makefile builds it, or the file that it links to.
func (l *linker) askOthers(q question) (e graph.Edge, delegated bool) {
	q.walk = l.withVariablesFor(q)
	b := l.owners.builderOf(q)
	if b.folder == nil && lacksRecipe(q.own) {
		if target, isLink := l.folders.project.Follow(q.path); isLink {
			q.path = target
			b = l.owners.builderOf(q)
		}
	}
	if b.folder == nil {
		return e, false
	}
	l.owners.explain(b.folder, "builds", q.path, b.why)
	return l.delegate(q, b), true
}

// withVariablesFor adds what the asker, and the makefiles above the file, export for it.
func (l *linker) withVariablesFor(q question) walk {
	w := q.walk.withVariablesOf(q.asker, q.own.Name)
	f := l.folders.nearest(q.path)
	if f == nil || f.Place == q.asker.Place || !strings.Contains(q.own.Name, "/") {
		return w
	}
	for _, above := range l.folders.above(f) {
		if above.Place != q.asker.Place && above.read != nil {
			w = w.withVariablesFor(above, q.path)
		}
	}
	return w
}

// delegate returns the edge to a name that another makefile builds.
func (l *linker) delegate(q question, b builder) graph.Edge {
	if !q.walk.watching {
		b.folder.noteAsked(b.name)
		l.activate(q.walk, b.folder)
	}
	e := graph.Edge{To: l.node(q.walk, b.folder, b.name, q.path), Kind: graph.Crossing, Name: q.own.Name}
	l.makeGoal(q.walk, e.To)
	if q.own.Phony {
		e.Kind |= graph.Forcing
	}
	q.asker.resolved[q.own.Name] = e
	if b.folder != q.asker {
		l.extend(q.walk, q.asker, q.own.Name, e.To)
	}
	return e
}

// makeGoal makes a node a goal of its folder's make, with what a witness has shown it to need from other folders.
func (l *linker) makeGoal(w walk, id graph.NodeID) {
	l.draft.makeGoal(w, id)
	f := l.draft.folderOf(id)
	goal := l.draft.Nodes[id].Name
	extras := f.extras[goal]
	delete(f.extras, goal)
	for _, name := range extras {
		e := l.resolve(w, f, name, optional)
		if e.Is(graph.Crossing) {
			l.draft.addEdge(id, e)
		}
	}
}

// prefetch starts to read the makefile that a name is about to lead to.
func (l *linker) prefetch(w walk, asker *folder, name string) {
	if !strings.Contains(name, "/") || strings.Contains(name, ellipsis) {
		return
	}
	fs := l.folders
	path := asker.path(name)
	f := fs.nearest(path)
	if f == nil || f.Place == asker.Place || f.read != nil || f.full != nil {
		return
	}
	if fs.isPart(f, asker) || l.calls.hasStepInto(asker, f.Dir) || l.calls.leaveTo(w, f, path) {
		return
	}
	own := asker.find(w, name)
	buildsItself := own.Recipe.Origin == rules.Written && !isEmptyPattern(own) || own.DoubleColon
	if !buildsItself || l.mayWatch(asker, own, f) {
		fs.prepare(f, path, true)
		fs.start(l.withVariablesFor(question{w, asker, own, path, needed}), f, false)
	}
}

// searchVPath returns where the search path has a name that is missing from the asker's folder.
func (l *linker) searchVPath(q question) (place string, found bool) {
	f := q.asker
	places := slices.DeleteFunc(f.finder.Locations(q.own.Name), func(place string) bool { return place == q.own.Name })
	if len(places) == 0 || q.own.Phony || l.folders.project.Exists(q.path) {
		return "", false
	}
	for _, place := range places {
		rule := f.finder.Explicit(place)
		if f.Exists(place) || rule != nil && rule.Recipe.Origin == rules.Written {
			return place, true
		}
	}
	if !lacksRecipe(q.own) {
		return "", false
	}
	for _, place := range places {
		if f.isBuiltElsewhere(q.walk, place) {
			return place, true
		}
	}
	return "", false
}

// takesRuleAt reports whether the rule for the file on the search path counts, and not the asker's for the name.
func (l *linker) takesRuleAt(q question, place string) bool {
	isSource := q.own.Recipe.Origin == rules.NoRecipe && len(q.own.Prereqs) == 0
	if isSource {
		return true
	}
	hasOwnRecipe := q.own.Recipe.Origin == rules.Written && !isEmptyPattern(q.own)
	if hasOwnRecipe {
		return false
	}
	there := question{q.walk, q.asker, q.asker.find(q.walk, place), q.asker.path(place), q.use}
	return l.owners.builderOf(there).folder != nil
}

// libraryPlaces returns where the search path may have the library for -lNAME.
func (f *folder) libraryPlaces(name string) []string {
	library, ok := strings.CutPrefix(name, "-l")
	if !ok {
		return nil
	}
	return slices.Concat(f.finder.Locations("lib"+library+".so"), f.finder.Locations("lib"+library+".a"))
}

// findLibrary returns the file on the search path that -lNAME stands for, unless the name has a recipe.
func (f *folder) findLibrary(own *implicit.Found) (place string, found bool) {
	if own.Recipe.Origin != rules.NoRecipe {
		return "", false
	}
	for _, place := range f.libraryPlaces(own.Name) {
		if f.Exists(place) {
			return place, true
		}
	}
	return "", false
}
