package database

import (
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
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

// Assignment gives a variable a value, which is still to be expanded.
type Assignment struct{ Name, Operator, Value string }

// Setting is an assignment that holds for one target, or for those that match a pattern.
type Setting struct {
	Assignment
	Target             string
	IsPattern, Private bool
	// Exported is for the reader to fill in, as make does not print it.
	Exported bool
	Position makefile.Position
}

func newSetting(origin string, a Assignment) Setting {
	kind, _, _ := strings.Cut(origin, " (from ")
	return Setting{Assignment: a, Private: strings.HasSuffix(kind, " private"), Position: parsePosition(origin)}
}

// parseAssignment reads "NAME = value". Make doubles each "$" in a simple
// variable, so every value can be treated as a recursive one.
func parseAssignment(line string) (a Assignment, ok bool) {
	name, rest, _ := strings.Cut(line, " ")
	operator, value, _ := strings.Cut(rest, " ")
	return Assignment{name, operator, value}, operator == "=" || operator == ":=" || operator == "+="
}

func (d *Database) parseVariables(section string) {
	d.Variables, d.SetAt = make(expand.Variables, 256), map[string]makefile.Position{}
	for text := (lines{section}); text.rest != ""; {
		origin := text.next()
		if !isOrigin(origin) {
			continue
		}
		line := text.next()
		a, ok := parseAssignment(line)
		if name, multiline := strings.CutPrefix(line, "define "); multiline {
			a, ok = Assignment{Name: name, Value: readDefine(&text)}, true
		}
		if !ok {
			continue
		}
		d.Variables[a.Name] = a.Value
		if at := parsePosition(origin); at.File != "" && !cache.ProbeFile.Is(at.File) {
			d.SetAt[a.Name] = at
			d.TunesBuiltin = d.TunesBuiltin || slices.Contains(builtinSettings, a.Name)
			d.OwnShell = d.OwnShell || a.Name == "SHELL" || a.Name == ".SHELLFLAGS"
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

func (d *Database) parsePatternVariables(section string) {
	for text, pattern := (lines{section}), ""; text.rest != ""; {
		if line := text.next(); !isOrigin(line) {
			pattern = line
		} else if a, ok := parseAssignment(strings.TrimPrefix(text.next(), "# ")); ok && pattern != PatternMark+" :" {
			setting := newSetting(line, a)
			setting.Target, setting.IsPattern = strings.TrimSuffix(pattern, " :"), true
			d.addSetting(setting)
		}
	}
}

func (d *Database) addSetting(s Setting) {
	d.Settings, d.Scoped = append(d.Settings, s), true
	d.ScopedForAll = d.ScopedForAll || s.IsPattern && s.Target == "%"
	if !s.Private && s.Name != ".EXTRA_PREREQS" {
		d.WithVariables = slices.Compact(append(d.WithVariables, s.Target))
	}
}

func splitSearchPath(dirs string) []string {
	return strings.FieldsFunc(dirs, func(r rune) bool { return r == ' ' || r == filepath.ListSeparator })
}
