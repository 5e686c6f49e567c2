package linker

import (
	"cmp"
	"slices"
	"strings"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/digest"
)

// This file follows target-specific variables along a walk.

// targetVariables indexes a makefile's by target. Those of patterns are under "".
type targetVariables struct {
	// scopes holds those that change what a target exports.
	scopes map[string][]*reader.Scope
	// inherited holds the targets and patterns with any that their prerequisites inherit.
	inherited map[string][]string
}

func indexVariables(read *reader.Folder) targetVariables {
	v := targetVariables{map[string][]*reader.Scope{}, map[string][]string{}}
	for i := range read.Scopes {
		scope := &read.Scopes[i]
		key := scope.Target
		if scope.IsPattern {
			key = ""
		}
		v.scopes[key] = append(v.scopes[key], scope)
	}
	for _, target := range read.WithVariables {
		key := target
		if strings.Contains(target, "%") {
			key = ""
		}
		v.inherited[key] = append(v.inherited[key], target)
	}
	return v
}

// passDownFrom reports whether a target has variables that its prerequisites inherit.
func (v targetVariables) passDownFrom(target string) bool {
	return len(v.inherited[target]) > 0 || slices.ContainsFunc(v.inherited[""], func(pattern string) bool {
		_, matches := expand.Match(pattern, target)
		return matches
	})
}

// activeScope is a target whose own variables change what it exports.
type activeScope struct {
	folder   *folder
	target   string
	sum      digest.Sum
	position makefile.Position
	// usesName says that the values depend on the target whose recipe runs.
	usesName bool
	// isOffTheWay says that the makefile gives the variables to a nested file, which another folder has asked for.
	isOffTheWay bool
}

func (f *folder) scopeOf(target string) activeScope {
	active := activeScope{folder: f, target: target}
	for _, scope := range slices.Concat(f.variables.scopes[""], f.variables.scopes[target]) {
		if scope.Covers(target) {
			active.sum = active.sum.AddNumber(uint64(scope.Sum))
			active.usesName = active.usesName || scope.UsesName
			active.position = scope.Position
		}
	}
	return active
}

// withVariablesOf makes a target's own variables count for all that it leads to.
func (w walk) withVariablesOf(f *folder, target string) walk {
	if len(f.variables.scopes) == 0 {
		return w
	}
	active := f.scopeOf(target)
	// A value with $@ depends on the last target, so that one counts even without variables of its own.
	if slices.ContainsFunc(w.scopes, func(s activeScope) bool { return s.folder == f && s.usesName }) {
		active.usesName = true
		active.position = cmp.Or(active.position, w.scopes[len(w.scopes)-1].position)
	}
	return w.with(active)
}

// withVariablesFor adds what a makefile exports for a nested file, whoever asks for that.
func (w walk) withVariablesFor(by *folder, path string) walk {
	if len(by.variables.scopes) == 0 {
		return w
	}
	for _, name := range by.spellings(path) {
		active := by.scopeOf(name)
		active.isOffTheWay = true
		w = w.with(active)
	}
	return w
}

func (w walk) with(active activeScope) walk {
	if active.usesName {
		active.sum = active.sum.Add(active.target)
	}
	if active.sum != 0 {
		w.scopes = append(slices.Clip(w.scopes), active)
	}
	return w
}
