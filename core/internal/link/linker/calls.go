package linker

import (
	"cmp"
	"slices"

	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/sys/fspath"
)

// This file says where the hand-written $(MAKE) calls of one makefile go.

// descents returns the folders that a call enters, less f's own and those above.
func (f *folder) descents(dirs []string) []string {
	return slices.DeleteFunc(slices.Clone(dirs), func(dir string) bool { return fspath.Within(dir, f.Dir) })
}

// leadsInto reports whether a call from f goes to dir, or to a folder on the way down to it.
func (f *folder) leadsInto(call rules.Call, dir string) bool {
	return slices.ContainsFunc(call.Dirs, func(entered string) bool {
		return fspath.Within(entered, dir) && !fspath.Within(entered, f.Dir)
	})
}

func (f *folder) enters(recipe *rules.Recipe, dir string) bool {
	return slices.ContainsFunc(recipe.Calls, func(call rules.Call) bool { return f.leadsInto(call, dir) })
}

// namesNoOtherFolder reports whether a call shows no other folder than f's own.
func (f *folder) namesNoOtherFolder(call rules.Call) bool {
	return !slices.ContainsFunc(call.Dirs, func(dir string) bool { return dir != f.Dir })
}

// mayGoAnywhere reports whether neither the text nor f's own rules show where a call leads.
func (f *folder) mayGoAnywhere(call rules.Call) bool {
	staysInMakefile := len(call.Dirs) == 1 && !call.HasSettings && !call.HidesGoals
	return f.namesNoOtherFolder(call) && !staysInMakefile
}

// callsBackFor reports whether a recipe is shown to call the asker's make, or one above it, for a file.
func (f *folder) callsBackFor(recipe *rules.Recipe, asker *folder, file string) bool {
	for _, call := range recipe.Calls {
		for _, dir := range call.Dirs {
			if dir == f.Dir || !fspath.Within(dir, asker.Dir) {
				continue
			}
			isFile := func(goal string) bool { return f.all.project.Path(dir, goal) == file }
			// Without a goal it starts the build that has led here.
			if len(call.Goals) == 0 || slices.ContainsFunc(call.Goals, isFile) {
				return true
			}
		}
	}
	return false
}

// alwaysRuns recognises a phony target, and one that depends on FORCE.
func (f *folder) alwaysRuns(rule *rules.Rule) bool {
	return rule.Phony || rule.Always || slices.ContainsFunc(rule.Prereqs, func(p rules.Prereq) bool {
		force := f.finder.Explicit(p.Name)
		if p.OrderOnly || force == nil {
			return false
		}
		return force.Phony || len(force.Prereqs) == 0 && !f.Exists(p.Name)
	})
}

// keeps reports whether the asker's rule without a recipe is complete all the
// same: it waits for a call, or groups files that the asker builds there itself.
func (f *folder) keeps(w walk, rule *rules.Rule, path string) bool {
	if rule == nil {
		return false
	}
	dir := fspath.Parent(path)
	return rule.DoubleColon || slices.ContainsFunc(rule.Prereqs, func(p rules.Prereq) bool {
		found := f.find(w, p.Name)
		if found.Recipe.CallsMake() {
			return f.mayBuildIn(found, dir)
		}
		isOwnFileThere := found.Recipe.Origin == rules.Written && dir != f.Dir && fspath.Within(dir, f.path(p.Name))
		return rule.Phony && isOwnFileThere
	})
}

// mayBuildIn reports whether the calls of a rule may lead into dir.
func (f *folder) mayBuildIn(rule *implicit.Found, dir string) bool {
	calls := rule.Recipe.Calls
	for _, call := range rule.Recipe.Calls {
		if slices.Contains(call.Dirs, f.Dir) {
			calls = slices.Concat(calls, f.reach(call.Goals).calls)
		}
	}
	namesAFolder := slices.ContainsFunc(rule.Recipe.Calls, func(call rules.Call) bool { return !f.namesNoOtherFolder(call) })
	return slices.ContainsFunc(calls, func(call rules.Call) bool {
		return f.leadsInto(call, dir) || f.mayGoAnywhere(call) && !rule.CatchAll && !namesAFolder
	})
}

// reached is what make comes to in one makefile, by its explicit rules, on its way to some goals.
type reached struct {
	names map[string]bool
	calls []rules.Call
}

// reach follows the goals, or without any the default goal, also through calls that stay in the makefile.
func (f *folder) reach(goals []string) *reached {
	r := &reached{names: map[string]bool{}}
	for _, goal := range f.orDefaultGoal(goals) {
		r.visit(f, goal, false)
	}
	return r
}

func (r *reached) visit(f *folder, name string, hasSettings bool) {
	name = fspath.TrimDot(name)
	if r.names[name] {
		return
	}
	r.names[name] = true
	hasSettings = hasSettings || len(f.variables.scopes[name]) > 0
	rule := cmp.Or(f.finder.Explicit(name), &rules.Rule{Name: name})
	for _, prereq := range rule.Prereqs {
		r.visit(f, prereq.Name, hasSettings)
	}
	for _, call := range f.callsOf(rule) {
		call.HasSettings = call.HasSettings || hasSettings
		if slices.Contains(call.Dirs, f.Dir) {
			for _, goal := range f.orDefaultGoal(call.Goals) {
				r.visit(f, goal, call.HasSettings)
			}
		}
		r.calls = append(r.calls, call)
	}
}

func (f *folder) orDefaultGoal(goals []string) []string {
	if len(goals) == 0 {
		return []string{f.read.DefaultGoal}
	}
	return goals
}

// callsOf returns the calls of a rule's recipe, or of a pattern's such as "%/lib.a: ; $(MAKE) -C $*".
func (f *folder) callsOf(rule *rules.Rule) (calls []rules.Call) {
	if rule.Recipe.Origin != rules.NoRecipe || rule.Phony {
		return rule.Recipe.Calls
	}
	for _, pattern := range f.read.Patterns {
		for _, call := range pattern.Recipe.Calls {
			stem, matches := expand.Match(pattern.Targets[0], rule.Name)
			if matches && pattern.Targets[0] != "%" {
				call.Dirs = append(slices.Clip(call.Dirs), f.path(stem), fspath.Parent(f.path(rule.Name)))
				calls = append(calls, call)
			}
		}
	}
	return calls
}
