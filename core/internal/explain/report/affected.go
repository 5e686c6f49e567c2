package report

import (
	"path"
	"slices"

	"autorecurse/core/internal/link/graph"
)

// Change is a set of changed files.
type Change struct {
	Files map[string]bool
	// Folders holds the folders whose rules may have changed with them.
	Folders map[string]bool
}

// Affected lists the targets that a change reaches, prerequisites first. With
// goals, it keeps only the targets of those names.
func (v View) Affected(change Change, goals []string) []string {
	names, hit, listed := []string{}, make([]bool, len(v.Nodes)), map[graph.FileID]bool{}
	for _, id := range v.Order {
		node := &v.Nodes[id]
		wanted := slices.Contains(goals, path.Base(v.Path(id))) || slices.Contains(goals, node.Name)
		// A changed makefile must not put its "clean" on the list.
		reruled := change.Folders[v.Folders[node.Folder].Dir] && (wanted || node.Is(graph.Recipe) && !node.Is(graph.Phony) && len(node.Edges) > 0)
		reached := slices.ContainsFunc(node.Edges, func(e graph.Edge) bool {
			return hit[e.To] && (!e.Is(graph.OrderOnly) || node.Is(graph.Phony))
		})
		hit[id] = reruled || reached || change.Files[v.Path(id)] && !node.Is(graph.Phony)
		if (reruled || reached) && v.isTarget(id) && (len(goals) == 0 || wanted) && !listed[node.File] {
			listed[node.File], names = true, append(names, v.name(id))
		}
	}
	return names
}
