package report

import (
	"path"
	"slices"

	"autorecurse/core/internal/link/graph"
)

// Change is what some changed files mean to the graph. All keys are paths.
type Change struct {
	Files map[string]bool
	// Folders holds the folders whose rules may have changed with them.
	Folders map[string]bool
	// Homes holds the folders that the files belong to. Their goals and tasks count as changed.
	Homes map[string]bool
	// Rebuilt holds the homes of the files that the graph does not know. All their targets count as changed.
	Rebuilt map[string]bool
	// Targets holds the further nodes that count as changed.
	Targets map[graph.NodeID]bool
}

// Touched says which nodes a change reaches, and selects the targets among them, prerequisites first.
// With goals, it selects only the targets of those names.
func (v View) Touched(change Change, goals []string) (hit []bool, selected []graph.NodeID) {
	hit = make([]bool, len(v.Nodes))
	isListed := map[graph.FileID]bool{}
	for _, id := range v.Reached {
		node := &v.Nodes[id]
		isWanted := v.IsGoal(id, goals)
		isDirect := v.isChanged(id, change, isWanted, len(goals) > 0)
		reaches := func(e graph.Edge) bool {
			return hit[e.To] && (!e.Is(graph.OrderOnly) || node.Is(graph.Phony) || isWanted)
		}
		isReached := isDirect || slices.ContainsFunc(node.Edges, reaches)
		hit[id] = isReached || change.Files[v.Path(id)] && !node.Is(graph.Phony)
		// What a goal gathers is listed by itself, and the goal would run all the rest too.
		if isWanted && v.doesNoWork(id) && len(node.Edges) > 0 {
			isReached = slices.ContainsFunc(node.Edges, func(e graph.Edge) bool { return !v.gathers(id, e) && (isDirect || reaches(e)) })
		}
		if isReached && v.isTarget(id) && (len(goals) == 0 || isWanted) && !isListed[node.File] {
			isListed[node.File] = true
			selected = append(selected, id)
		}
	}
	return hit, selected
}

// isChanged reports whether a change reaches a node by another way than its prerequisites.
func (v View) isChanged(id graph.NodeID, change Change, isWanted, hasGoals bool) bool {
	node := &v.Nodes[id]
	dir := v.Folders[node.Folder].Dir
	if change.Targets[id] {
		return true
	}
	if !hasGoals { // a changed makefile must not put its "clean" on the list
		return change.Folders[dir] && node.Is(graph.Recipe) && !node.Is(graph.Phony) && len(node.Edges) > 0
	}
	isRebuilt := change.Rebuilt[dir] || change.Folders[dir]
	return isRebuilt && v.isTarget(id) || change.Homes[dir] && (isWanted || v.isTask(id))
}

// IsGoal reports whether a node is a target with one of the names.
func (v View) IsGoal(id graph.NodeID, goals []string) bool {
	isCalledSo := slices.Contains(goals, path.Base(v.Path(id))) || slices.Contains(goals, v.Nodes[id].Name)
	return isCalledSo && v.isTarget(id)
}

// GoalNames returns the last part of each target's name.
func (v View) GoalNames() (names []string) {
	for _, id := range v.Reached {
		if v.isTarget(id) {
			names = append(names, path.Base(v.Path(id)))
		}
	}
	return sortedSet(names)
}

func (v View) doesNoWork(id graph.NodeID) bool {
	return !v.Nodes[id].Is(graph.Recipe) || v.Nodes[id].Is(graph.Idle|graph.OnlyPrints)
}

// gathers reports whether an edge leads to other folders' targets of the node's own name.
func (v View) gathers(id graph.NodeID, e graph.Edge) bool {
	return v.Path(e.To) != v.Path(id) && path.Base(v.Path(e.To)) == path.Base(v.Path(id))
}

// isTask recognises a target whose recipe does work and makes no file. It is taken to read its folder's files.
// One that nobody has declared phony has a name without a suffix, and needs no source.
func (v View) isTask(id graph.NodeID) bool {
	node := &v.Nodes[id]
	needsSource := slices.ContainsFunc(node.Edges, func(e graph.Edge) bool { return !v.Nodes[e.To].MayBeTask() })
	isUndeclared := node.MayBeTask() && v.isMissingFile(id) && !needsSource
	return !v.doesNoWork(id) && (node.Is(graph.Phony) || isUndeclared)
}

// TaskFolders returns the folders that have a task, or one of the goals with a recipe that has made no file.
func (v View) TaskFolders(goals []string) map[string]bool {
	folders := map[string]bool{}
	for _, id := range v.Reached {
		if v.isTask(id) || v.IsGoal(id, goals) && !v.doesNoWork(id) && v.Nodes[id].MayBeTask() && v.isMissingFile(id) {
			folders[v.Folders[v.Nodes[id].Folder].Dir] = true
		}
	}
	return folders
}
