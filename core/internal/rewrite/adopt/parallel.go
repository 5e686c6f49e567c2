package adopt

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
)

// This file keeps a folder's own compiles parallel for someone who has only make. Before 4.4, make
// does not know .WAIT, and nested.mk stands in for it with .NOTPARALLEL for the goals that need an order.

const wouldBeSerial refusal = "it must wait for other work, and plain make before 4.4 would then build this folder's files one at a time"

// buildsSideBySide reports whether a goal that needs the rule also builds files of its folder that -j could run together.
func (a *adoption) buildsSideBySide(r *rule) bool {
	if r.read.Serial {
		return false
	}
	builds := map[graph.NodeID]bool{}
	isWide := false
	var visit func(id graph.NodeID) bool
	visit = func(id graph.NodeID) bool {
		if result, isKnown := builds[id]; isKnown {
			return result
		}
		builds[id] = false
		node := &a.before.Nodes[id]
		var branches []graph.NodeID
		for _, e := range node.Edges {
			if !e.Is(graph.Crossing) && visit(e.To) && !slices.Contains(branches, e.To) && len(branches) < 2 {
				branches = append(branches, e.To)
			}
		}
		isWide = isWide || len(branches) > 1
		isFile := node.Is(graph.Recipe) && !node.Is(graph.Calls) && (!node.MayBeTask() || !node.Is(graph.Phony) && len(node.Edges) > 0)
		builds[id] = isFile || len(branches) > 0
		return builds[id]
	}
	for _, goal := range r.dependentsOf(r.targets...) {
		if id, isLinked := a.nodes[r.path(goal)]; isLinked {
			visit(id)
		}
	}
	return isWide
}

// orderByLine does without .WAIT: "all: $(LIBS) ; $(MAKE) -C doc" gets the prerequisite doc/all, and the line "doc/all: | $(LIBS)".
// Such a line holds for every goal, so it may name only files, and nothing else may lead to the called goal.
func (a *adoption) orderByLine(r *rule, m *move) error {
	target := r.targets[0]
	goals := m.goalsFor(target)
	isOneCall := len(r.targets) == 1 && len(goals) == 1 && len(m.commands(step)) == 0 && !r.computesTargets() && !m.atEnd && !m.orderOnly
	if !isOneCall || r.taken(target).DoubleColon || !r.namesOnlyFiles(target) || a.isNeededByOthers(r, goals[0]) {
		return wouldBeSerial
	}
	at := slices.IndexFunc(m.parts, func(p part) bool { return p.fate == replaced })
	call := m.parts[at].commands[slices.IndexFunc(m.parts[at].commands, command.calls)]
	goal := a.spellCommand(r, call, false)
	if call.script.Loops || strings.Contains(goal, "$") {
		return wouldBeSerial
	}
	m.header = nil
	m.orderedGoal = goal
	if err := a.spell(r, m); err != nil {
		return err
	}
	stretch := m.parts[at].stretch
	m.lines[stretch] = append(m.lines[stretch], r.continued(goal+": |", r.prereqs()))
	return nil
}

// namesOnlyFiles reports whether the rule's line has all the target's prerequisites, and none leads to a task.
func (r *rule) namesOnlyFiles(target string) bool {
	prereqs := r.taken(target).Prereqs
	written, isKnown := r.scope.Expand(r.prereqs())
	if !isKnown || len(strings.Fields(written)) != len(prereqs) {
		return false
	}
	return !slices.ContainsFunc(r.read.Rules, func(other rules.Rule) bool {
		isStep := other.Phony && other.Recipe.Origin == rules.Written && other.Name != target
		return isStep && slices.Contains(r.dependentsOf(other.Name), target)
	})
}

// isNeededByOthers reports whether a call may reach the goal without the rule's target having been made.
func (a *adoption) isNeededByOthers(r *rule, g goal) bool {
	id, isLinked := a.nodes[r.path(g.name)]
	if !isLinked {
		return true
	}
	reaches := func(call rules.Call) bool {
		if !slices.Contains(call.Dirs, r.path(g.dir)) {
			return false
		}
		return len(call.Goals) == 0 || slices.ContainsFunc(call.Goals, func(name string) bool {
			root, isLinked := a.nodes[r.path(path.Join(g.dir, name))]
			return isLinked && a.before.Reach(root)[id]
		})
	}
	behindRule := r.dependentsOf(r.targets...)
	for _, s := range a.sources {
		for _, other := range s.read.Rules {
			isBehind := s == r.source && slices.Contains(behindRule, other.Name)
			if !isBehind && slices.ContainsFunc(other.Recipe.Calls, reaches) {
				return true
			}
		}
	}
	return false
}
