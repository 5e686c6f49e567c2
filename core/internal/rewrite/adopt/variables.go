package adopt

import (
	"slices"
	"strings"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/environ"
)

// This file decides whether the variables that a call passes can be left out.

// passesOnlyItsOwn reports whether each assignment in a line's calls has the form CC="$(CC)". Any other, such as
// prefix=$(DESTDIR)$(prefix), may change nothing here and much when someone sets a variable.
func (r *rule) passesOnlyItsOwn(line int, target string, script recipe.Script) bool {
	const mark = "\x05"
	scope, names := r.scopeFor(target), map[string]bool{}
	for _, call := range script.Calls {
		for _, assignment := range call.Variables {
			if name := environ.Name(assignment); !names[name] {
				scope, names[name] = scope.Bind(name, mark+name), true
			}
		}
	}
	scope.Trusts = func(name string) bool { return strings.TrimSpace(r.read.Variables[name]) != "" } // an empty one could add to a value
	return len(names) == 0 || slices.EqualFunc(script.Calls, recipe.Calls(recipe.Expand(r.lines[line].Command, scope)), func(call, marked recipe.Call) bool {
		return slices.EqualFunc(call.Variables, marked.Variables, func(assignment, marked string) bool {
			return marked == environ.Name(assignment)+"="+mark+environ.Name(assignment)
		})
	})
}

// variablesMatter reports whether a call gives a makefile at or below its folder another value than that has anyway.
// Equal values count only if they are exported or written alike, as another configuration could part them.
func (a *adoption) variablesMatter(r *rule, call recipe.Call) bool {
	for _, assignment := range call.Variables {
		name, passed, _ := strings.Cut(assignment, "=")
		isExported := slices.ContainsFunc(r.read.Exports.Variables, func(e reader.Export) bool { return e.Name == name })
		for _, dir := range a.foldersBelow[r.path(call.Dir)] {
			variables := a.before.Readings[dir].Variables
			own, known := expand.Scope{Variables: variables, Dir: dir}.Expand("$(" + name + ")")
			if !known || !slices.Equal(strings.Fields(own), strings.Fields(passed)) || !isExported && variables[name] != r.read.Variables[name] {
				return true
			}
		}
	}
	return false
}
