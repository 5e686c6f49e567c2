package adopt

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
)

// This file finds what could refuse ahead of a call. Under -k, a failure still ends
// a recipe and keeps its dependents from running, but does not stop the next prerequisite.

const guarded refusal = "something ahead of it could refuse, and under -k a prerequisite would run all the same"

// chores are the programs that no one runs for their verdict.
var chores = []string{"mkdir", "install", "cp", "ln", "mv", "cat", "touch", "chmod", "rm", "rmdir", "sleep"}

// guards remembers which targets could refuse.
type guards struct {
	*adoption
	known map[graph.NodeID]bool
}

// inPrereqs reports whether a prerequisite of the rule could refuse.
func (g guards) inPrereqs(r *rule) bool {
	for _, target := range r.targets {
		for _, prereq := range r.taken(target).Prereqs {
			id, isLinked := g.nodes[r.path(prereq.Name)]
			if isLinked && g.inTarget(id) {
				return true
			}
		}
	}
	return false
}

func (g guards) inTarget(id graph.NodeID) bool {
	if refuses, isKnown := g.known[id]; isKnown {
		return refuses
	}
	g.known[id] = false // calls may lead back here
	refuses := g.inRecipe(id) || slices.ContainsFunc(g.before.Nodes[id].Edges, func(e graph.Edge) bool { return g.inTarget(e.To) })
	g.known[id] = refuses
	return refuses
}

func (g guards) inRecipe(id graph.NodeID) bool {
	node := &g.before.Nodes[id]
	s := g.sources[g.before.Folders[node.Folder].Dir]
	lines := g.before.Recipes[id].Lines
	if s == nil || len(lines) == 0 {
		return false
	}
	writesTarget := !node.Is(graph.Phony) && s.referencesIn(strings.Join(lines, "\n"))["@"]
	isFile := !node.MayBeTask() || node.Is(graph.Implicit) || writesTarget
	for _, line := range lines {
		script := recipe.Analyse(recipe.Expand(line, s.scope.Bind("@", node.Name)))
		if isFile && onlyFails(script) || !isFile && g.inCommand(s, line, script) {
			return true
		}
	}
	return false
}

// onlyFails recognises the recipe of a file that tells the user to do something first. A failed compile is no refusal.
func onlyFails(script recipe.Script) bool {
	isFalse := func(words []string) bool { return len(words) > 0 && words[0] == "false" }
	return script.Exits && len(script.Work)+len(script.Calls) == 0 || slices.ContainsFunc(script.Work, isFalse)
}

// inCommand reports whether a line of a task could refuse. $(error) needs no care, since it ends make even under -k.
func (g guards) inCommand(s *source, line string, script recipe.Script) bool {
	prefixes := line[:len(line)-len(strings.TrimLeft(line, "@+- \t"))]
	if strings.Contains(prefixes, "-") {
		return false
	}
	judges := func(words []string) bool { return len(words) > 0 && !slices.Contains(chores, path.Base(words[0])) }
	if script.Tests || script.Exits && len(script.Calls) == 0 || slices.ContainsFunc(script.Work, judges) {
		return true
	}
	return slices.ContainsFunc(script.Calls, func(call recipe.Call) bool { return g.inCall(s, call) })
}

// inCall follows a call to its tasks. One for the default goal or for "all" is a build, which -k is meant to go on after.
func (g guards) inCall(s *source, call recipe.Call) bool {
	return slices.ContainsFunc(call.Goals, func(goal string) bool {
		id, isLinked := g.nodes[s.path(path.Join(call.Dir, goal))]
		return goal != "all" && (!isLinked || g.inTarget(id))
	})
}

// withinLine reports whether one call of a line could refuse ahead of another.
func (g guards) withinLine(s *source, script recipe.Script) bool {
	ahead := script.Calls
	if !script.Loops && len(ahead) > 0 {
		ahead = ahead[:len(ahead)-1]
	}
	return slices.ContainsFunc(ahead, func(call recipe.Call) bool { return g.inCall(s, call) })
}

// ignoresErrors reports whether .IGNORE may apply to a target.
func (s *source) ignoresErrors(target string) bool {
	return slices.ContainsFunc(s.allLines, func(line makefile.Line) bool {
		if line.Kind != makefile.Rule || !slices.Contains(makefile.Words(line.Targets), ".IGNORE") {
			return false
		}
		names := makefile.Words(line.Prereqs)
		return len(names) == 0 || strings.Contains(line.Prereqs, "$") || slices.Contains(names, target)
	})
}
