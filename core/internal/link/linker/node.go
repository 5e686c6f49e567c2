package linker

import (
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// This file turns one rule into a node with its edges.

// node returns the node for a name that f is in charge of, with all below it.
func (l *linker) node(w walk, f *folder, name, path string) graph.NodeID {
	if id, known := f.nodes[name]; known {
		return id
	}
	if !f.isReadable() || !l.withinBounds(w, name) {
		f.nodes[name] = l.draft.addNode(f, name, path, graph.Recipe|graph.Declared|graph.Unsure)
		return f.nodes[name]
	}
	found := f.find(w, name)
	traits := l.traits(f, found)
	if l.isBuiltByCall(w, f, name) {
		traits |= graph.ByCall
	}
	id := l.draft.addNode(f, name, path, traits)
	f.nodes[name] = id
	extra := l.extra(f, found, path)
	l.draft.Nodes[id].Extra = extra

	w = w.into(f, name, traits)
	l.linkPrereqs(w, f, found.Prereqs, id)
	if member, ok := archiveMember(name); ok {
		l.draft.addEdge(id, l.resolve(w, f, member, optional))
	}
	if strings.HasPrefix(name, "-l") {
		l.linkLibrary(w, f, id, path)
	}
	l.watch(w, f, found, id, path)
	l.extendFromAbove(w, f, id, path)
	l.checkCallCameLast(w, id)
	l.noteRecipe(w, f, found, id)
	return id
}

func (l *linker) withinBounds(w walk, name string) bool {
	switch {
	case len(l.draft.Nodes) > mostNodes, l.folders.loader.isFull():
		l.found.tooLarge("the graph has over %d files", mostNodes)
	case w.depth() > deepest:
		l.found.tooLarge("a chain of prerequisites is over %d long", deepest)
	case len(name) > implicit.LongestName:
		l.found.tooLarge("a rule makes a name of over %d bytes", implicit.LongestName)
	}
	if l.found.err != nil {
		l.folders.loader.stopped.Store(true)
	}
	return l.found.err == nil
}

func (l *linker) linkPrereqs(w walk, f *folder, prereqs []rules.Prereq, id graph.NodeID) {
	for _, prereq := range prereqs {
		l.prefetch(w, f, prereq.Name)
	}
	for _, prereq := range prereqs {
		if l.found.err != nil {
			return
		}
		e := l.resolve(w, f, prereq.Name, needed)
		if prereq.OrderOnly {
			e.Kind |= graph.OrderOnly
		}
		if prereq.Wait {
			e.Kind |= graph.Wait
		}
		if l.isPinned(f, id, e, prereq) {
			e.Kind |= graph.Pinned
		}
		l.draft.addEdge(id, e)
	}
	for _, prereq := range prereqs {
		for _, e := range l.implied(w, f, prereq.Name, nil) {
			l.draft.addEdge(id, e)
		}
	}
}

// isPinned recognises "out: FORCE" and "all: clean out" in a makefile whose reading changes files. Such a makefile may
// compare the flags with a file, add that prerequisite if they differ, and rewrite the file. The next
// reading then finds no difference, so it must be given the prerequisite.
func (l *linker) isPinned(f *folder, id graph.NodeID, e graph.Edge, prereq rules.Prereq) bool {
	from := &l.draft.Nodes[id]
	to := &l.draft.Nodes[e.To]
	if !f.read.Acts() || e.Kind != 0 || from.Is(graph.DoubleColon) || to.Is(graph.DoubleColon) {
		return false
	}
	alwaysRuns := to.Is(graph.Phony) || to.Is(graph.Declared) && !f.Exists(to.Name)
	isStep := to.Is(graph.Recipe) && !to.Is(graph.Idle)
	if !isStep {
		return alwaysRuns && len(to.Edges) == 0 && from.Is(graph.Recipe) && !from.Is(graph.Phony)
	}
	// A pinned step goes ahead of the makefile's own prerequisites, so it must stand first.
	standsFirst := !slices.ContainsFunc(from.Edges, func(earlier graph.Edge) bool { return !earlier.Is(graph.Pinned) })
	return alwaysRuns && standsFirst && (!from.Is(graph.Recipe) || prereq.UsedUp)
}

// linkLibrary leads -lNAME to a library that another folder builds on the search path.
func (l *linker) linkLibrary(w walk, f *folder, id graph.NodeID, path string) {
	if !l.folders.project.Exists(path) { // make goes on to the system's folders, which nothing watches
		l.draft.Nodes[id].Traits |= graph.Unsure
	}
	for _, place := range f.libraryPlaces(l.draft.Nodes[id].Name) {
		if f.isBuiltElsewhere(w, place) {
			l.draft.addEdge(id, l.resolve(w, f, place, needed))
		}
	}
}

func archiveMember(name string) (member string, ok bool) {
	archive, member, opened := strings.Cut(name, "(")
	member, closed := strings.CutSuffix(member, ")")
	return member, opened && closed && archive != "" && member != ""
}

func (l *linker) traits(f *folder, found *implicit.Found) graph.Trait {
	var traits graph.Trait
	set := func(trait graph.Trait, has bool) {
		if has {
			traits |= trait
		}
	}
	isNested := f != l.folders.top
	hasRecipe := found.Recipe.Origin != rules.NoRecipe
	_, isMember := archiveMember(found.Name)
	isUnknown := isMember || found.CutShort && isNested
	mayTurnIntoFile := found.Phony && hasRecipe && f.read.Acts() && !found.DoubleColon
	isSecondary := f.read.AllSecondary && len(found.Prereqs) > 0

	set(graph.Recipe, hasRecipe || isUnknown)
	set(graph.PinnedPhony, mayTurnIntoFile && observe.IsFile(f.path(found.Name)))
	set(graph.Implicit, found.Implicit)
	set(graph.HasVariables, f.variables.passDownFrom(found.Name))
	set(graph.Idle, found.Recipe.Idle)
	set(graph.Restores, found.Recipe.Restores)
	set(graph.OnlyPrints, found.Recipe.OnlyPrints && !found.DoubleColon)
	set(graph.Calls, found.Recipe.CallsMake())
	set(graph.Declared, found.Declared || found.Phony)
	set(graph.Phony, found.Phony)
	set(graph.DoubleColon, found.DoubleColon)
	set(graph.Always, found.Always || hasRecipe && isNested && f.read.AlwaysMake)
	set(graph.Intermediate, hasRecipe && !found.Phony && (found.Intermediate || isSecondary))
	set(graph.Unsure, isUnknown || hasRecipe && f.hasError)
	return traits
}

func (l *linker) extra(f *folder, found *implicit.Found, path string) *graph.Extra {
	if len(found.Peers) == 0 && !found.Recipe.CallsMake() {
		return nil
	}
	extra := &graph.Extra{Enters: f.descents(found.Recipe.Enters())}
	dir := fspath.Parent(path)
	if found.Recipe.CallsMake() && found.Implicit && !fspath.Within(dir, f.Dir) {
		extra.Enters = append(extra.Enters, dir)
	}
	for _, peer := range found.Peers {
		extra.Peers = append(extra.Peers, graph.Peer{Name: peer, File: l.draft.file(f.path(peer))})
	}
	return extra
}

// noteRecipe records what later names must know of a recipe that comes before them.
func (l *linker) noteRecipe(w walk, f *folder, found *implicit.Found, id graph.NodeID) {
	node := &l.draft.Nodes[id]
	if l.request.Purpose != Build {
		l.recipes[id] = found.Recipe
	}
	if !node.Is(graph.Recipe) || node.Is(graph.Idle) {
		return
	}
	isTop := f == l.folders.top
	if node.Is(graph.Phony | graph.Calls) {
		w.ran.step = true
	}
	if isTop && node.Is(graph.Calls) && (f.alwaysRuns(&found.Rule) || !f.Exists(node.Name)) {
		l.noteCalls(w, found.Recipe.Calls, node)
	}
	if isTop && found.Recipe.Evaluates && !l.unwatchable.Found() {
		l.unwatchable = makefile.Construct{What: "$(eval) in the recipe for " + node.Name, Position: found.Recipe.Position}
	}
	// A phony target outside the folder comes from an include, which other folders may share.
	isOwnTask := node.Is(graph.Phony) && !isTop && fspath.Within(f.Dir, l.draft.Path(id))
	if !node.Is(graph.Calls) && !isOwnTask {
		l.draft.builders = append(l.draft.builders, id)
	}
}
