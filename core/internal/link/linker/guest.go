package linker

import (
	"cmp"
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/sys/fspath"
)

// This file finds the hand-written calls that say how a folder is built.

// reachedCalls returns the calls that make would come to in f's own makefile, on its way to the goals.
func (f *folder) reachedCalls(goals []string) (calls []rules.Call) {
	seen := map[string]bool{}
	var visit func(names []string, hasSettings bool)
	visit = func(names []string, inherited bool) {
		for _, name := range names {
			if name = fspath.TrimDot(name); seen[name] {
				continue
			}
			seen[name] = true
			hasSettings, rule := inherited || len(f.scopes[name]) > 0, cmp.Or(f.finder.Explicit(name), &rules.Rule{Name: name})
			for _, prereq := range rule.Prereqs {
				visit([]string{prereq.Name}, hasSettings)
			}
			for _, call := range f.callsOf(rule) {
				if call.HasSettings = call.HasSettings || hasSettings; slices.Contains(call.Dirs, f.Dir) {
					visit(f.orDefaultGoal(call.Goals), call.HasSettings)
				}
				call.Dirs = f.descents(call.Dirs)
				calls = append(calls, call)
			}
		}
	}
	visit(f.orDefaultGoal(goals), false)
	return calls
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
			if stem, matches := expand.Match(pattern.Targets[0], rule.Name); matches && pattern.Targets[0] != "%" {
				call.Dirs = append(slices.Clip(call.Dirs), f.path(stem), fspath.Parent(f.path(rule.Name)))
				calls = append(calls, call)
			}
		}
	}
	return calls
}

// callsFor returns the calls that build f: those that the goals reach, and those that the default goal of a makefile above reaches.
func (l *linker) callsFor(f *folder) []rules.Call {
	if f.calls != nil || f == l.top {
		return f.calls
	}
	f.calls = []rules.Call{}
	callers := []*folder{l.top}
	for _, place := range slices.Backward(l.project.Above(f.Dir)) {
		if place != f.Place && place != l.top.Place {
			callers = append(callers, l.folderAt(place))
		}
	}
	for _, caller := range callers {
		for _, call := range l.countedCalls(caller, f.calls) {
			// What is built from the top down gets the top's settings, whoever calls the top.
			enters := func(dir string) bool {
				return fspath.Within(dir, f.Dir) && (!fspath.Within(dir, l.top.Dir) || !fspath.Within(l.top.Dir, f.Dir))
			}
			if slices.ContainsFunc(call.Dirs, enters) && l.callBuilds(call, f) {
				f.calls = append(f.calls, call)
			}
		}
	}
	return f.calls
}

// countedCalls returns those calls of a makefile that count. Outer holds the calls that lead to it or past it.
func (l *linker) countedCalls(caller *folder, outer []rules.Call) []rules.Call {
	goals, counts := caller.asked, len(caller.asked) > 0 || fspath.Within(caller.Dir, l.top.Dir)
	for _, call := range outer {
		if slices.Contains(call.Dirs, caller.Dir) {
			goals, counts = call.Goals, !call.HasSettings
		}
	}
	if caller == l.top {
		goals = l.Top.Goals
	} else if !counts || l.isPart(caller, l.top) || !l.outlineOf(caller).MayCall() || !l.load(caller) {
		return nil
	}
	key := strings.Join(goals, " ")
	if _, known := caller.reached[key]; !known {
		caller.reached[key] = caller.reachedCalls(goals)
	}
	return caller.reached[key]
}

// callBuilds is false for a call that only has f run tasks, as in "clean: ; $(MAKE) -C lib clean".
func (l *linker) callBuilds(call rules.Call, f *folder) bool {
	return len(call.Goals) == 0 || !l.outlineOf(f).OnlyTasks(call.Goals)
}

// leftToCall reports whether a call builds f with settings of its own, so that the shim must not build there.
func (l *linker) leftToCall(f *folder, path string) bool {
	if !slices.ContainsFunc(l.callsFor(f), func(call rules.Call) bool { return call.HasSettings }) {
		return false
	}
	if !slices.Contains(l.left, f.Dir) {
		l.left = append(l.left, f.Dir)
	}
	// The top has named a task there, or a file ahead of its own call, which only the shim can build.
	isWrittenForShim := l.Marked && fspath.Within(l.top.Dir, f.Dir) && !l.builtByNow(f.Dir) || l.outlineOf(f).IsPhony(fspath.Rel(f.Dir, path))
	return !l.Everything && (!isWrittenForShim || l.project.Exists(path) && !l.Marked) // an answer about the whole project needs its edges
}

// builtByNow reports whether a call of the top has built the folder at dir by now, in this goal.
func (l *linker) builtByNow(dir string) bool {
	return slices.ContainsFunc(l.callers, func(call rules.Call) bool {
		place := l.project.At(dir)
		enters := slices.ContainsFunc(call.Dirs, func(entered string) bool { return fspath.Within(entered, dir) })
		return enters && (place == nil || l.callBuilds(call, l.folderAt(place)))
	})
}
