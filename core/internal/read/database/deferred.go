package database

import (
	"maps"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/sys/realmake"
)

// This file does the second expansion of prerequisites, which make 4.4 leaves until it considers their target.

// AfterBar is a prerequisite that make has printed after a "|". It prints the lines of a rule in a
// row before it expands them, so that bar may belong to an earlier line.
type AfterBar struct {
	Target, Prereq string
	// Word is what make printed.
	Word string
}

func (d *Database) expandPrereqs(e *entry, global expand.Scope, version realmake.Version) (prereqs []rules.Prereq) {
	scope := ScopeFor(e.Name, global, d.Settings).Bind("*", e.stem)
	var words []string
	isAfterBar := false
	followsBar := false
	for _, printed := range expand.Split(strings.ReplaceAll(e.prereqs, "|", " | "), " \t") {
		if printed == "" {
			continue
		}
		word := printed
		if stem := expand.Index(word, "%"); stem >= 0 && e.stem != "" { // as in a static pattern rule
			word = word[:stem] + "$*" + word[stem+1:]
		}
		words = append(words, word)
		if isAfterBar && !followsBar && version >= realmake.V404 {
			for _, prereq := range rules.ExpandPrereqs(word, scope) {
				d.AfterBars = append(d.AfterBars, AfterBar{e.Name, prereq.Name, printed})
			}
		}
		followsBar = word == "|"
		isAfterBar = isAfterBar || followsBar
	}
	return rules.ExpandPrereqs(strings.Join(words, " "), scope)
}

// ScopeFor returns the scope of a target's second expansion, with the variables that are set for it or for a pattern that matches.
func ScopeFor(target string, global expand.Scope, settings []Setting) expand.Scope {
	scope := global.Bind("@", target)
	isShared := true
	for _, s := range settings {
		_, matches := expand.Match(s.Target, target)
		applies := s.Target == target || s.IsPattern && matches
		if !applies {
			continue
		}
		if isShared {
			scope.Variables = maps.Clone(global.Variables)
			isShared = false
		}
		if s.Operator == "+=" {
			s.Value = scope.Variables[s.Name] + " " + s.Value
		}
		scope.Variables[s.Name] = s.Value
	}
	return scope
}
