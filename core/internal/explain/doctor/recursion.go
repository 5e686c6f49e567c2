package doctor

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// checkCalls finds the recipes that run make by hand, each once, however many targets share it.
func (c *checkup) checkCalls(dir string, read *reader.Folder) {
	byRecipe, order := map[makefile.Position][]rules.Rule{}, []makefile.Position(nil)
	for _, rule := range read.Rules {
		if at := rule.Recipe.Position; rule.Recipe.CallsMake() && !slices.ContainsFunc(rule.Recipe.Calls, func(call rules.Call) bool { return call.HasSettings }) {
			if byRecipe[at] == nil {
				order = append(order, at)
			}
			byRecipe[at] = append(byRecipe[at], rule)
		}
	}
	for _, at := range order {
		c.checkCall(dir, byRecipe[at])
	}
}

func (c *checkup) checkCall(dir string, sharing []rules.Rule) {
	var targets, folders []string
	buildsItsTarget := true
	for _, rule := range sharing {
		inside := false
		for _, entered := range rule.Recipe.Enters() {
			if read := c.readings[entered]; !fspath.Within(entered, dir) && read != nil && read.Problem == reader.NoProblem {
				folder := fspath.Rel(dir, entered)
				folders, inside = append(folders, folder), inside || fspath.Within(folder, rule.Name) && rule.Name != folder
			}
		}
		targets, buildsItsTarget = append(targets, rule.Name), buildsItsTarget && inside
	}
	if folders = slices.Compact(slices.Sorted(slices.Values(folders))); len(folders) == 0 {
		return
	}
	remedy, verb := fmt.Sprintf("replace the recipe with prerequisites, such as %s/TARGET, or run `autorecurse adopt`", folders[0]), "only calls make"
	if !sharing[0].Recipe.OnlyCalls {
		remedy, verb = fmt.Sprintf("replace the call with a prerequisite, such as %s/TARGET", folders[0]), "calls make, beside other commands,"
	} else if buildsItsTarget {
		remedy = "delete the rule"
	}
	c.add(Note, "recursion", remedy, "the rule for %s in %s %s in %s", report.Some(targets), c.spell(dir), verb, strings.Join(folders, ", "))
}

// checkUndeclared finds files that a build takes for sources, although a makefile computes their names.
func (c *checkup) checkUndeclared(ways []consult.Way) {
	files := map[string][]string{}
	for _, way := range ways {
		files[way.Builder] = append(files[way.Builder], c.spell(way.File))
	}
	for _, builder := range slices.Sorted(maps.Keys(files)) {
		c.add(Warning, "builders", "put an empty file "+marker.Project+" at the project's root", "%s looks like a source, but %s builds it", report.Some(files[builder]), c.spell(builder))
	}
}

// checkHiddenPrereqs finds pattern rules that build another folder's files without the prerequisites that it gives them.
func (c *checkup) checkHiddenPrereqs() {
	type clash struct{ asker, owner graph.FolderID }
	byFile, hidden := map[graph.FileID][]graph.NodeID{}, map[clash][]string{}
	for _, id := range c.Reached {
		byFile[c.Nodes[id].File] = append(byFile[c.Nodes[id].File], id)
	}
	for _, id := range c.Reached {
		node := &c.Nodes[id]
		for _, other := range byFile[node.File] {
			owner := &c.Nodes[other]
			lacks := func(e graph.Edge) bool {
				return !slices.ContainsFunc(node.Edges, func(own graph.Edge) bool { return c.Nodes[own.To].File == c.Nodes[e.To].File })
			}
			ownerDir, askerDir := c.Folders[owner.Folder].Dir, c.Folders[node.Folder].Dir
			liesWithOwner := fspath.Within(ownerDir, c.Path(id)) && !fspath.Within(ownerDir, askerDir)
			if node.Is(graph.Implicit) && liesWithOwner && slices.ContainsFunc(owner.Edges, lacks) {
				key := clash{node.Folder, owner.Folder}
				hidden[key] = append(hidden[key], c.spell(c.Path(id)))
			}
		}
	}
	for _, key := range slices.SortedFunc(maps.Keys(hidden), func(a, b clash) int { return cmp.Or(int(a.asker-b.asker), int(a.owner-b.owner)) }) {
		c.add(Warning, "builders", "limit the pattern to its own folder's files, with a static pattern rule",
			"a pattern rule in %s builds %s, and hides the prerequisites in %s", c.spell(c.Folders[key.asker].Source), report.Some(hidden[key]), c.spell(c.Folders[key.owner].Source))
	}
}
