package adopt

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

const makesAFile refusal = "its target is a file, which a prerequisite would rebuild at other times"

func (a *adoption) mayBeFile(r *recipe, target rules.Rule) bool {
	return !target.Phony && (strings.ContainsAny(target.Name, "./") || a.exists(r.file, target.Name))
}

func (a *adoption) exists(m *makefile, name string) bool {
	return observe.Exists(path.Join(a.copy, m.dir, name))
}

// dropRule deletes a rule such as "lib/lib.a: FORCE ; $(MAKE) -C lib", which
// says what the shim does anyway. Its other prerequisites stay as an order.
func (a *adoption) dropRule(c *change, r *recipe, lines map[string][]callLine, expanded expansions) error {
	if len(r.body) > 1 || r.continues || a.makesDefaultGoal(r) {
		return makesAFile
	}
	var before order
	for i, target := range r.targets {
		own := a.withoutForces(r.file, ownPrereqs(r, target, expanded))
		if target.Phony || !a.asksFor(r.file, lines[target.Name][0], target.Name) || i > 0 && own.text != before.text {
			return makesAFile
		}
		before, c.goals = own, append(c.goals, target.Name)
	}
	before.header = r.file.lines[r.header].Targets
	c.dropsRule = true
	c.addOrder(c.goals, before)
	return nil
}

// asksFor reports whether a line is one call for a file of the called folder, or for that folder's default goal.
func (a *adoption) asksFor(m *makefile, line callLine, name string) bool {
	if len(line.calls) != 1 {
		return false
	}
	only, name := line.calls[0], path.Clean(name)
	goals, err := a.goalsOf(m.dir, only)
	isInside := fspath.Within(path.Join(a.copy, m.dir, only.dir), path.Join(a.copy, m.dir, name))
	return err == nil && isInside && (len(only.goals) == 0 || slices.Equal(goals, []string{name}))
}

// withoutForces drops the prerequisites that only made the call run every time.
func (a *adoption) withoutForces(m *makefile, o order) order {
	isForce := func(name string) bool {
		return slices.ContainsFunc(a.rulesOf(m).Rules, func(r rules.Rule) bool {
			doesNothing := len(r.Prereqs) == 0 && (r.Recipe.Origin == rules.NoRecipe || r.Recipe.Idle)
			return r.Name == name && doesNothing && (r.Phony || !a.exists(m, name))
		})
	}
	o.waits = slices.DeleteFunc(o.waits, isForce)
	o.text = strings.Join(slices.DeleteFunc(strings.Fields(o.text), isForce), " ")
	return o
}
