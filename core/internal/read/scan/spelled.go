package scan

import (
	"slices"
	"strings"

	"autorecurse/core/internal/read/expand"
)

// Unknown stands for a part of a name that the text does not give.
const Unknown = "\x00"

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
		if !rule.works || rule.calls {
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
	case len(values) == 0:
		return Unknown
	case o.appended[name]:
		return strings.Join(values, " ")
	}
	return values[len(values)-1]
}

// Names returns pieces of text that hold every folder which the makefile's rules
// could name. It fails if names may come from elsewhere, as from $(shell).
func (o *Outline) Names() (pieces []string, ok bool) {
	if o.computed || o.depfiles {
		return nil, false
	}
	texts := o.reach(strings.Join(slices.Concat(o.targets, o.prereqs, o.values[".DEFAULT_GOAL"], o.values[".EXTRA_PREREQS"]), " "))
	isGiven := func(name string) bool {
		_, given := o.given(name)
		return given
	}
	if slices.ContainsFunc([]string{"VPATH", ".DEFAULT_GOAL", ".EXTRA_PREREQS"}, isGiven) || len(o.values["VPATH"]) > 0 {
		return nil, false
	}
	for name := range o.values {
		if strings.Contains(name, "$") {
			return nil, false
		}
	}
	for i := 0; i < len(texts); i++ {
		for body := range references(texts[i]) {
			name, _, isFunction := splitReference(body)
			if isFunction && !slices.Contains(harmless, name) || !isFunction && (strings.Contains(name, "$") || slices.Contains(placeVariables, name)) {
				return nil, false
			}
			if value, given := o.given(name); given && !isFunction {
				if strings.Contains(value, "$") {
					return nil, false
				}
				pieces = append(pieces, strings.Fields(value)...)
			}
		}
		pieces = append(pieces, strings.FieldsFunc(texts[i], func(r rune) bool { return strings.ContainsRune(" \t,=:|", r) })...)
	}
	return pieces, true
}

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
		isName := !strings.ContainsAny(name, Unknown+"%|*?[:") && name[0] != '.'
		if isName && !targets[name] && !patterns.Lists(name) {
			names = append(names, name)
		}
	}
	return names
}

// MayBuildBelow reports whether the makefile could have a written rule for a file in a subfolder.
func (o *Outline) MayBuildBelow() bool {
	return o.computed || slices.ContainsFunc(o.targets, func(target string) bool {
		return strings.ContainsAny(target, "/$%") || target[0] == '.' && strings.ToUpper(target) != target || target == ".DEFAULT"
	})
}
