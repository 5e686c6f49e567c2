package adopt

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// goal is a goal of a call, named from the calling folder.
type goal struct {
	dir, name string
	// isDefault says that the call names no goal. Name is then today's default goal.
	isDefault bool
}

func (g goal) asDefault() string { return path.Join(g.dir, rules.DefaultGoalName) }

// nameGoals lists what the calls build, for each target of the rule.
func (a *adoption) nameGoals(r *rule, m *move) error {
	m.goals = map[string]map[int][]goal{}
	for _, target := range r.targets {
		byLine, earlier, disturbed := map[int][]goal{}, map[string][]goal{}, map[string]bool{}
		for _, p := range m.parts {
			if p.fate != replaced {
				for dir := range earlier {
					disturbed[dir] = true
				}
				continue
			}
			for _, c := range p.commands {
				script := r.analyse(c.line, target)
				if err := a.judge(r, c.line, target, script); err != nil {
					return err
				}
				for _, call := range script.Calls {
					own, err := a.goalsOf(r, call)
					if err != nil {
						return err
					}
					dir := own[0].dir
					if r.runs(c) && a.mayRepeat(r, earlier[dir], own, disturbed[dir]) {
						return refusal("two calls into one folder may run the same recipe, which prerequisites would run once")
					}
					if byLine[c.line] = append(byLine[c.line], own...); r.runs(c) {
						earlier[dir] = append(earlier[dir], own...)
					}
				}
			}
		}
		m.goals[fspath.TrimDot(target)] = byLine
	}
	return nil
}

func (a *adoption) goalsOf(r *rule, call recipe.Call) (goals []goal, err error) {
	dir := fspath.Rel(r.dir, r.path(call.Dir))
	called := a.before.Readings[r.path(call.Dir)]
	isPlain := func(name string) bool {
		return !strings.ContainsAny(name, " \t#$%:;=*?[\\|()") && name != "" && !fspath.IsAbs(name)
	}
	switch {
	case !isPlain(dir), slices.ContainsFunc(call.Goals, func(name string) bool { return !isPlain(name) }):
		return nil, refusal("its goal in " + dir + " has no plain name")
	case len(call.Goals) > 1 && called.SeesGoals:
		return nil, refusal("the makefile in " + dir + " looks at MAKECMDGOALS, and would get the goals one by one")
	case len(call.Goals) == 0 && called.DefaultGoal == "":
		return nil, refusal("the makefile in " + dir + " has no default goal")
	case len(call.Goals) == 0:
		return []goal{{dir, fspath.Join(dir, called.DefaultGoal), true}}, nil
	}
	for _, name := range call.Goals {
		if isLeftToCatchAll(called, name) {
			return nil, refusal("the makefile in " + dir + " has no rule of its own for " + name)
		}
		goals = append(goals, goal{dir: dir, name: path.Join(dir, name)})
	}
	return goals, nil
}

// spellDefault returns the name for the default goal of a command's folders. It is "all" only if that can never be wrong.
func (a *adoption) spellDefault(r *rule, folder string) string {
	mayBeAnyFolder := strings.Contains(folder, "$") || r.computesTargets() && strings.Contains(folder, stemMark)
	if mayBeAnyFolder {
		return rules.DefaultGoalName
	}
	for _, target := range r.targets {
		dir := strings.ReplaceAll(folder, stemMark, r.stemOf(target))
		called := a.sources[r.path(dir)]
		if called == nil || called.read.DefaultGoal != "all" || called.read.SeesGoals || !called.hasLiteralDefault() {
			return rules.DefaultGoalName
		}
	}
	return "all"
}

// mayRepeat reports whether a later call may run a recipe that an earlier one has run:
// a phony one, or that of a file which a command or a goal in between, such as clean, may delete.
func (a *adoption) mayRepeat(r *rule, earlier, later []goal, commandBetween bool) bool {
	if len(earlier) == 0 {
		return false
	}
	reach := func(goals []goal) map[graph.NodeID]bool {
		var roots []graph.NodeID
		for _, g := range goals {
			if id, known := a.nodes[r.path(g.name)]; known {
				roots = append(roots, id)
			}
		}
		return a.before.Reach(roots...)
	}
	done := reach(earlier)
	for id := range reach(later) {
		if node := &a.before.Nodes[id]; done[id] && node.Is(graph.Recipe) && (node.Is(graph.Phony) || len(earlier) > 1 || commandBetween) {
			return true
		}
	}
	return false
}

// isLeftToCatchAll reports whether "%:" or .DEFAULT may get a goal. As a prerequisite, they would get it only while no such file exists.
func isLeftToCatchAll(read *reader.Folder, goal string) bool {
	catchesAll := func(p rules.Pattern) bool {
		needsSource := slices.ContainsFunc(p.Prereqs, func(prereq rules.Prereq) bool { return strings.Contains(prereq.Name, "%") })
		return p.Recipe.Origin == rules.Written && slices.Contains(p.Targets, "%") && !needsSource
	}
	declares := func(rule rules.Rule) bool {
		return rule.Name == goal && (rule.Phony || rule.Recipe.Origin == rules.Written)
	}
	hasCatchAll := read.Default.Origin == rules.Written || slices.ContainsFunc(read.Patterns, catchesAll)
	return hasCatchAll && !slices.ContainsFunc(read.Rules, declares)
}
