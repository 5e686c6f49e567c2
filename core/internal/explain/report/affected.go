package report

import (
	"path"
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/store/observe"
)

// Change is a set of changed files.
type Change struct {
	Files map[string]bool
	// Folders holds the folders whose rules may have changed with them.
	Folders map[string]bool
	// Homes holds the folders that the files lie in, each down to the next makefile.
	Homes map[string]bool
}

// Affected lists the targets that a change reaches, prerequisites first. With
// goals, it keeps only the targets of those names.
func (v View) Affected(change Change, goals []string) []string {
	names, hit, listed := []string{}, make([]bool, len(v.Nodes)), map[graph.FileID]bool{}
	for _, id := range v.Reached {
		node, dir := &v.Nodes[id], v.Folders[v.Nodes[id].Folder].Dir
		wanted := v.isCalled(id, goals)
		// A changed makefile must not put its "clean" on the list.
		reruled := change.Folders[dir] && (wanted || node.Is(graph.Recipe) && !node.Is(graph.Phony) && len(node.Edges) > 0)
		isTask := v.isTask(id, goals)
		direct := reruled || isTask && (change.Homes[dir] || change.Folders[dir] && len(goals) > 0)
		reaches := func(e graph.Edge) bool { return hit[e.To] && (!e.Is(graph.OrderOnly) || node.Is(graph.Phony)) }
		reached := direct || slices.ContainsFunc(node.Edges, reaches)
		hit[id] = reached || change.Files[v.Path(id)] && !node.Is(graph.Phony)
		if wanted && v.doesNoWork(id) && len(node.Edges) > 0 { // what it gathers is listed by itself, and it would run all the rest too
			reached = slices.ContainsFunc(node.Edges, func(e graph.Edge) bool { return !v.gathers(id, e) && (direct || reaches(e)) })
		}
		if reached && v.isTarget(id) && (len(goals) == 0 || wanted) && !listed[node.File] {
			listed[node.File], names = true, append(names, v.name(id))
		}
	}
	return names
}

func (v View) isCalled(id graph.NodeID, goals []string) bool {
	return slices.Contains(goals, path.Base(v.Path(id))) || slices.Contains(goals, v.Nodes[id].Name)
}

func (v View) doesNoWork(id graph.NodeID) bool {
	return !v.Nodes[id].Is(graph.Recipe) || v.Nodes[id].Is(graph.Idle|graph.OnlyPrints)
}

// gathers reports whether an edge leads to other folders' targets of the node's own name.
func (v View) gathers(id graph.NodeID, e graph.Edge) bool {
	return v.Path(e.To) != v.Path(id) && path.Base(v.Path(e.To)) == path.Base(v.Path(id))
}

// isTask recognises a phony target that has a recipe and needs no file. It is taken to read its folder's files.
// One of the goals need not be declared phony, as long as it has no file.
func (v View) isTask(id graph.NodeID, goals []string) bool {
	node := &v.Nodes[id]
	isPhony := node.Is(graph.Phony) || v.isCalled(id, goals) && v.isMissingFile(id)
	needsFile := slices.ContainsFunc(node.Edges, func(e graph.Edge) bool {
		to := &v.Nodes[e.To]
		isForce := to.Is(graph.Declared) && !to.Is(graph.Recipe) && len(to.Edges) == 0 && v.Stats[to.File].Modified == observe.Missing
		return !e.Is(graph.OrderOnly) && !to.Is(graph.Phony|graph.Makefiles) && !isForce
	})
	return isPhony && node.Is(graph.Recipe) && !node.Is(graph.Idle) && !needsFile
}

// TaskFolders returns the folders that have a task.
func (v View) TaskFolders(goals []string) map[string]bool {
	folders := map[string]bool{}
	for _, id := range v.Reached {
		if v.isTask(id, goals) {
			folders[v.Folders[v.Nodes[id].Folder].Dir] = true
		}
	}
	return folders
}
