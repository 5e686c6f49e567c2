package linker

import (
	"slices"

	"autorecurse/core/internal/link/graph"
)

// This file gives a file one builder where several makefiles have a recipe for it.

// mergeBuilders lets the top build such a file, or else the first folder that
// needs it. If another's rule has further prerequisites, that one waits and then looks again.
func (l *linker) mergeBuilders() {
	g := l.graph
	first, chosen := map[graph.FileID]graph.NodeID{}, map[graph.FileID]graph.NodeID{}
	for _, id := range l.builders {
		file := g.Nodes[id].File
		if _, known := first[file]; !known {
			first[file], chosen[file] = id, id
		} else if g.Nodes[id].Folder == graph.Top {
			chosen[file] = id
		}
	}
	sameFolder := func(a, b graph.NodeID) bool {
		return g.Folders[g.Nodes[a].Folder].Dir == g.Folders[g.Nodes[b].Folder].Dir
	}
	replaced := map[graph.NodeID]graph.NodeID{}
	for _, id := range l.builders {
		if builder := chosen[g.Nodes[id].File]; !sameFolder(id, builder) && l.needsNoMore(id, builder) {
			replaced[id] = builder
			l.noteAsked(l.enrolled[g.Nodes[builder].Folder], builder)
		}
	}
	for _, id := range l.builders {
		earlier := first[g.Nodes[id].File]
		_, gone := replaced[id]
		if _, earlierGone := replaced[earlier]; !gone && !earlierGone && !sameFolder(id, earlier) {
			l.orderAfter(id, earlier)
			l.addEdge(id, graph.Edge{To: earlier, Kind: graph.Watching})
		}
	}
	if len(replaced) > 0 && !l.Everything {
		l.redirect(replaced)
	}
}

// needsNoMore reports whether a rule is stale only when the builder's is.
func (l *linker) needsNoMore(id, builder graph.NodeID) bool {
	g := l.graph
	forces := func(e graph.Edge) bool {
		to := &g.Nodes[e.To]
		return !to.Is(graph.Recipe) && len(to.Edges) == 0 && (to.Is(graph.Phony) || to.Is(graph.Declared) && !l.project.Exists(g.Path(e.To)))
	}
	return !slices.ContainsFunc(g.Nodes[id].Edges, func(e graph.Edge) bool {
		return !slices.ContainsFunc(g.Nodes[builder].Edges, func(other graph.Edge) bool {
			same := g.Nodes[other.To].File == g.Nodes[e.To].File || forces(e) && forces(other)
			return same && (e.Is(graph.OrderOnly) || !other.Is(graph.OrderOnly))
		})
	})
}

func (l *linker) redirect(replaced map[graph.NodeID]graph.NodeID) {
	g := l.graph
	lists := [][]graph.Edge{g.Goals, g.Includes, g.Setup}
	for i := range g.Nodes {
		lists = append(lists, g.Nodes[i].Edges)
	}
	for _, edges := range lists {
		for i, e := range edges {
			builder, ok := replaced[e.To]
			if !ok || e.Is(graph.Watching) {
				continue
			}
			if edges[i].To = builder; !e.Is(graph.Crossing) {
				edges[i].Kind, edges[i].Name = e.Kind|graph.Crossing|graph.Shadowing, g.Nodes[e.To].Name
			}
		}
	}
}
