package adopt

import (
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/environ"
)

// This file decides whether a call means the same for every value of its variables.

// isMakesOwn recognises the variables whose meaning a move takes into account anyway.
func isMakesOwn(name string) bool {
	isAutomatic := name != "" && strings.ContainsRune("@*0123456789", rune(name[0]))
	return isAutomatic || slices.Contains([]string{"MAKE", "MAKE_COMMAND", "MFLAGS", "MAKEFLAGS", "MAKECMDGOALS"}, name)
}

// variablesOf returns the variables that go into a text, at any distance and in any configuration.
func (s *source) variablesOf(text string) []string {
	found := map[string]bool{}
	for queue := []string{text}; len(queue) > 0; queue = queue[1:] {
		for name := range makefile.Variables(queue[0]) {
			if found[name] || isMakesOwn(name) {
				continue
			}
			found[name] = true
			queue = append(queue, s.read.Variables[name])
			for _, line := range s.assignments[name] {
				queue = append(queue, line.Value)
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// onlySilences recognises the Q of "$(Q)$(MAKE)".
func (s *source) onlySilences(name string) bool {
	lines := s.assignments[name]
	doesMore := func(line makefile.Line) bool { return strings.Trim(line.Value, "@ \t") != "" }
	return len(lines) > 0 && !slices.ContainsFunc(lines, doesMore) && s.scopedBy[name] == nil
}

// isSetInConditional reports whether the value depends on the configuration.
func (s *source) isSetInConditional(name string) bool {
	return slices.ContainsFunc(s.assignments[name], func(line makefile.Line) bool { return line.Conditions > 0 })
}

// judgeVariables refuses a call that uses a variable with more than one value.
// A prerequisite has the one that the variable has while make reads the makefile.
func (r *rule) judgeVariables(c command) error {
	for _, name := range r.variablesOf(r.lines[c.line].Command) {
		switch {
		case r.scopedBy[name] != nil:
			return refusal("it uses " + name + ", which a target or a pattern sets")
		case r.isSetInConditional(name) && !r.onlySilences(name):
			return refusal("it uses " + name + ", which a conditional sets")
		}
	}
	return nil
}

// passesOnlyItsOwn reports whether each assignment in a line's calls has the form CC="$(CC)". Any other, such as
// prefix=$(DESTDIR)$(prefix), may change nothing here and much when someone sets a variable.
func (r *rule) passesOnlyItsOwn(line int, target string, script recipe.Script) bool {
	const mark = "\x05"
	scope := r.scopeFor(target)
	names := map[string]bool{}
	for _, call := range script.Calls {
		for _, assignment := range call.Variables {
			name := environ.Name(assignment)
			scope = scope.Bind(name, mark+name)
			names[name] = true
		}
	}
	if len(names) == 0 {
		return true
	}
	if script.Loops || r.computesTargets() { // a folder that joins the list may have its own value
		return false
	}
	scope.Trusts = func(name string) bool { return strings.TrimSpace(r.read.Variables[name]) != "" } // an empty one could add to a value
	marked := recipe.Calls(recipe.Expand(r.lines[line].Command, scope))
	return slices.EqualFunc(script.Calls, marked, func(call, marked recipe.Call) bool {
		return slices.EqualFunc(call.Variables, marked.Variables, func(assignment, marked string) bool {
			return marked == environ.Name(assignment)+"="+mark+environ.Name(assignment)
		})
	})
}

// variablesMatter reports whether a call can give a makefile at or below its folder another value than that has anyway.
func (a *adoption) variablesMatter(r *rule, call recipe.Call) bool {
	for _, assignment := range call.Variables {
		name, passed, _ := strings.Cut(assignment, "=")
		for _, called := range a.sourcesBelow[r.path(call.Dir)] {
			own, known := called.scope.Expand("$(" + name + ")")
			isEqualHere := known && slices.Equal(strings.Fields(own), strings.Fields(passed))
			if !isEqualHere || !r.handsDown(name, called) && !r.definesAlike(name, called) {
				return true
			}
		}
	}
	return false
}

// handsDown reports whether a makefile below gets the variable from the environment, and keeps it.
func (s *source) handsDown(name string, called *source) bool {
	isExported := slices.ContainsFunc(s.read.Exports.Variables, func(e reader.Export) bool { return e.Name == name && e.Marked })
	overwrites := slices.ContainsFunc(called.assignments[name], func(line makefile.Line) bool { return line.Operator != "?=" })
	return isExported && !overwrites && called.scopedBy[name] == nil
}

// definesAlike reports whether two makefiles give a variable the same value in every environment.
func (s *source) definesAlike(name string, called *source) bool {
	isAlike := func(a, b makefile.Line) bool {
		return a.Operator == b.Operator && slices.Equal(strings.Fields(a.Value), strings.Fields(b.Value))
	}
	for _, part := range s.variablesOf("$(" + name + ")") {
		ours := s.assignments[part]
		addsToEnvironment := len(ours) > 0 && !slices.ContainsFunc(ours, replacesValue) && (len(ours) > 1 || ours[0].Operator != "?=")
		varies := called.scopedBy[part] != nil || called.isSetInConditional(part)
		if addsToEnvironment || varies || !slices.EqualFunc(ours, called.assignments[part], isAlike) {
			return false
		}
	}
	return true
}

// replacesValue reports whether an assignment keeps nothing of a value from the environment.
func replacesValue(line makefile.Line) bool {
	usesItself := slices.Contains(slices.Collect(makefile.Variables(line.Value)), line.Name)
	return line.Conditions == 0 && line.Operator != "?=" && line.Operator != "+=" && !usesItself
}

// frozenIn returns a variable that shapes the folders or goals of a command, and that its prerequisites could not name.
// Hidden is the command with a token for each reference that they can.
func (r *rule) frozenIn(hidden string) (name string, found bool) {
	scope := r.scopeFor(r.targets[0])
	calls := recipe.Calls(recipe.Expand(hidden, scope))
	isSame := func(a, b recipe.Call) bool { return a.Dir == b.Dir && slices.Equal(a.Goals, b.Goals) }
	for _, name := range r.variablesOf(hidden) {
		holdsTheCall := r.referencesIn(r.read.Variables[name])["MAKE"]
		if holdsTheCall {
			continue
		}
		withOtherValue := recipe.Calls(recipe.Expand(hidden, scope.Bind(name, expand.Unknown)))
		if !slices.EqualFunc(calls, withOtherValue, isSame) {
			return name, true
		}
	}
	return "", false
}
