package adopt

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// This file is about the rules whose targets are files.

const buildsMore refusal = "its call may build more than its target"

// isForce recognises a prerequisite that only makes a recipe run every time.
func (r *rule) isForce(p rules.Prereq) bool {
	force := r.taken(p.Name)
	doesNothing := len(force.Prereqs) == 0 && (force.Recipe.Origin == rules.NoRecipe || force.Recipe.Idle)
	return doesNothing && (force.Phony || force.Declared && !observe.Exists(r.path(p.Name)))
}

// mayBeFile reports whether a target is, or in another configuration can be, a file. Such a target must not become phony.
func (a *adoption) mayBeFile(r *rule, m *move, target string) bool {
	taken := r.taken(target)
	isCalledFolder := slices.ContainsFunc(m.goalsFor(target), func(g goal) bool { return r.path(g.dir) == r.path(target) })
	isInCalledFolder := slices.ContainsFunc(m.goalsFor(target), func(g goal) bool { return fspath.Within(r.path(g.dir), fspath.Parent(r.path(target))) })
	if isInCalledFolder { // as a phony target it would need itself
		return true
	}
	if taken.Phony || taken.Always {
		return false
	}
	namesItsCall := r.usesAutomatic("@*", m.commands(replaced)...)
	if r.computesTargets() && !namesItsCall {
		return true
	}
	if isCalledFolder && slices.ContainsFunc(taken.Prereqs, r.isForce) {
		return false
	}
	if observe.Exists(r.path(target)) || strings.ContainsAny(target, "./") || a.isBuiltByOthers(r, m, target) {
		return true
	}
	return slices.ContainsFunc(r.commands, func(c command) bool { return r.mayWrite(c, target) })
}

// isBuiltByOthers reports whether a called makefile may write the target: it has a rule for it, or its recipes name it.
func (a *adoption) isBuiltByOthers(r *rule, m *move, target string) bool {
	for _, g := range m.goalsFor(target) {
		for _, called := range a.sourcesBelow[r.path(g.dir)] {
			name := fspath.Rel(called.dir, r.path(target))
			namesIt := func(line makefile.Line) bool { return slices.Contains(strings.Fields(line.Command), name) }
			if called.byName[name] != nil || called.byName[r.path(target)] != nil || slices.ContainsFunc(called.allLines, namesIt) {
				return true
			}
		}
	}
	return false
}

// mayWrite reports whether a command other than a call names the target, as in "touch $@". The program install does not count.
func (r *rule) mayWrite(c command, target string) bool {
	expanded := recipe.Expand(r.lines[c.line].Command, r.scopeFor(target))
	if recipe.IsEcho(expanded) {
		return false
	}
	script := recipe.Analyse(expanded)
	isTarget := func(word string) bool { return path.Base(word) == target }
	return slices.ContainsFunc(script.Written, isTarget) || slices.ContainsFunc(script.Work, func(words []string) bool { return len(words) > 0 && slices.ContainsFunc(words[1:], isTarget) })
}

// dropRule deletes a rule such as "lib/lib.a: FORCE ; $(MAKE) -C lib", which
// says what the shim does anyway. Its other prerequisites stay as an order.
func (a *adoption) dropRule(r *rule, m *move) error {
	if len(m.parts) > 1 || m.parts[0].stretch > 0 || r.isStatic || slices.Contains(r.targets, r.read.DefaultGoal) {
		return makesAFile
	}
	for _, target := range r.targets {
		goals, file := m.goalsFor(target), r.path(target)
		if !fspath.Within(r.dir, file) {
			return refusal("it builds a file of another folder if that is missing, which works with the shim and without")
		}
		if len(goals) != 1 || r.taken(target).Phony {
			return makesAFile
		}
		called := a.sources[r.path(goals[0].dir)]
		builds := func(own rules.Rule) bool { return called.path(own.Name) == file && own.Recipe.Origin == rules.Written }
		if called == nil || !slices.ContainsFunc(called.read.Rules, builds) {
			return makesAFile
		}
		if !r.buildsOnly(file, goals[0], called) {
			return buildsMore
		}
	}
	waits := r.unforcedPrereqs()
	m.dropsRule = true
	if len(waits) > 0 {
		m.header = []string{r.line().Targets + ": | " + strings.Join(waits, " ")}
	}
	return nil
}

// buildsOnly reports whether a call's goal is its target in every configuration.
func (r *rule) buildsOnly(file string, g goal, called *source) bool {
	switch {
	case r.path(g.name) != file:
		return false
	case g.isDefault:
		return !r.computesTargets() && called.hasLiteralDefault()
	case r.computesTargets():
		return r.usesAutomatic("@", r.commands...)
	}
	return true
}

// keepRule turns "lib/x.a: FORCE ; $(MAKE) -C lib all" into "lib/x.a: FORCE lib/all ;". All that the call built is still built,
// and the empty recipe has make look at the file afterwards. The rule's other prerequisites become an order for the goal.
func (a *adoption) keepRule(r *rule, m *move) error {
	calls := m.commands(replaced)
	goals := m.goalsFor(r.targets[0])
	isOneCall := len(m.parts) == 1 && m.isPlain() && len(goals) == 1 && !r.usesAutomatic("@*", calls...)
	if !isOneCall || r.isStatic || r.isAddedToLater() || r.line().Comment != "" || strings.Contains(r.prereqs(), "|") {
		return makesAFile
	}
	for _, target := range r.targets {
		taken := r.taken(target)
		isInFolder := strings.HasPrefix(fspath.TrimDot(target), goals[0].dir+"/") && fspath.Within(r.dir, r.path(target))
		isTask := func(p rules.Prereq) bool { return !r.isForce(p) && r.taken(p.Name).Phony }
		runsAlways := slices.ContainsFunc(taken.Prereqs, r.isForce) && !taken.Phony && !taken.DoubleColon
		if !isInFolder || !runsAlways || slices.ContainsFunc(taken.Prereqs, isTask) || r.path(target) == r.path(goals[0].name) {
			return makesAFile
		}
	}
	call := calls[slices.IndexFunc(calls, command.calls)]
	goal := a.spellCommand(r, call, false)
	if call.script.Loops || !r.expandsTo(goal, r.targets[0], goals) {
		return makesAFile
	}
	m.forwardsTo = rules.ExpandPrereqs(goal, r.scope)[0].Name
	m.header = []string{r.bareHeader() + " " + goal + " ;"}
	if waits := r.unforcedPrereqs(); len(waits) > 0 {
		m.header = append(m.header, goal+": | "+strings.Join(waits, " "))
	}
	return nil
}

func (r *rule) unforcedPrereqs() []string {
	words := makefile.Words(strings.ReplaceAll(r.prereqs(), "|", " "))
	return slices.DeleteFunc(words, func(name string) bool { return r.isForce(rules.Prereq{Name: name}) })
}

// applyForwarding changes a reading's rules as keepRule changes its text.
func (m *move) applyForwarding(r *rule, all []rules.Rule) []rules.Rule {
	var waits []rules.Prereq
	for i := range all {
		edited := &all[i]
		if m.goals[edited.Name] == nil {
			continue
		}
		waits = slices.DeleteFunc(slices.Clone(edited.Prereqs), r.isForce)
		edited.Prereqs = append(slices.Clip(edited.Prereqs), rules.Prereq{Name: m.forwardsTo})
		edited.Recipe = rules.Recipe{Origin: rules.Written, Idle: true}
	}
	if len(waits) == 0 {
		return all
	}
	return append(all, orderLine(m.forwardsTo, waits))
}
