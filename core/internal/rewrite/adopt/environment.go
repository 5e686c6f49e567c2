package adopt

import (
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// This file decides whether a sub-make would get the environment and the flags that the call gave.

func (a *adoption) judgeEnvironment(r *rule, target string, script recipe.Script, call recipe.Call) error {
	dir := r.path(call.Dir)
	below := a.sourcesBelow[dir]
	if r.addsOptions("MAKE") || r.dir != a.Top && r.addsOptions("MAKEFLAGS") {
		return refusal("its makefile adds options to MAKE or MAKEFLAGS")
	}
	if r.dir != a.Top && r.read.MayExportOutput() {
		return refusal("its makefile exports what a command prints, and the shim would run that command before other folders are built")
	}
	for _, s := range a.notOnBothWays(r.dir, dir) {
		if s.mayExportTo(below) {
			return refusal("a prerequisite would change whether " + call.Dir + " gets the exports of " + s.name)
		}
	}
	keepsCallersPWD := !slices.Contains(script.Mentioned, "cd")
	for _, s := range below {
		if keepsCallersPWD && s.takesFromEnvironment("PWD") {
			return refusal(s.name + " uses $(PWD), which -C leaves at the caller's folder")
		}
	}
	return r.judgeInherited(target, dir, call)
}

// addsOptions reports whether the makefile may put options that change a build into a variable.
func (s *source) addsOptions(name string) bool {
	return slices.ContainsFunc(s.assignments[name], func(line makefile.Line) bool {
		calls := recipe.Calls("make " + line.Value)
		return strings.Contains(line.Value, "$") || slices.ContainsFunc(calls, recipe.Call.HasSettings)
	})
}

// notOnBothWays returns the makefiles that a call passes through and a sub-make does not, and the reverse.
// A sub-make gets the exports of all the makefiles above its folder.
func (a *adoption) notOnBothWays(caller, called string) (sources []*source) {
	byCall := slices.Collect(a.foldersUpFrom(caller))
	bySubMake := slices.Collect(a.foldersUpFrom(fspath.Parent(called)))
	for _, dir := range slices.Concat(byCall, bySubMake) {
		isOnBoth := slices.Contains(byCall, dir) && slices.Contains(bySubMake, dir)
		if !isOnBoth && a.sources[dir] != nil {
			sources = append(sources, a.sources[dir])
		}
	}
	return sources
}

// mayExportTo reports whether the makefile can change what others find in the environment.
// Make also exports any variable that it has got from there.
func (s *source) mayExportTo(others []*source) bool {
	if s.hasExports() {
		return true
	}
	for _, name := range slices.Concat(slices.Collect(maps.Keys(s.assignments)), slices.Collect(maps.Keys(s.scopedBy))) {
		if slices.ContainsFunc(others, func(other *source) bool { return other.takesFromEnvironment(name) }) {
			return true
		}
	}
	return false
}

func (s *source) hasExports() bool {
	return slices.ContainsFunc(s.allLines, func(line makefile.Line) bool {
		return line.Exported || line.Word == "export" || line.Word == "unexport" || line.Targets == ".EXPORT_ALL_VARIABLES"
	})
}

func (s *source) takesFromEnvironment(name string) bool {
	return s.used[name] && !isMakesOwn(name) && !slices.ContainsFunc(s.assignments[name], replacesValue)
}

// judgeInherited refuses a call whose target has or inherits variables that may be exported. A prerequisite
// runs once, with those of the first target that needs it.
func (r *rule) judgeInherited(target, dir string, call recipe.Call) error {
	if len(r.scopedBy) == 0 {
		return nil
	}
	givers := r.dependentsOf(target)
	for _, name := range slices.Sorted(maps.Keys(r.scopedBy)) {
		for _, s := range r.scopedBy[name] {
			applies := slices.ContainsFunc(givers, s.matches)
			if applies && (s.isExported || r.isCalledByOthers(target, dir, call)) {
				return refusal(s.target + " has its own " + name + ", and a prerequisite would run once for all its values")
			}
		}
	}
	return nil
}

func (s *source) isCalledByOthers(target, dir string, call recipe.Call) bool {
	isSame := func(other rules.Call) bool {
		return slices.Contains(other.Dirs, dir) && slices.Equal(other.Goals, call.Goals)
	}
	return slices.ContainsFunc(s.read.Rules, func(other rules.Rule) bool {
		return other.Name != fspath.TrimDot(target) && slices.ContainsFunc(other.Recipe.Calls, isSame)
	})
}
