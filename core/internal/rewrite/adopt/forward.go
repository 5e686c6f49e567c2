package adopt

import (
	"os"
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

// isForce recognises a prerequisite that only makes a recipe run every time.
func (r *rule) isForce(p rules.Prereq) bool {
	force := r.taken(p.Name)
	doesNothing := len(force.Prereqs) == 0 && (force.Recipe.Origin == rules.NoRecipe || force.Recipe.Idle)
	return doesNothing && (force.Phony || force.Declared && !observe.Exists(r.path(p.Name)))
}

func (r *rule) mayBeFile(target string) bool {
	info, err := os.Stat(r.path(target))
	if taken := r.taken(target); taken.Phony || taken.Always || err == nil && info.IsDir() && slices.ContainsFunc(taken.Prereqs, r.isForce) {
		return false
	}
	return err == nil || strings.ContainsAny(target, "./") || slices.ContainsFunc(r.commands, func(c command) bool { return r.mayWrite(c, target) })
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
		dir := r.path(goals[0].dir)
		called := a.before.Readings[dir]
		builds := func(own rules.Rule) bool {
			return path.Join(dir, own.Name) == file && own.Recipe.Origin == rules.Written
		}
		if asked := r.path(goals[0].name); !slices.ContainsFunc(called.Rules, builds) || asked != file && asked != path.Join(dir, called.DefaultGoal) {
			return makesAFile
		}
	}
	waits := slices.DeleteFunc(makefile.Words(strings.ReplaceAll(r.prereqs(), "|", " ")), func(name string) bool { return r.isForce(rules.Prereq{Name: name}) })
	if m.dropsRule = true; len(waits) > 0 {
		m.header = []string{r.line().Targets + ": | " + strings.Join(waits, " ")}
	}
	return nil
}
