package scan

import (
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
)

// Spelled is a target that a makefile's text spells out, with a recipe that does more than call make.
type Spelled struct {
	Target string
	// Source is a pattern's first prerequisite, or "".
	Source string
}

// Spelled returns the targets as far as the text and the given variables spell them. Glob answers $(wildcard).
func (o *Outline) Spelled(dir string, glob func(pattern string) []string) (all []Spelled) {
	scope := o.likelyScope(dir, glob)
	for _, rule := range o.rules {
		if strings.TrimSpace(rule.recipe) == "" || rule.onlyCalls(scope) {
			continue
		}
		targets, _ := scope.Expand(rule.targets)
		for target := range strings.FieldsSeq(targets) {
			spelled := Spelled{Target: target}
			if from, to, isSuffixRule := strings.Cut(target[1:], "."); target[0] == '.' && isSuffixRule && from != "" && !strings.Contains(target, "/") {
				all = append(all, Spelled{"%." + to, "%." + from})
			} else if strings.Contains(target, "%") {
				prereqs, _ := scope.Expand(rule.prereqs)
				spelled.Source, _, _ = strings.Cut(strings.TrimSpace(prereqs), " ")
			}
			all = append(all, spelled)
		}
	}
	return all
}

func (o *Outline) likelyScope(dir string, glob func(pattern string) []string) expand.Scope {
	variables := expand.Variables{"CURDIR": dir}
	return expand.Scope{Variables: variables, Dir: dir, Glob: glob, Trusts: func(name string) bool {
		if _, known := variables[name]; !known {
			variables[name] = o.likelyValue(name)
		}
		return true
	}}
}

func (o *Outline) likelyValue(name string) string {
	values := o.values[name]
	switch value, given := o.given(name); {
	case given:
		return value
	case o.bodies[name] != "":
		return o.bodies[name]
	case len(values) == 0:
		return expand.Unknown
	case o.appended[name]:
		return strings.Join(values, " ")
	}
	return values[len(values)-1]
}

// Names returns pieces of text that hold every folder which the makefile's rules
// could name. It fails if names may come from elsewhere, as from $(shell).
func (o *Outline) Names() (all []string, ok bool) {
	makeUses := []string{"VPATH", ".DEFAULT_GOAL", ".EXTRA_PREREQS"}
	if o.computed || o.depfiles || slices.ContainsFunc(makeUses, o.isGiven) || len(o.values["VPATH"]) > 0 {
		return nil, false
	}
	for name := range o.values {
		if strings.Contains(name, "$") {
			return nil, false
		}
	}
	for _, text := range o.reach(strings.Join(slices.Concat(o.targets, o.prereqs, o.values[".DEFAULT_GOAL"], o.values[".EXTRA_PREREQS"]), " ")) {
		for r := range makefile.References(text) {
			value, _ := o.given(r.Name)
			if mayLeave(r, placeVariables...) || strings.Contains(value, "$") {
				return nil, false
			}
			all = append(all, strings.Fields(value)...)
		}
		all = append(all, pieces(text)...)
	}
	return all, true
}

// Pieces returns all that the text has outside its recipes and that may be a name or a part of one.
func (o *Outline) Pieces() []string {
	texts := slices.Concat(o.targets, o.prereqs)
	for _, values := range o.values {
		texts = append(texts, values...)
	}
	return pieces(strings.Join(texts, " "))
}

// Targets returns the targets as they are written.
func (o *Outline) Targets() []string { return o.targets }

// placeVariables are those with a path or a goal that make itself sets.
var placeVariables = []string{"CURDIR", "MAKEFILE_LIST", "MAKECMDGOALS", "MAKE", "SHELL", ".INCLUDE_DIRS", "@D", "<D", "*D"}

// WithoutRule returns the goals and prerequisites that the text spells out but has no written rule for.
func (o *Outline) WithoutRule(goals []string) (names []string) {
	scope := o.likelyScope("", nil)
	expanded := func(texts []string) []string {
		text, _ := scope.Expand(strings.Join(texts, " "))
		return strings.Fields(text)
	}
	targets, patterns := map[string]bool{}, &Outline{}
	for _, target := range expanded(o.targets) {
		if targets[target] = true; strings.Contains(target, "%") || target[0] == '.' {
			patterns.targets = append(patterns.targets, target)
		}
	}
	for _, name := range append(expanded(o.prereqs), goals...) {
		isName := !strings.ContainsAny(name, expand.Unknown+"%|*?[:") && name[0] != '.'
		if isName && !targets[name] && !patterns.Lists(name) {
			names = append(names, name)
		}
	}
	return names
}
