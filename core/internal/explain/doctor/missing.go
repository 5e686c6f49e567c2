package doctor

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/sys/fspath"
)

// checkMissing finds the prerequisites that are no files, and that nothing builds. There is one finding for each makefile and level.
func (c *checkup) checkMissing() {
	type key struct {
		asker graph.FolderID
		level Level
	}
	var order []key
	missing := map[key][]graph.NodeID{}
	needers := map[key]graph.NodeID{}
	byDefault := c.reachedByDefault()
	for _, id := range c.Reached {
		followsTask := false
		for _, e := range c.Nodes[id].Edges {
			to := &c.Nodes[e.To]
			if c.isUnbuilt(e) {
				// A task ahead of it may write it on the side, and a goal such as `dist` may be meant for another kind of checkout.
				k := key{c.Nodes[id].Folder, Warning}
				if !followsTask && (byDefault[id] || c.liesWithOtherMakefile(id, e.To)) {
					k.level = Error
				}
				if missing[k] == nil {
					order = append(order, k)
					needers[k] = id
				}
				missing[k] = append(missing[k], e.To)
			}
			followsTask = followsTask || to.MayBeTask() && (to.Is(graph.Recipe) || len(to.Edges) > 0)
		}
	}
	for _, k := range order {
		var names []string
		for _, id := range missing[k] {
			names = append(names, c.spell(c.Path(id)))
		}
		first := missing[k][0]
		c.add(k.level, "missing", c.remedyForMissing(first), "%s needs %s, which is no file and has no rule%s",
			c.spell(c.Path(needers[k])), names[0], andMore(names))
	}
}

func andMore(names []string) string {
	count := len(slices.Compact(slices.Sorted(slices.Values(names))))
	if count == 1 {
		return ""
	}
	return fmt.Sprintf("; its makefile names %d more of the kind", count-1)
}

func (c *checkup) isUnbuilt(e graph.Edge) bool {
	if e.Is(graph.Dropped|graph.Watching|graph.ForMakefile) || !c.LacksRule(e.To) {
		return false
	}
	file := c.Path(e.To)
	isReported := slices.ContainsFunc(c.findings, func(f Finding) bool { return f.Topic == "reach" && strings.HasPrefix(f.Message, c.spell(file)+" ") })
	return !isReported && !c.mayBeCalledFor(fspath.Parent(file))
}

// mayBeCalledFor reports whether a hand-written call may build in a folder.
func (c *checkup) mayBeCalledFor(dir string) bool {
	if _, isKnown := c.called[dir]; !isKnown {
		c.called[dir] = slices.ContainsFunc(c.Nodes, func(n graph.Node) bool { return n.Enters(dir) })
	}
	return c.called[dir]
}

// reachedByDefault returns what the default goal of some folder needs.
func (c *checkup) reachedByDefault() map[graph.NodeID]bool {
	var goals []graph.NodeID
	for _, id := range c.Reached {
		node := &c.Nodes[id]
		if read := c.readings[c.Folders[node.Folder].Dir]; read != nil && read.DefaultGoal == node.Name {
			goals = append(goals, id)
		}
	}
	return c.Reach(goals...)
}

func (c *checkup) liesWithOtherMakefile(needer, file graph.NodeID) bool {
	dir := fspath.Parent(c.Path(file))
	return c.readings[dir] != nil && dir != c.Folders[c.Nodes[needer].Folder].Dir
}

func (c *checkup) remedyForMissing(id graph.NodeID) string {
	const mostEdits = 3
	file := c.Path(id)
	var siblings []string
	for _, other := range c.Reached {
		if c.Files[c.Nodes[other].File].Dir == fspath.Parent(file) && !c.LacksRule(other) {
			siblings = append(siblings, path.Base(c.Path(other)))
		}
	}
	nearest, edits := report.Nearest(path.Base(file), siblings)
	if nearest == "" || edits > min(mostEdits, len(nearest)/3) {
		return "correct the name, or add a rule for it"
	}
	return fmt.Sprintf("correct the name, perhaps to %s, or add a rule for it", c.spell(fspath.Child(fspath.Parent(file), nearest)))
}
