package linker

import (
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// This file decides what the shim leaves to hand-written $(MAKE) calls, and what it adds to them.

// descents returns the folders that a call enters, less f's own and those above.
func (f *folder) descents(dirs []string) []string {
	return slices.DeleteFunc(slices.Clone(dirs), func(dir string) bool { return fspath.Within(dir, f.Dir) })
}

// goesAnywhere reports whether a recipe has a call, and names no other folder than f's own.
func (f *folder) goesAnywhere(recipe *rules.Recipe) bool {
	return recipe.CallsMake() && !slices.ContainsFunc(recipe.Enters(), func(dir string) bool { return dir != f.Dir })
}

func (f *folder) enters(recipe *rules.Recipe, dir string) bool {
	return slices.ContainsFunc(recipe.Enters(), func(entered string) bool {
		return fspath.Within(entered, dir) && !fspath.Within(entered, f.Dir)
	})
}

// callsBack reports whether a call may go to a folder above.
func (f *folder) callsBack(recipe *rules.Recipe) bool {
	return f.goesAnywhere(recipe) || slices.ContainsFunc(recipe.Enters(), func(dir string) bool { return dir != f.Dir && fspath.Within(dir, f.Dir) })
}

// callsOnlyItself recognises a recipe such as "$(MAKE) more", which stays in its own makefile.
func (f *folder) callsOnlyItself(recipe *rules.Recipe) bool {
	return !slices.ContainsFunc(recipe.Calls, func(call rules.Call) bool { return call.HasSettings || !slices.Equal(call.Dirs, []string{f.Dir}) })
}

// alwaysRuns recognises a phony target, and one that depends on FORCE.
func (f *folder) alwaysRuns(rule *rules.Rule) bool {
	return rule.Phony || rule.Always || slices.ContainsFunc(rule.Prereqs, func(p rules.Prereq) bool {
		force := f.finder.Explicit(p.Name)
		return !p.OrderOnly && force != nil && (force.Phony || len(force.Prereqs) == 0 && !f.Exists(p.Name))
	})
}

// callsInto reports whether a makefile has a step that builds the folder at dir by hand.
func (f *folder) callsInto(dir string) bool {
	if f.steps == nil {
		f.steps = []*rules.Recipe{}
		for i := range f.read.Rules {
			if rule := &f.read.Rules[i]; rule.Recipe.CallsMake() && (rule.Phony || !strings.Contains(rule.Name, "/")) {
				f.steps = append(f.steps, &rule.Recipe)
			}
		}
	}
	return slices.ContainsFunc(f.steps, func(recipe *rules.Recipe) bool { return f.enters(recipe, dir) })
}

// keeps reports whether the asker's rule without a recipe is complete all the
// same: it waits for a call, or groups files that the asker builds there itself.
func (f *folder) keeps(rule *rules.Rule, path string) bool {
	dir := fspath.Parent(path)
	return rule != nil && (rule.DoubleColon || slices.ContainsFunc(rule.Prereqs, func(p rules.Prereq) bool {
		found := f.finder.Find(p.Name)
		if recipe := &found.Recipe; recipe.CallsMake() {
			return f.goesAnywhere(recipe) && !found.CatchAll || f.enters(recipe, dir)
		}
		return rule.Phony && found.Recipe.Origin == rules.Written && dir != f.Dir && fspath.Within(dir, f.path(p.Name))
	}))
}

// mayWatch reports whether the asker's rule is a hand-written call for a file
// of the folder to. One that always runs gains only what lies outside that folder.
func (l *linker) mayWatch(asker *folder, own *implicit.Found, to *folder) bool {
	return own.Recipe.CallsMake() && !own.Phony && !own.DoubleColon && !own.CatchAll && !fspath.Within(to.Dir, asker.Dir) &&
		(own.Implicit || asker.enters(&own.Recipe, to.Dir)) && !l.isPart(to, asker) &&
		(!asker.alwaysRuns(&own.Rule) || l.outlineOf(to).LooksUp)
}

// watch makes a hand-written call run when the nested file that it is for is stale.
func (l *linker) watch(asker *folder, own *implicit.Found, id graph.NodeID, path string) {
	places := l.project.Above(fspath.Parent(path))
	if !own.Recipe.CallsMake() || len(places) == 0 || l.Alone {
		return
	}
	to := l.folderAt(places[0])
	if !l.mayWatch(asker, own, to) || l.inProgress(path) || !l.load(to) || to.read.Problem != reader.NoProblem {
		return
	}
	for _, name := range to.spellings(path) {
		if found := to.finder.Find(name); found.Recipe.Origin != rules.NoRecipe && !found.CatchAll && !found.Phony && !to.callsBack(&found.Recipe) {
			l.watching++
			watched := l.node(to, name, path)
			l.noteSetting(to, watched)
			l.addEdge(id, graph.Edge{To: watched, Kind: graph.Watching})
			l.watching--
			return
		}
	}
}

// hoistWatched gives each watching call the prerequisites that its make will
// not build, since under a call the shim looks only downward. A nested call also waits for a sub-make that builds its file anyway.
func (l *linker) hoistWatched() {
	nodes := l.graph.Nodes
	var builtAnyway map[graph.NodeID]bool // nil until a call needs it, which is before any edge is added
	for i := range nodes {
		for _, watched := range nodes[i].Edges {
			if !watched.Is(graph.Watching) || !nodes[i].Is(graph.Calls) {
				continue
			}
			if builtAnyway == nil {
				builtAnyway = l.builtBySubMakes()
			}
			dir := l.graph.Folders[nodes[watched.To].Folder].Dir
			visited := map[graph.NodeID]bool{watched.To: true}
			for queue := []graph.NodeID{watched.To}; len(queue) > 0; queue = queue[1:] {
				for _, e := range nodes[queue[0]].Edges {
					if visited[e.To] {
						continue
					}
					if visited[e.To] = true; fspath.Within(dir, l.graph.Folders[nodes[e.To].Folder].Dir) {
						queue = append(queue, e.To)
					} else {
						l.orderAfter(graph.NodeID(i), e.To)
					}
				}
			}
			if builtAnyway[watched.To] && nodes[i].Folder != graph.Top {
				l.orderAfter(graph.NodeID(i), watched.To)
			}
		}
	}
}

// orderAfter makes a node wait for one that its makefile does not mention.
func (l *linker) orderAfter(id, first graph.NodeID) {
	l.noteSetting(l.enrolled[l.graph.Nodes[first].Folder], first)
	l.addEdge(id, graph.Edge{To: first, Kind: graph.Crossing | graph.Added | graph.OrderOnly})
}

// builtBySubMakes returns the nodes that are asked for across a boundary, and what their makes build for them.
func (l *linker) builtBySubMakes() map[graph.NodeID]bool {
	var asked []graph.NodeID
	for i := range l.graph.Nodes {
		for _, e := range l.graph.Nodes[i].Edges {
			if e.Is(graph.Crossing) && !e.Is(graph.Watching) {
				asked = append(asked, e.To)
			}
		}
	}
	return l.graph.ReachWithout(graph.Watching, asked)
}
