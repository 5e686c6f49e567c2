package adopt

import (
	"cmp"
	"os"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// refusal is why a call stays.
type refusal string

func (r refusal) Error() string { return string(r) }

const (
	passesVariables refusal = "it passes variables or options"
	ignoresErrors   refusal = "it ignores errors"
	doesMore        refusal = "the line does more than call make"
	amidCommands    refusal = "other commands run before it"
	makesAFile      refusal = "its target is a file, which a prerequisite would rebuild at other times"
)

// goal is a goal of a call, named from the calling folder.
type goal struct {
	dir, name string
	waits     bool // for all before it
}

// propose works out the move for the first run of calls in a rule.
func (a *adoption) propose(r *rule) (*move, error) {
	header := r.lines[r.header]
	switch {
	case r.refusal != nil:
		return nil, r.refusal
	case header.Defines > 0 || len(r.targets) == 0:
		return nil, refusal("it stands in a define, or its rule has no target here")
	case strings.Contains(strings.Join(r.targets, ""), "%") || r.targets[0] == ".DEFAULT" || expand.Index(header.Prereqs, ":") >= 0:
		return nil, refusal("it stands in a pattern rule")
	}
	m := &move{from: slices.IndexFunc(r.commands, command.calls), goals: map[string][]goal{}}
	m.ordered = !slices.ContainsFunc(r.targets, func(target string) bool { return slices.Contains(a.Unordered, target) })
	for i := range r.commands {
		r.commands[i].refusal = a.judge(r, r.commands[i].script)
	}
	for i := m.from; i < len(r.commands) && r.commands[i].refusal == nil; i++ {
		if r.commands[i].calls() { // a last message stays
			m.to = i + 1
		}
	}
	if m.to == 0 {
		return nil, amidCommands
	}
	if !slices.ContainsFunc(r.commands[:m.from], func(c command) bool { return c.refusal != nil }) {
		m.from = 0 // messages that announce the calls go with them
	}
	err := a.nameGoals(r, m)
	if err == nil && slices.ContainsFunc(r.targets, r.mayBeFile) {
		err = a.dropRule(r, m)
	} else if err == nil {
		err = cmp.Or(m.place(r), a.spell(r, m))
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// judge says why a recipe line is more than plain calls and messages, or returns nil.
func (a *adoption) judge(r *rule, script recipe.Script) error {
	for _, call := range script.Calls {
		dir := path.Clean(fspath.Join(r.dir, call.Dir))
		switch called := a.before.Readings[dir]; {
		case strings.Contains(call.Dir+strings.Join(call.Goals, ""), expand.Unknown):
			return refusal("only running it shows its folder or its goals")
		case dir == r.dir:
			return refusal("it calls make in its own folder")
		case len(call.Options) > 0 || slices.ContainsFunc(call.Variables, func(v string) bool { return a.changes(v, dir) }):
			return passesVariables
		case !fspath.Within(a.Top, dir):
			return refusal(call.Dir + " lies outside this project; run adopt in a folder above both")
		case called == nil:
			return refusal(call.Dir + " has no makefile, or is ignored")
		case called.Problem != reader.NoProblem:
			return refusal("the makefile in " + call.Dir + " cannot be read: " + called.Detail)
		}
	}
	switch {
	case len(script.Work) > 0:
		return doesMore
	case script.IgnoresErrors:
		return ignoresErrors
	case script.Branches:
		return refusal("the shell decides whether it runs")
	}
	return nil
}

// changes reports whether passing NAME=value gives a makefile at or below dir another value than it has anyway.
func (a *adoption) changes(assignment, dir string) bool {
	name, passed, _ := strings.Cut(assignment, "=")
	for below, read := range a.before.Readings {
		if fspath.Within(dir, below) {
			own, known := expand.Scope{Variables: read.Variables, Dir: below}.Expand("$(" + name + ")")
			if !known || !slices.Equal(strings.Fields(own), strings.Fields(passed)) {
				return true
			}
		}
	}
	return false
}

// nameGoals lists what the calls build, for each target of the rule.
func (a *adoption) nameGoals(r *rule, m *move) error {
	for _, target := range r.targets {
		goals, earlier := []goal{}, map[string][]goal{}
		for _, c := range r.commands[m.from:m.to] {
			script := r.analyse(c.line, target)
			if err := a.judge(r, script); err != nil {
				return err
			}
			for _, call := range script.Calls {
				var own []goal
				for i, name := range a.goalsOf(r, call) {
					own = append(own, goal{call.Dir, path.Join(call.Dir, name), i == 0 && (m.ordered || len(goals) == 0)})
					if strings.ContainsAny(own[i].name, " \t#$%:;=*?[\\|()") || name == "" || fspath.IsAbs(name) {
						return refusal("its goal in " + call.Dir + " has no plain name")
					}
				}
				if a.mayRepeat(r.dir, earlier[call.Dir], own) {
					return refusal("two calls into one folder may run the same recipe, which prerequisites would run once")
				}
				goals, earlier[call.Dir] = append(goals, own...), append(earlier[call.Dir], own...)
			}
		}
		m.goals[fspath.TrimDot(target)] = goals
	}
	return nil
}

func (a *adoption) goalsOf(r *rule, call recipe.Call) []string {
	if len(call.Goals) > 0 {
		return call.Goals
	}
	return []string{a.before.Readings[path.Clean(fspath.Join(r.dir, call.Dir))].DefaultGoal}
}

// mayRepeat reports whether a later call may run a recipe that an earlier one has run:
// a phony one, or that of a file which a goal in between, such as clean, may delete.
func (a *adoption) mayRepeat(dir string, earlier, later []goal) bool {
	if len(earlier) == 0 {
		return false
	}
	reach := func(goals []goal) map[graph.NodeID]bool {
		var roots []graph.NodeID
		for _, g := range goals {
			if id, known := a.nodes[path.Join(dir, g.name)]; known {
				roots = append(roots, id)
			}
		}
		return a.before.Reach(roots...)
	}
	done := reach(earlier)
	for id := range reach(later) {
		if node := &a.before.Nodes[id]; done[id] && node.Is(graph.Recipe) && (node.Is(graph.Phony) || len(earlier) > 1) {
			return true
		}
	}
	return false
}

func (r *rule) taken(target string) *rules.Rule {
	return cmp.Or(r.byName[fspath.TrimDot(target)], &rules.Rule{})
}

// isForce recognises a prerequisite that only makes a recipe run every time.
func (r *rule) isForce(p rules.Prereq) bool {
	force := r.taken(p.Name)
	doesNothing := len(force.Prereqs) == 0 && (force.Recipe.Origin == rules.NoRecipe || force.Recipe.Idle)
	return doesNothing && (force.Phony || force.Declared && !observe.Exists(path.Join(r.dir, p.Name)))
}

func (r *rule) mayBeFile(target string) bool {
	info, err := os.Stat(path.Join(r.dir, target))
	if taken := r.taken(target); taken.Phony || taken.Always || err == nil && info.IsDir() && slices.ContainsFunc(taken.Prereqs, r.isForce) {
		return false
	}
	return err == nil || strings.ContainsAny(target, "./")
}

// dropRule deletes a rule such as "lib/lib.a: FORCE ; $(MAKE) -C lib", which
// says what the shim does anyway. Its other prerequisites stay as an order.
func (a *adoption) dropRule(r *rule, m *move) error {
	if m.from > 0 || m.to < len(r.commands) || slices.Contains(r.targets, r.read.DefaultGoal) {
		return makesAFile
	}
	for _, target := range r.targets {
		goals, file := m.goals[fspath.TrimDot(target)], path.Join(r.dir, target)
		if !fspath.Within(r.dir, file) {
			return refusal("it builds a file of another folder if that is missing, which works with the shim and without")
		}
		if len(goals) != 1 || r.taken(target).Phony {
			return makesAFile
		}
		dir := path.Join(r.dir, goals[0].dir)
		called := a.before.Readings[dir]
		builds := func(own rules.Rule) bool {
			return path.Join(dir, own.Name) == file && own.Recipe.Origin == rules.Written
		}
		if asked := path.Join(r.dir, goals[0].name); !slices.ContainsFunc(called.Rules, builds) || asked != file && asked != path.Join(dir, called.DefaultGoal) {
			return makesAFile
		}
	}
	waits := slices.DeleteFunc(makefile.Words(strings.ReplaceAll(r.lines[r.header].Prereqs, "|", " ")), func(name string) bool { return r.isForce(rules.Prereq{Name: name}) })
	if m.dropsRule = true; len(waits) > 0 {
		m.lines = []string{r.lines[r.header].Targets + ": | " + strings.Join(waits, " ")}
	}
	return nil
}
