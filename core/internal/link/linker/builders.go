package linker

import (
	"slices"

	"autorecurse/core/internal/link/graph"
)

// This file gives a file one builder where several makefiles have a recipe for it.

// product is what a recipe makes. A phony goal and a file are different things, even where their paths are equal.
type product struct {
	file    graph.FileID
	isPhony bool
}

func (d *draft) productOf(id graph.NodeID) product {
	return product{d.Nodes[id].File, d.Nodes[id].Is(graph.Phony)}
}

func (d *draft) inSameFolder(a, b graph.NodeID) bool { return d.folderOf(a).Dir == d.folderOf(b).Dir }

// mergeBuilders lets the top build such a file, or else the first folder that
// needs it. If another's rule has further prerequisites, that one waits and then looks again.
func (l *linker) mergeBuilders() {
	d := l.draft
	first := map[product]graph.NodeID{}
	chosen := map[product]graph.NodeID{}
	for _, id := range d.builders {
		made := d.productOf(id)
		if _, known := first[made]; !known {
			first[made] = id
			chosen[made] = id
		} else if d.Nodes[id].Folder == graph.Top {
			chosen[made] = id
		}
	}
	replaced := map[graph.NodeID]graph.NodeID{}
	for _, id := range d.builders {
		builder := chosen[d.productOf(id)]
		if !d.inSameFolder(id, builder) && d.needsNoMore(id, builder) {
			replaced[id] = builder
			l.makeGoal(newWalk(), builder)
		}
	}
	for _, id := range d.builders {
		earlier, isKnown := first[d.productOf(id)]
		_, isGone := replaced[id]
		_, earlierIsGone := replaced[earlier]
		if isKnown && !isGone && !earlierIsGone && !d.inSameFolder(id, earlier) {
			d.orderAfter(id, earlier)
			d.addEdge(id, graph.Edge{To: earlier, Kind: graph.Watching})
		}
	}
	if len(replaced) > 0 && l.request.Purpose != Everything {
		d.redirect(replaced)
	}
}

// needsNoMore reports whether a rule is stale only when the builder's is.
func (d *draft) needsNoMore(id, builder graph.NodeID) bool {
	for _, e := range d.Nodes[id].Edges {
		covers := func(other graph.Edge) bool {
			isSame := d.Nodes[other.To].File == d.Nodes[e.To].File || d.isForce(e.To) && d.isForce(other.To)
			return isSame && (e.Is(graph.OrderOnly) || !other.Is(graph.OrderOnly))
		}
		if !slices.ContainsFunc(d.Nodes[builder].Edges, covers) {
			return false
		}
	}
	return true
}

func (d *draft) isForce(id graph.NodeID) bool {
	node := &d.Nodes[id]
	if node.Is(graph.Recipe) || len(node.Edges) > 0 {
		return false
	}
	return node.Is(graph.Phony) || node.Is(graph.Declared) && !d.folders.project.Exists(d.Path(id))
}

func (d *draft) redirect(replaced map[graph.NodeID]graph.NodeID) {
	lists := [][]graph.Edge{d.Goals, d.Includes, d.Setup}
	for i := range d.Nodes {
		lists = append(lists, d.Nodes[i].Edges)
	}
	for _, edges := range lists {
		for i := range edges {
			e := &edges[i]
			builder, isReplaced := replaced[e.To]
			if !isReplaced || e.Is(graph.Watching) {
				continue
			}
			if !e.Is(graph.Crossing) {
				e.Kind |= graph.Crossing | graph.Shadowing
				e.Name = d.Nodes[e.To].Name
			}
			e.To = builder
		}
	}
}
