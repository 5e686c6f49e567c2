package scan

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/read/expand"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// Outline bounds the targets of a makefile, so that one that cannot matter is never run.
type Outline struct {
	// Calls says that the text has a hand-written $(MAKE).
	Calls bool
	// LooksUp says that the text may name something in a folder above.
	LooksUp bool

	// Includes says that it has an include directive.
	Includes bool
	Exports  Exports

	rules    []writtenRule
	targets  []string // as written
	prereqs  []string // likewise, with all else that can name a file
	values   map[string][]string
	appended map[string]bool
	given    Given
	computed bool // rules come from text that cannot be seen here
	hidden   bool // so may anything else
	depfiles bool // it includes some
}

// writtenRule is a rule line with what its recipe does.
type writtenRule struct {
	targets, prereqs string
	works, calls     bool
}

// Given returns a variable's value in the environment or on the command line.
type Given func(variable string) (value string, ok bool)

// NewOutline scans a makefile. Include returns the text of a file that it includes by a plain name.
func NewOutline(text string, given Given, include func(name string) (string, bool)) *Outline {
	const mostIncludes = 200
	o := &Outline{values: map[string][]string{}, appended: map[string]bool{}, given: given}
	seen := map[string]bool{}
	for texts := []string{text}; len(texts) > 0; texts = texts[1:] {
		for _, list := range o.add(texts[0]) {
			names, known := o.constant(list)
			if slices.ContainsFunc(o.reach(list), isDepfile) {
				o.depfiles = true
				continue
			}
			o.hidden = o.hidden || !known || len(seen) > mostIncludes
			for name := range strings.FieldsSeq(names) {
				if known && !seen[name] && len(seen) <= mostIncludes {
					included, ok := include(name)
					seen[name], texts, o.prereqs = true, append(texts, included), append(o.prereqs, name)
					o.computed = o.computed || !ok
				}
			}
		}
	}
	o.computed = o.computed || o.hidden
	return o
}

// constant expands text if the makefile sets each of its variables once, and nothing else does.
func (o *Outline) constant(text string) (expanded string, ok bool) {
	variables := expand.Variables{}
	expanded, ok = expand.Scope{Variables: variables, Trusts: func(name string) bool {
		if _, given := o.given(name); given || len(o.values[name]) != 1 {
			return false
		}
		variables[name] = o.values[name][0]
		return true
	}}.Expand(text)
	return expanded, ok && !strings.ContainsAny(expanded, "*?[~") && !strings.Contains(text, "abspath")
}

// isDepfile recognises what compilers write, which has prerequisites but no recipes.
func isDepfile(text string) bool {
	text = strings.TrimRight(text, ")}")
	isAutomakes := strings.HasSuffix(text, ".Po") || strings.HasSuffix(text, ".Plo")
	return isAutomakes || strings.HasSuffix(text, ".d") || strings.Contains(text, ".d,") || strings.Contains(text, ".d)")
}

func callsMake(text string) bool {
	return strings.Contains(text, "$(MAKE)") || strings.Contains(text, "${MAKE}")
}

func (o *Outline) add(text string) (includes []string) {
	o.LooksUp = o.LooksUp || strings.Contains(text, "..")
	inRule := false
	for line := range Lines(text) {
		if line.Text == "" || line.isConditional() && !line.Indented {
			continue
		}
		o.Calls = o.Calls || callsMake(line.Text) || line.Indented && callsMake(line.Comment) // in a recipe, "#" may be quoted
		if line.Indented && inRule {
			o.addRecipe(line.Text)
			continue
		}
		o.Exports.add(line)
		targets, prereqs, isRule := line.Rule()
		inRule = isRule
		o.computed = o.computed || strings.Contains(line.Text, "(eval ") || strings.Contains(line.Text, "{eval ")
		if name, operator, value, ok := line.Assignment(); ok {
			if operator == "!=" || operator == "define" {
				value = "$(shell )" // as unknown as a command's output
			}
			o.values[name], o.appended[name] = append(o.values[name], value), o.appended[name] || operator == "+="
			o.computed = o.computed || name == ".RECIPEPREFIX"
		} else if files, ok := line.Included(); ok {
			includes, o.Includes = append(includes, words(files)...), true
		} else if isRule {
			o.addRule(targets, prereqs)
		} else if word, rest := line.directive(); word == "vpath" {
			o.values["VPATH"] = append(o.values["VPATH"], rest)
		} else if line.Text[0] == '$' {
			name, _, _ := splitReference(line.Text[min(2, len(line.Text)):])
			o.computed = o.computed || !slices.Contains([]string{"info", "warning", "error", "shell"}, name)
		}
	}
	return includes
}

func (o *Outline) addRule(targets, prereqs string) {
	end := expand.Index(prereqs, ";")
	if end < 0 {
		end = len(prereqs)
	}
	o.targets, o.rules = append(o.targets, words(targets)...), append(o.rules, writtenRule{targets: targets, prereqs: prereqs[:end]})
	if name, _, value, scoped := (Line{Text: prereqs[:end]}).Assignment(); scoped {
		o.values[name] = append(o.values[name], value)
		return
	}
	if o.prereqs = append(o.prereqs, prereqs[:end]); end < len(prereqs) {
		o.addRecipe(prereqs[end+1:])
	}
}

func (o *Outline) addRecipe(line string) {
	rule := &o.rules[len(o.rules)-1]
	rule.works, rule.calls = rule.works || strings.TrimSpace(line) != "", rule.calls || callsMake(line)
}

// MayExport reports whether the makefile could change the environment of its sub-makes.
func (o *Outline) MayExport() bool {
	for name := range o.values {
		if _, given := o.given(name); given && name != "SHELL" { // setting such a variable exports it
			return true
		}
	}
	return o.hidden || o.Exports.All || len(o.Exports.Names) > 0
}

func words(text string) []string {
	return slices.DeleteFunc(expand.Split(text, " \t"), func(word string) bool { return word == "" })
}

// reach returns text and the value of every variable that it leads to.
func (o *Outline) reach(text string) []string {
	texts, seen := []string{text}, map[string]bool{}
	for i := 0; i < len(texts); i++ {
		for name := range (Line{Text: texts[i]}).Variables() {
			if !seen[name] {
				seen[name] = true
				texts = append(texts, o.values[name]...)
			}
		}
	}
	return texts
}

// Lists reports whether the text has name as a target, outright or by pattern.
func (o *Outline) Lists(name string) bool {
	return slices.ContainsFunc(o.targets, func(target string) bool {
		target = path.Clean(target)
		_, whole := rules.Match(target, name)
		_, base := rules.Match(target, path.Base(name))
		suffixRule := strings.Count(target, ".") == 2 && target[0] == '.' && path.Ext(target) == path.Ext(name)
		if strings.Contains(target, "$") {
			return slices.ContainsFunc(o.reach(target), func(value string) bool { return slices.Contains(words(value), name) })
		}
		return target != "%" && (whole || base && strings.Contains(target, "%")) || suffixRule
	})
}

// MayBuild reports whether the makefile could have a written rule for name.
func (o *Outline) MayBuild(name string) bool {
	return o.computed || o.Lists(name) || slices.ContainsFunc(o.targets, func(target string) bool {
		return target == "%" || strings.ContainsAny(target, `$*?[\`) || fspath.IsAbs(target) || strings.Contains(target, "..")
	})
}

// harmless are the functions that cannot lead out of a folder if their arguments do not.
var harmless = []string{
	"wildcard", "patsubst", "subst", "addprefix", "addsuffix", "filter", "filter-out", "sort", "strip",
	"notdir", "basename", "foreach", "if", "firstword", "lastword", "word",
}

// MayBuildOutside reports whether a target could lie outside the makefile's
// folder. IsLink recognises a link in that folder.
func (o *Outline) MayBuildOutside(isLink func(name string) bool) bool {
	given := func(name string) bool {
		_, ok := o.given(name)
		return ok
	}
	return o.computed || slices.ContainsFunc(o.reach(strings.Join(o.targets, " ")), func(text string) bool {
		for body := range references(text) {
			name, _, isFunction := splitReference(body)
			if isFunction && !slices.Contains(harmless, name) ||
				!isFunction && (strings.Contains(name, "$") || name == "CURDIR" || name == "MAKEFILE_LIST" || given(name)) {
				return true
			}
		}
		return strings.Contains(text, "..") || slices.ContainsFunc(
			strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t,=", r) }),
			func(word string) bool {
				first, _, _ := strings.Cut(word, "/")
				return fspath.IsAbs(word) || word[0] == '~' || isLink(first)
			})
	})
}
