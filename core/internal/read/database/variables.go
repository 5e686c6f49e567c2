package database

import (
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/core/internal/read/expand"
)

var origins = []string{"# makefile", "# default", "# environment", "# automatic", "# command line", "# 'override'", "# `override'"}

func isOrigin(line string) bool {
	return slices.ContainsFunc(origins, func(origin string) bool { return strings.HasPrefix(line, origin) })
}

// builtinSettings are the variables that the usual built-in recipes use.
var builtinSettings = []string{
	"CC", "CFLAGS", "CXX", "CXXFLAGS", "CPPFLAGS", "AS", "ASFLAGS", "FC", "FFLAGS", "LDFLAGS", "LDLIBS",
	"LEX", "LFLAGS", "YACC", "YFLAGS", "COMPILE.c", "COMPILE.cc", "COMPILE.cpp", "LINK.c", "LINK.o",
}

type assignment struct {
	name, value string
	appends     bool
}

// parseAssignment reads "NAME = value". Make doubles each "$" in a simple
// variable, so every value can be treated as a recursive one.
func parseAssignment(line string) (a assignment, ok bool) {
	name, rest, _ := strings.Cut(line, " ")
	operator, value, _ := strings.Cut(rest, " ")
	return assignment{name, value, operator == "+="}, operator == "=" || operator == ":=" || operator == "+="
}

func (d *Dump) parseVariables(section string) {
	d.Variables = make(expand.Variables, 256)
	for text := (lines{section}); text.rest != ""; {
		origin := text.next()
		if !isOrigin(origin) {
			continue
		}
		line := text.next()
		a, ok := parseAssignment(line)
		if name, multiline := strings.CutPrefix(line, "define "); multiline {
			a, ok = assignment{name: name, value: readDefine(&text)}, true
		}
		if !ok {
			continue
		}
		d.Variables[a.name] = a.value
		if strings.Contains(origin, " (from ") {
			d.TunesBuiltin = d.TunesBuiltin || slices.Contains(builtinSettings, a.name)
			d.OwnShell = d.OwnShell || a.name == "SHELL" || a.name == ".SHELLFLAGS"
		}
	}
	goal, _ := expand.Scope{Variables: d.Variables}.Expand("$(.DEFAULT_GOAL)")
	d.DefaultGoal = strings.TrimSpace(goal)
}

func readDefine(text *lines) string {
	var body []string
	for text.rest != "" {
		line := text.next()
		if line == "endef" && (isOrigin(text.rest) || text.at("# variable set hash-table")) {
			break
		}
		body = append(body, line)
	}
	return strings.Join(body, "\n")
}

func (d *Dump) parsePatternVariables(section string) {
	for text, pattern := (lines{section}), ""; text.rest != ""; {
		if line := text.next(); !isOrigin(line) {
			pattern = line
		} else if a, ok := parseAssignment(strings.TrimPrefix(text.next(), "# ")); ok && pattern != PatternMark+" :" {
			d.noteScoped(a.name)
		}
	}
}

func (d *Dump) noteScoped(name string) {
	if !slices.Contains(d.Scoped, name) {
		d.Scoped = append(d.Scoped, name)
	}
}

func splitSearchPath(dirs string) []string {
	return strings.FieldsFunc(dirs, func(r rune) bool { return r == ' ' || r == filepath.ListSeparator })
}
