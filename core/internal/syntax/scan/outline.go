// Package scan learns from a makefile's parsed text, without running make.
//
// Text cannot tell what a makefile defines, only what it cannot define and
// cannot depend on. Every answer here errs towards asking make.
package scan

import (
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
)

// Outline bounds the targets of a makefile, so that one that cannot matter is never run.
type Outline struct {
	// LooksUp says that the text may name something in a folder above.
	LooksUp bool
	// Includes says that it has an include directive.
	Includes bool
	// OwnShellFlags says that it changes how make calls the shell.
	OwnShellFlags bool
	Exports       Exports

	rules    []writtenRule
	targets  []string // as written
	likely   []string // expanded as far as the text tells
	prereqs  []string // likewise, with all else that can name a file
	values   map[string][]string
	appended map[string]bool
	bodies   expand.Variables // of the defines
	given    Given
	computed bool // rules come from text that cannot be seen here
	hidden   bool // so may anything else
	depfiles bool // it includes some
	commands bool // it has $(shell) or "!="
}

// writtenRule is a rule line with its recipe.
type writtenRule struct{ targets, prereqs, recipe string }

// Given returns a variable's value in the environment or on the command line.
type Given func(variable string) (value string, ok bool)

// Include returns the text of a file that a makefile includes by a plain name.
type Include func(name string) (text string, ok bool)

// NoIncludes is an Include for the outline of one file alone.
func NoIncludes(string) (string, bool) { return "", false }

// NewOutline scans a makefile.
func NewOutline(text string, given Given, include Include) *Outline {
	const mostIncludes = 200
	o := &Outline{values: map[string][]string{}, appended: map[string]bool{}, bodies: expand.Variables{}, given: given}
	seen := map[string]bool{}
	for texts := []string{text}; len(texts) > 0; texts = texts[1:] {
		for _, list := range o.add(texts[0]) {
			if o.namesDepfiles(list, 0) {
				o.depfiles = true
				continue
			}
			names, known := o.constant(list)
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

// namesDepfiles reports whether a word gives only names of depfiles, by how it ends.
func (o *Outline) namesDepfiles(word string, depth int) bool {
	const deepest = 10
	if isReference := word[0] == '$' && expand.ReferenceEnd(word, 0) == len(word); !isReference || depth > deepest {
		return makefile.NamesDepfile(word)
	}
	r := makefile.ParseReference(word)
	args := expand.Split(r.Args, ",")
	ends := args[len(args)-1]
	switch {
	case r.Calls("addsuffix"):
		ends = args[0]
	case r.Calls("patsubst") || r.Calls("subst"):
		ends = args[min(1, len(args)-1)]
	case !r.IsFunction && r.Args == "":
		ends = strings.Join(o.values[r.Name], " ")
	}
	words := makefile.Words(ends)
	return len(words) > 0 && !slices.ContainsFunc(words, func(end string) bool { return !o.namesDepfiles(end, depth+1) })
}

// constant expands text if the makefile sets each of its variables once, and nothing else does.
func (o *Outline) constant(text string) (expanded string, ok bool) {
	variables := expand.Variables{}
	expanded, ok = expand.Scope{Variables: variables, Trusts: func(name string) bool {
		if o.isGiven(name) || len(o.values[name]) != 1 {
			return false
		}
		variables[name] = o.values[name][0]
		return true
	}}.Expand(text)
	return expanded, ok && !strings.ContainsAny(expanded, "*?[~") && !makefile.Uses(text, "abspath")
}

func (o *Outline) isGiven(name string) bool {
	_, given := o.given(name)
	return given
}

// unknownValue is the value of a variable that the text does not give.
const unknownValue = "$(shell )"

// silentFunctions add no rule when they stand alone on a line.
var silentFunctions = []string{"info", "warning", "error", "shell", "file"}

func (o *Outline) add(text string) (includes []string) {
	o.LooksUp = o.LooksUp || strings.Contains(text, "..")
	var define makefile.Line
	for line := range makefile.Lines(text) {
		if line.Kind != makefile.Recipe {
			o.Exports.add(line)
			o.computed = o.computed || makefile.Uses(line.Text, "eval")
			o.commands, o.OwnShellFlags = o.commands || runsCommand(line), o.OwnShellFlags || changesShellFlags(line)
		}
		switch line.Kind {
		case makefile.Rule:
			o.rules = append(o.rules, writtenRule{line.Targets, line.Prereqs, line.Command})
			o.targets, o.prereqs = append(o.targets, makefile.Words(line.Targets)...), append(o.prereqs, line.Prereqs)
		case makefile.Recipe:
			o.rules[len(o.rules)-1].recipe += "\n" + line.Command
		case makefile.Assignment, makefile.Scoped, makefile.Define:
			if line.Kind == makefile.Define || strings.HasSuffix(line.Operator, "!=") {
				line.Value = unknownValue
			}
			if line.Kind == makefile.Define && line.Defines == 0 {
				define = line
			}
			o.values[line.Name], o.appended[line.Name] = append(o.values[line.Name], line.Value), o.appended[line.Name] || line.Operator == "+="
			o.computed = o.computed || line.Name == ".RECIPEPREFIX"
		case makefile.Endef:
			o.bodies[define.Name] = text[define.End:max(line.Offset, define.End)]
		case makefile.Include:
			includes, o.Includes = append(includes, makefile.Words(line.Args)...), true
		case makefile.Directive:
			if line.Word == "vpath" {
				o.values["VPATH"] = append(o.values["VPATH"], line.Args)
			}
		case makefile.Expansion:
			isSilent := line.Text[0] != '$' || slices.Contains(silentFunctions, makefile.ParseReference(line.Text).Name)
			o.computed = o.computed || line.Defines == 0 && !isSilent
		}
	}
	return includes
}

func runsCommand(line makefile.Line) bool {
	return strings.HasSuffix(line.Operator, "!=") || makefile.Uses(line.Text, "shell")
}

// MayRunCommands reports whether reading the makefile could start a command.
func (o *Outline) MayRunCommands() bool { return o.commands || o.hidden }

// Calls reports whether some recipe runs make.
func (o *Outline) Calls() bool {
	scope := o.likelyScope("", nil)
	return slices.ContainsFunc(o.rules, func(rule writtenRule) bool { return rule.calls(scope) })
}

// MayCall is Calls for a text that may include what cannot be seen here.
func (o *Outline) MayCall() bool { return o.hidden || o.Calls() }

// Runs reports whether some recipe has a command that starts with these words.
func (o *Outline) Runs(words ...string) bool {
	scope := o.likelyScope("", nil)
	return slices.ContainsFunc(o.rules, func(rule writtenRule) bool {
		return strings.Contains(rule.recipe, words[len(words)-1]) && slices.ContainsFunc(recipe.Analyse(recipe.Expand(rule.recipe, scope)).Work, func(command []string) bool {
			return slices.Equal(command[:min(len(words), len(command))], words)
		})
	})
}

func (r writtenRule) calls(scope expand.Scope) bool {
	return len(recipe.Calls(recipe.Expand(r.recipe, scope))) > 0
}

func (r writtenRule) onlyCalls(scope expand.Scope) bool {
	return r.calls(scope) && len(recipe.Analyse(recipe.Expand(r.recipe, scope)).Work) == 0
}

// MayExport reports whether the makefile could change the environment of its sub-makes.
func (o *Outline) MayExport() bool {
	// Setting a variable of the environment exports it.
	return o.SetsAny(o.isGiven) || o.hidden || o.Exports.All || len(o.Exports.Names) > 0
}

// reach returns text and the value of every variable that it leads to.
func (o *Outline) reach(text string) []string {
	texts, seen := []string{text}, map[string]bool{}
	for i := 0; i < len(texts); i++ {
		for name := range makefile.Variables(texts[i]) {
			if !seen[name] {
				seen[name] = true
				texts = append(texts, o.values[name]...)
			}
		}
	}
	return texts
}

// SetsAny reports whether the makefile assigns one of some variables.
func (o *Outline) SetsAny(among func(variable string) bool) bool {
	for name := range o.values {
		if name != "SHELL" && among(name) {
			return true
		}
	}
	return false
}

// MayMissInclude reports whether the text includes a file that cannot be seen here.
func (o *Outline) MayMissInclude() bool { return o.Includes && o.computed }
