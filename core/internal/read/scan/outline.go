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

	targets  []string // as written
	values   map[string][]string
	computed bool // rules come from text that cannot be seen here
}

// NewOutline scans a makefile. Include returns the text of a file that it includes by name.
func NewOutline(text string, include func(name string) (string, bool)) *Outline {
	o := &Outline{values: map[string][]string{}}
	var lists []string
	seen := map[string]bool{}
	for texts := []string{text}; len(texts) > 0; texts = texts[1:] {
		for _, name := range o.add(texts[0]) {
			if strings.ContainsAny(name, "$*?[") || isDepfile(name) {
				lists = append(lists, name)
			} else if !seen[name] {
				seen[name] = true
				included, ok := include(name)
				texts, o.computed = append(texts, included), o.computed || !ok
			}
		}
	}
	for _, list := range lists {
		o.computed = o.computed || !isDepfile(list) && !slices.ContainsFunc(o.reach(list), isDepfile)
	}
	return o
}

// isDepfile recognises what compilers write, which has prerequisites but no recipes.
func isDepfile(text string) bool {
	text = strings.TrimRight(text, ")}")
	return strings.HasSuffix(text, ".d") || strings.Contains(text, ".d,") || strings.Contains(text, ".d)")
}

func (o *Outline) add(text string) (includes []string) {
	o.Calls = o.Calls || strings.Contains(text, "$(MAKE)") || strings.Contains(text, "${MAKE}")
	o.LooksUp = o.LooksUp || strings.Contains(text, "..")
	inRule := false
	for line := range Lines(text) {
		if line.Text == "" || line.Indented && inRule || line.isConditional() {
			continue
		}
		targets, _, isRule := line.Rule()
		inRule = isRule
		o.computed = o.computed || strings.Contains(line.Text, "(eval ") || strings.Contains(line.Text, "{eval ")
		if name, operator, value, ok := line.Assignment(); ok {
			if operator == "!=" || operator == "define" {
				value = "$(shell )" // as unknown as a command's output
			}
			o.values[name] = append(o.values[name], value)
		} else if files, ok := line.Included(); ok {
			includes = append(includes, words(files)...)
		} else if isRule {
			o.targets = append(o.targets, words(targets)...)
		} else if line.Text[0] == '$' {
			name, _, _ := splitReference(line.Text[min(2, len(line.Text)):])
			o.computed = o.computed || !slices.Contains([]string{"info", "warning", "error", "shell"}, name)
		}
	}
	return includes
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
// folder. Given says whether a variable has a value from outside the text.
func (o *Outline) MayBuildOutside(given func(variable string) bool) bool {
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
			func(word string) bool { return fspath.IsAbs(word) || word[0] == '~' })
	})
}
