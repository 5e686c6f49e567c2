package linker

import (
	"fmt"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// resolve returns the edge for a name as the asker spells it.
func (l *linker) resolve(asker *folder, name string, use use) graph.Edge {
	e, known := asker.resolved[name]
	if !known {
		e = l.resolveAnew(asker, name, use)
		asker.resolved[name] = e
	}
	if use == needed && l.graph.Nodes[e.To].Is(graph.Optional) {
		l.graph.Nodes[e.To].Traits &^= graph.Optional
	}
	return e
}

func (l *linker) resolveAnew(asker *folder, name string, use use) graph.Edge {
	if dir, target, ok := cutEllipsis(name); ok && !asker.takesEllipsis(name, target) {
		return l.everywhere(asker, name, dir, target)
	}
	own, path := asker.finder.Find(name), asker.path(name)
	if e, delegated := l.askOthers(question{asker, own, path, use}); delegated {
		return e
	}
	if place, ok := l.searchVPath(asker, own, path); ok {
		if own.Recipe.Origin == rules.NoRecipe && len(own.Prereqs) == 0 {
			return l.resolve(asker, place, use)
		}
		path = asker.path(place)
	} else if place, ok := asker.findLibrary(name, own); ok {
		path = asker.path(place)
	}
	id := l.node(asker, name, path)
	if !l.graph.Nodes[id].Is(graph.Recipe|graph.Phony|graph.Unsure) && !l.project.Exists(path) {
		l.noteMissing(asker, id, path, use)
	}
	return graph.Edge{To: id}
}

// askOthers returns the edge to a name if another makefile builds it, or the file that it links to.
func (l *linker) askOthers(q question) (e graph.Edge, delegated bool) {
	outer := l.enterScope(q.asker, q.own.Name)
	defer func() { l.scopes = outer }()
	c := l.builderOf(q)
	if c.folder == nil && q.own.Recipe.Origin == rules.NoRecipe {
		if target, isLink := l.project.Follow(q.path); isLink {
			q.path = target
			c = l.builderOf(q)
		}
	}
	if c.folder == nil {
		return e, false
	}
	if l.Explain != nil {
		l.Explain(fmt.Sprintf("%s builds %s, as %s", l.literal(c.Source), l.literal(q.path), c.why))
	}
	return l.delegate(q.asker, q.own, c, q.path), true
}

// noteMissing handles a name with neither file nor recipe.
func (l *linker) noteMissing(asker *folder, id graph.NodeID, path string, use use) {
	declared := l.graph.Nodes[id].Is(graph.Declared)
	switch {
	case use != needed && !declared:
		l.graph.Nodes[id].Traits |= graph.Optional
	case use != needed, !declared && l.lost(asker, path), declared && l.awaitsMakefile(path):
	case l.mayArrive(asker, id, path):
		l.graph.Nodes[id].Traits |= graph.Awaited
	}
}

func (l *linker) searchVPath(f *folder, own *implicit.Found, path string) (place string, ok bool) {
	places := f.finder.Locations(own.Name)
	if len(places) == 0 || own.Phony || l.project.Exists(path) {
		return "", false
	}
	i := slices.IndexFunc(places, func(place string) bool {
		rule := f.finder.Explicit(place)
		return place != own.Name && (f.Exists(place) || rule != nil && rule.Recipe.Origin == rules.Written)
	})
	if i < 0 && own.Recipe.Origin == rules.NoRecipe {
		i = slices.IndexFunc(places, func(place string) bool { return place != own.Name && f.BuiltElsewhere(place) })
	}
	return places[max(i, 0)], i >= 0
}

// delegate returns the edge to a name that another makefile builds.
func (l *linker) delegate(asker *folder, own *implicit.Found, c claim, path string) graph.Edge {
	if l.watching == 0 {
		c.noteAsked(c.name)
		l.activate(c.folder)
	}
	e := graph.Edge{To: l.node(c.folder, c.name, path), Kind: graph.Crossing, Name: own.Name}
	l.noteAsked(c.folder, e.To)
	if own.Phony {
		e.Kind |= graph.Forcing
	}
	asker.resolved[own.Name] = e
	if c.folder != asker {
		l.extend(asker, own.Name, e.To)
	}
	return e
}

// noteAsked makes a node a goal of its folder's make.
func (l *linker) noteAsked(f *folder, id graph.NodeID) {
	l.noteSetting(f, id)
	node := &l.graph.Nodes[id]
	if rule := f.finder.Explicit(node.Name); rule != nil && rule.Intermediate && !f.read.AllSecondary {
		node.Traits |= graph.Precious
	}
	node.Traits &^= graph.Intermediate
	extras := f.extras[node.Name]
	delete(f.extras, node.Name)
	for _, name := range extras {
		if e := l.resolve(f, name, optional); e.Is(graph.Crossing) {
			l.addEdge(id, e)
		}
	}
}

// extend gives a node the prerequisites that another makefile lists for it.
func (l *linker) extend(by *folder, name string, id graph.NodeID) {
	rule := by.finder.Explicit(name)
	if rule == nil || by.extended[name] {
		return
	}
	by.extended[name] = true
	owner := l.enrolled[l.graph.Nodes[id].Folder]
	for _, prereq := range rule.Prereqs {
		e := l.edgeTo(owner, l.resolve(by, prereq.Name, needed).To)
		if e.Is(graph.Crossing) {
			l.noteSetting(l.enrolled[l.graph.Nodes[e.To].Folder], e.To)
		}
		if e.Kind |= graph.Added; prereq.OrderOnly {
			e.Kind |= graph.OrderOnly
		}
		l.addEdge(id, e)
	}
}

// implied returns edges to what the asker lists for a name that another
// makefile builds. The asker's make walks on to those, so it must be told of them.
func (l *linker) implied(asker *folder, name string, seen map[string]bool) []graph.Edge {
	rule := asker.finder.Explicit(name)
	if rule == nil || !asker.resolved[name].Is(graph.Crossing) || seen[name] {
		return nil
	}
	if seen == nil {
		seen = map[string]bool{}
	}
	seen[name] = true
	var edges []graph.Edge
	for _, prereq := range rule.Prereqs {
		e := l.resolve(asker, prereq.Name, needed)
		e.Kind |= graph.OrderOnly
		edges = append(append(edges, e), l.implied(asker, prereq.Name, seen)...)
	}
	return edges
}

// edgeTo returns an edge from a folder that has no spelling of its own for the node.
func (l *linker) edgeTo(from *folder, id graph.NodeID) graph.Edge {
	if node := &l.graph.Nodes[id]; from.enrolled && node.Folder == from.id {
		return graph.Edge{To: id, Name: node.Name}
	}
	return graph.Edge{To: id, Kind: graph.Crossing, Name: fspath.Rel(from.Dir, l.graph.Path(id))}
}

func (l *linker) addEdge(id graph.NodeID, e graph.Edge) {
	l.graph.Nodes[id].Edges = append(l.graph.Nodes[id].Edges, e)
}

func (l *linker) file(path string) graph.FileID {
	id, known := l.files[path]
	if !known {
		id = graph.FileID(len(l.graph.Files))
		l.files[path], l.graph.Files = id, append(l.graph.Files, fspath.Of(path))
	}
	return id
}

func (l *linker) newNode(f *folder, name, path string, traits graph.Trait) graph.NodeID {
	l.graph.Nodes = append(l.graph.Nodes, graph.Node{Name: name, Folder: l.enroll(f), File: l.file(path), Traits: traits})
	return graph.NodeID(len(l.graph.Nodes) - 1)
}

// node returns the node for a name that f is in charge of, with all below it.
func (l *linker) node(f *folder, name, path string) graph.NodeID {
	if id, known := f.nodes[name]; known {
		return id
	}
	if f.read.Problem != reader.NoProblem || !l.withinBounds(name) {
		f.nodes[name] = l.newNode(f, name, path, graph.Recipe|graph.Declared|graph.Unsure)
		return f.nodes[name]
	}
	found := f.finder.Find(name)
	id := l.newNode(f, name, path, l.traits(f, found))
	f.nodes[name] = id
	extra := l.extra(f, found, path)
	l.graph.Nodes[id].Extra = extra
	outer := l.enterScope(f, name)
	l.way = append(l.way, f)
	defer func() { l.scopes, l.way = outer, l.way[:len(l.way)-1] }()

	for _, prereq := range found.Prereqs {
		l.prefetch(f, prereq.Name)
	}
	for _, prereq := range found.Prereqs {
		e := l.resolve(f, prereq.Name, needed)
		if prereq.OrderOnly {
			e.Kind |= graph.OrderOnly
		}
		if prereq.Wait {
			e.Kind |= graph.Wait
		}
		if l.isPinned(f, id, e) {
			e.Kind |= graph.Pinned
		}
		l.addEdge(id, e)
	}
	for _, prereq := range found.Prereqs {
		for _, e := range l.implied(f, prereq.Name, nil) {
			l.addEdge(id, e)
		}
	}
	if member, ok := archiveMember(name); ok {
		l.addEdge(id, l.resolve(f, member, optional))
	}
	if strings.HasPrefix(name, "-l") {
		l.linkLibrary(f, id, name, path)
	}
	l.watch(f, found, id, path)
	l.extendFromTop(f, id, path)
	l.noteRecipe(f, found, id)
	return id
}

func (l *linker) withinBounds(name string) bool {
	switch {
	case len(l.graph.Nodes) > mostNodes:
		l.tooLarge("the graph has over %d files", mostNodes)
	case len(l.way) > deepest:
		l.tooLarge("a chain of prerequisites is over %d long", deepest)
	case len(name) > implicit.LongestName:
		l.tooLarge("a rule makes a name of over %d bytes", implicit.LongestName)
	}
	return l.err == nil
}

// isPinned recognises "out: FORCE" in a makefile whose reading changes files. Such a makefile may
// compare the flags with a file, add that line if they differ, and rewrite the file. The sub-make's
// own reading then finds no difference, so it must be given the line.
func (l *linker) isPinned(f *folder, id graph.NodeID, e graph.Edge) bool {
	from, to := &l.graph.Nodes[id], &l.graph.Nodes[e.To]
	if e.Kind != 0 || !from.Is(graph.Recipe) || from.Is(graph.Phony|graph.DoubleColon) || to.Is(graph.DoubleColon) || len(to.Edges) > 0 {
		return false
	}
	return to.Is(graph.Declared) && (!to.Is(graph.Recipe) || to.Is(graph.Idle)) && f.read.Acts() && (to.Is(graph.Phony) || !f.Exists(to.Name))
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
func (f *folder) findLibrary(name string, own *implicit.Found) (place string, ok bool) {
	if own.Recipe.Origin != rules.NoRecipe {
		return "", false
	}
	for _, place := range f.libraryPlaces(name) {
		if f.Exists(place) {
			return place, true
		}
	}
	return "", false
}

// linkLibrary leads -lNAME to a library that another folder builds on the search path.
func (l *linker) linkLibrary(f *folder, id graph.NodeID, name, path string) {
	if !l.project.Exists(path) { // make goes on to the system's folders, which nothing watches
		l.graph.Nodes[id].Traits |= graph.Unsure
	}
	for _, place := range f.libraryPlaces(name) {
		if f.BuiltElsewhere(place) {
			l.addEdge(id, l.resolve(f, place, needed))
		}
	}
}

func archiveMember(name string) (member string, ok bool) {
	archive, member, ok := strings.Cut(name, "(")
	member, closed := strings.CutSuffix(member, ")")
	return member, ok && closed && archive != "" && member != ""
}

func (l *linker) traits(f *folder, found *implicit.Found) graph.Trait {
	var traits graph.Trait
	set := func(trait graph.Trait, has bool) {
		if has {
			traits |= trait
		}
	}
	hasRecipe := found.Recipe.Origin != rules.NoRecipe
	_, isMember := archiveMember(found.Name)
	isUnknown := isMember || found.CutShort && f != l.top
	set(graph.Recipe, hasRecipe || isUnknown)
	set(graph.PinnedPhony, found.Phony && hasRecipe && f.read.Acts() && !found.DoubleColon && observe.IsFile(f.path(found.Name)))
	set(graph.Implicit, found.Implicit)
	set(graph.Bequeaths, f.bequeaths(found.Name))
	set(graph.Idle, found.Recipe.Idle)
	set(graph.Restores, found.Recipe.Restores)
	set(graph.OnlyPrints, found.Recipe.OnlyPrints && !found.DoubleColon)
	set(graph.Calls, found.Recipe.CallsMake())
	set(graph.Declared, found.Declared || found.Phony)
	set(graph.Phony, found.Phony)
	set(graph.DoubleColon, found.DoubleColon)
	set(graph.Always, found.Always || hasRecipe && f != l.top && f.read.AlwaysMake)
	set(graph.Intermediate, hasRecipe && !found.Phony && (found.Intermediate || f.read.AllSecondary && len(found.Prereqs) > 0))
	set(graph.Unsure, isUnknown || hasRecipe && f.unsure)
	return traits
}

func (l *linker) extra(f *folder, found *implicit.Found, path string) *graph.Extra {
	if len(found.Peers) == 0 && !found.Recipe.CallsMake() {
		return nil
	}
	extra := &graph.Extra{Enters: f.descents(found.Recipe.Enters())}
	if dir := fspath.Parent(path); found.Recipe.CallsMake() && found.Implicit && !fspath.Within(dir, f.Dir) {
		extra.Enters = append(extra.Enters, dir)
	}
	for _, peer := range found.Peers {
		extra.Peers = append(extra.Peers, graph.Peer{Name: peer, File: l.file(f.path(peer))})
	}
	return extra
}

// extendFromTop applies a line such as "lib/a.o: config.h", whoever asked for lib/a.o.
func (l *linker) extendFromTop(f *folder, id graph.NodeID, path string) {
	if f == l.top {
		return
	}
	for _, name := range l.top.spellings(path) {
		rule := l.top.finder.Explicit(name)
		if rule != nil && len(rule.Prereqs) > 0 && l.top.finder.Find(name).Recipe.Origin != rules.Written && !l.top.keeps(rule, path) {
			l.extend(l.top, name, id)
		}
	}
}

// noteRecipe records what later names must know of a recipe that comes before them.
func (l *linker) noteRecipe(f *folder, found *implicit.Found, id graph.NodeID) {
	node, recipe := &l.graph.Nodes[id], &found.Recipe
	if l.Inspect {
		l.recipes[id] = *recipe
	}
	if !node.Is(graph.Recipe) || node.Is(graph.Idle) {
		return
	}
	l.stepped = l.stepped || node.Is(graph.Phony|graph.Calls)
	if f == l.top && node.Is(graph.Calls) && (f.alwaysRuns(&found.Rule) || !f.Exists(node.Name)) {
		for _, call := range recipe.Calls {
			if call.Dirs = f.descents(call.Dirs); len(call.Dirs) == 0 {
				call.Dirs = node.Extra.Enters
			}
			l.callers = append(l.callers, call)
		}
	}
	if f == l.top && recipe.Evaluates && !l.Doubt.Found() {
		l.Doubt = makefile.Construct{What: "$(eval) in the recipe for " + node.Name, Position: recipe.Position}
	}
	// A phony target outside the folder comes from an include, which other folders may share.
	if !node.Is(graph.Calls) && (!node.Is(graph.Phony) || f == l.top || !fspath.Within(f.Dir, l.graph.Path(id))) {
		l.builders = append(l.builders, id)
	}
}
