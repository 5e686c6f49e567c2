package fragments

import (
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/marker"
)

// defineReading defines how a fragment and its children are included. The children
// go ahead of the first line that uses a variable which they set, and otherwise
// after the end: they see their parent's settings, and it sees their lists.
func (g *generator) defineReading(r *rulesFile, includes bool) {
	g.Line("define ar.read.%s", r.dir)
	if includes { // one that redirect cannot see may have read it
		g.Line("ar.done.%s := $(filter %s,$(MAKEFILE_LIST:./%%=%%))", r.dir, r.name())
	}
	at := r.splitPoint()
	g.addPart(r, r.text[:at])
	for _, child := range r.children {
		g.Line("$(call ar.enter,%s)", child.dir)
	}
	if at < len(r.text) {
		g.addPart(r, strings.Repeat("\n", lineAt(r.text, at)-1)+r.text[at:])
	}
	g.Line("endef")
}

// addPart includes the fragment, or a copy with the same line numbers if part must differ from it.
func (g *generator) addPart(r *rulesFile, part string) {
	directive := "include " + r.name()
	if part = redirect(part); part != r.text {
		directive = g.includeCopy(r.name(), strings.ReplaceAll(part, "lastword $(MAKEFILE_LIST)", "lastword "+r.name()))
	}
	g.Line("ifndef ar.done.%s\nd := $(or $(ar.spelled.%[1]s),%[1]s)\ndir := $(d)\n.DEFAULT_GOAL := $(ar.first.%[1]s)\n%s\nar.first.%[1]s := $(.DEFAULT_GOAL)\nendif", r.dir, directive)
}

// redirect has the fragments that text includes by hand get their $(d), and be read once.
func redirect(text string) string {
	if !strings.Contains(text, marker.RulesFragment) {
		return text
	}
	var result strings.Builder
	for line := range makefile.Lines(text) {
		written := text[line.Offset:line.End]
		// The body of a define is expanded before it is read.
		if files, ok := line.Included(); ok && line.Defines == 0 && strings.Contains(files, marker.RulesFragment) {
			written = "$(call ar.by-hand," + line.Word + "," + files + ")" + strings.Repeat("\n", strings.Count(written, "\n"))
		}
		result.WriteString(written)
	}
	return result.String()
}

// splitPoint returns the offset where the children belong.
func (r *rulesFile) splitPoint() int {
	if len(r.children) == 0 || strings.Contains(r.text, marker.RulesFragment) && strings.Contains(r.text, "include") {
		return len(r.text) // it includes them by hand
	}
	set := map[string]bool{}
	for _, below := range r.all()[1:] {
		for line := range makefile.Lines(below.text) {
			if name := line.Name; line.Assigns() && name != "d" && name != "dir" && name != "sp" {
				set[strings.NewReplacer("$(d)", below.dir, "${d}", below.dir).Replace(name)] = true
			}
		}
	}
	statement := 0
	for line := range makefile.Lines(r.text) {
		if line.Text == "" || line.Indented {
			continue
		}
		if line.Conditions+line.Defines == 0 && line.Word != "endif" && line.Kind != makefile.Endef {
			statement = line.Offset
		}
		for name := range makefile.Variables(line.Text) {
			name = strings.NewReplacer("$(d)/", strings.TrimPrefix(r.dir+"/", "./"), "$(d)", r.dir).Replace(name)
			prefix, _, computed := strings.Cut(name, "$")
			if name != strings.ReplaceAll(line.Name, "$(d)", r.dir) && (set[name] || computed && slices.ContainsFunc(slices.Collect(maps.Keys(set)), func(s string) bool { return strings.HasPrefix(s, prefix) })) {
				return statement
			}
		}
	}
	return len(r.text)
}
