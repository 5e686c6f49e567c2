package doctor

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// checkCallOrder finds a folder that needs a file of another, where hand-written calls build both and no rule puts that one first.
func (c *checkup) checkCallOrder() {
	callers := map[string][]graph.NodeID{}
	for _, id := range c.Reached {
		if extra := c.Nodes[id].Extra; extra != nil && c.Nodes[id].Folder == graph.Top {
			for _, dir := range extra.Enters {
				callers[dir] = append(callers[dir], id)
			}
		}
	}
	reported := map[[2]string]bool{}
	for _, id := range c.Reached {
		for _, e := range c.Nodes[id].Edges {
			from, to := c.Folders[c.Nodes[id].Folder].Dir, c.Folders[c.Nodes[e.To].Folder].Dir
			areCalled := len(callers[from]) > 0 && len(callers[to]) > 0 && from != to && c.Nodes[id].Folder != graph.Top && c.Nodes[e.To].Folder != graph.Top
			if !areCalled || !c.Nodes[e.To].Is(graph.Recipe) || reported[[2]string{from, to}] {
				continue
			}
			reported[[2]string{from, to}] = true
			if before := c.Reach(callers[from]...); !slices.ContainsFunc(callers[to], func(call graph.NodeID) bool { return before[call] }) {
				c.add(Warning, "order", fmt.Sprintf("add the line `%s: %s`, or run `autorecurse adopt`", c.Nodes[callers[from][0]].Name, c.Nodes[callers[to][0]].Name),
					"%s needs %s, but no rule orders the call into %s before the call into %s", c.spell(c.Path(id)), c.spell(c.Path(e.To)), c.spell(to), c.spell(from))
			}
		}
	}
}

// orderComment heads the order lines that an earlier release of adopt has written.
const orderComment = "# The order of the former calls."

// checkChainedTasks finds those lines where they have one folder's task run another's, as "make app/clean" then cleans lib too.
func (c *checkup) checkChainedTasks() {
	phony := map[string]bool{}
	for _, id := range c.Reached {
		phony[c.Path(id)] = phony[c.Path(id)] || c.Nodes[id].Is(graph.Phony) || c.Nodes[id].Is(graph.Recipe) && len(c.Nodes[id].Edges) == 0 && path.Ext(c.Path(id)) == ""
	}
	for _, folder := range c.Folders {
		text, _ := observe.Text(folder.Source)
		_, after, _ := strings.Cut(text, orderComment)
		for line := range strings.Lines(after) {
			target, first, isOrder := strings.Cut(strings.TrimSpace(line), ": | ")
			if isOrder && strings.Contains(target, "/") && phony[path.Clean(fspath.Join(folder.Dir, first))] {
				c.add(Warning, "order", "delete the line, and put .WAIT between the two where a rule lists them",
					"the order line `%s` in %s makes %s run %s too", strings.TrimSpace(line), c.spell(folder.Source), target, first)
			}
		}
	}
}
