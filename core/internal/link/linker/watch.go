package linker

import (
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// This file makes "lib/x.a: ; $(MAKE) -C lib" run when lib's own makefile finds x.a stale.

// mayWatch reports whether the asker's rule is a hand-written call for a file
// of the folder to. One that always runs gains only what lies outside that folder.
func (l *linker) mayWatch(asker *folder, own *implicit.Found, to *folder) bool {
	isCallForFile := own.Recipe.CallsMake() && !own.Phony && !own.DoubleColon && !own.CatchAll
	if !isCallForFile || fspath.Within(to.Dir, asker.Dir) || l.folders.isPart(to, asker) {
		return false
	}
	if !own.Implicit && !asker.enters(&own.Recipe, to.Dir) {
		return false
	}
	return !asker.alwaysRuns(&own.Rule) || l.folders.outlineOf(to).LooksUp
}

// watch leads a call to the node for its file in the folder that it enters.
func (l *linker) watch(w walk, asker *folder, own *implicit.Found, id graph.NodeID, path string) {
	if !own.Recipe.CallsMake() || l.request.Purpose == AsPlainMake {
		return
	}
	to := l.folders.nearest(path)
	if to == nil || !l.mayWatch(asker, own, to) || l.owners.inProgress(w, path) {
		return
	}
	if !l.folders.load(w, to) || !to.isReadable() {
		return
	}
	w.watching = true
	for _, name := range to.spellings(path) {
		found := to.find(w, name)
		isFileRule := found.Recipe.Origin != rules.NoRecipe && !found.CatchAll && !found.Phony
		if isFileRule && !to.callsBackFor(&found.Recipe, asker, path) {
			watched := l.node(w, to, name, path)
			l.draft.noteSetting(w, watched)
			l.draft.addEdge(id, graph.Edge{To: watched, Kind: graph.Watching})
			return
		}
	}
}

// hoistWatched gives each watching call the prerequisites that its make will not build, since under
// a call the shim looks only downward. A nested call also waits for a sub-make that builds its file anyway.
func (d *draft) hoistWatched() {
	var builtAnyway map[graph.NodeID]bool // nil until a call needs it, which is before any edge is added
	for i := range d.Nodes {
		call := graph.NodeID(i)
		for _, e := range d.Nodes[call].Edges {
			if !e.Is(graph.Watching) || !d.Nodes[call].Is(graph.Calls) {
				continue
			}
			if builtAnyway == nil {
				builtAnyway = d.builtBySubMakes()
			}
			for _, outside := range d.neededFromOutside(e.To) {
				d.orderAfter(call, outside)
			}
			if builtAnyway[e.To] && d.Nodes[call].Folder != graph.Top {
				d.orderAfter(call, e.To)
			}
		}
	}
}

// neededFromOutside returns what a node needs from folders that are neither its own nor below.
func (d *draft) neededFromOutside(id graph.NodeID) (outside []graph.NodeID) {
	dir := d.folderOf(id).Dir
	visited := map[graph.NodeID]bool{id: true}
	for queue := []graph.NodeID{id}; len(queue) > 0; queue = queue[1:] {
		for _, e := range d.Nodes[queue[0]].Edges {
			if visited[e.To] {
				continue
			}
			visited[e.To] = true
			if fspath.Within(dir, d.folderOf(e.To).Dir) {
				queue = append(queue, e.To)
			} else {
				outside = append(outside, e.To)
			}
		}
	}
	return outside
}

// builtBySubMakes returns the nodes that are asked for across a boundary, and what their makes build for them.
func (d *draft) builtBySubMakes() map[graph.NodeID]bool {
	var asked []graph.NodeID
	for i := range d.Nodes {
		for _, e := range d.Nodes[i].Edges {
			if e.Is(graph.Crossing) && !e.Is(graph.Watching) {
				asked = append(asked, e.To)
			}
		}
	}
	return d.ReachWithout(graph.Watching, asked)
}
