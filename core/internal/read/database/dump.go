// Package database parses what `make -p --debug=v` prints in the C locale.
//
// A makefile can imitate any part of that text, through $(info), variable
// values and recipes. So the parser starts from marks that the probe plants,
// and accepts an entry only with the comments that make always adds to it.
package database

import (
	"errors"
	"slices"
	"strings"

	"autorecurse/core/internal/read/expand"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/run/realmake"
)

const (
	// StartMark is the last line printed before the database.
	StartMark = "autorecurse: the database follows"
	// PatternMark is a pattern with a variable of its own, which marks the end
	// of the global variables.
	PatternMark = "autorecurse-mark-%"
	// Prefix starts the names of the probe's own targets.
	Prefix = "autorecurse-probe-"
)

// Dump is a parsed database.
type Dump struct {
	rules.Set
	Variables expand.Variables
	// Listed holds the folders that make listed for wildcards.
	Listed []string
	// Complete is false if make stopped before the end of the makefiles.
	Complete bool
	// Preamble is what make printed before the database.
	Preamble string
}

// Parse reads make's standard output. Scope supplies the file functions for second expansion.
func Parse(output string, version realmake.Version, scope expand.Scope) (*Dump, error) {
	if first, _, _ := strings.Cut(output, "\n"); strings.HasSuffix(first, "\r") {
		output = strings.ReplaceAll(output, "\r\n", "\n")
	}
	d := &Dump{}
	var database string
	if d.Preamble, database, d.Complete = strings.Cut(output, StartMark+"\n"); !d.Complete {
		d.Preamble, database, _ = strings.Cut(output, "\n# Make data base, printed on ")
	}
	d.Makefiles = parseMakefiles(d.Preamble)

	end := strings.Index(database, "\n"+PatternMark+" :\n")
	if end < 0 {
		end = len(database)
	}
	split := strings.LastIndex(database[:end], "\n# Pattern-specific Variable Values\n")
	if split < 0 {
		return d, errors.New("make printed no database")
	}
	d.parseVariables(database[:split])
	scoped, rest, _ := strings.Cut(database[split:], "\n# Directories\n")
	listed, rest, _ := strings.Cut(rest, "\n# Implicit Rules\n")
	split = strings.LastIndex(rest, "\n# VPATH Search Paths\n")
	if split < 0 {
		return d, errors.New("make's database is cut short")
	}
	d.parseVPaths(rest[split:])
	d.parseListed(listed)
	d.parsePatternVariables(scoped)

	text := &lines{rest: rest[:split]}
	patterns := parsePatterns(text)
	entries, all := parseEntries(text)
	scope.Variables = d.Variables
	secondExpansion := slices.ContainsFunc(entries, func(e *entry) bool { return e.Name == ".SECONDEXPANSION" })
	d.addPatterns(patterns, secondExpansion)
	d.addRules(entries, all, secondExpansion && version >= realmake.V404, scope)
	return d, nil
}

type lines struct{ rest string }

func (l *lines) next() (line string) {
	line, l.rest, _ = strings.Cut(l.rest, "\n")
	return line
}

func (l *lines) at(prefix string) bool { return strings.HasPrefix(l.rest, prefix) }

func parseMakefiles(preamble string) []rules.Makefile {
	var makefiles []rules.Makefile
	for line := range strings.Lines(preamble) {
		_, quoted, ok := strings.Cut(line, "Reading makefile ")
		end := strings.LastIndex(strings.Replace(quoted, "(don't care)", "(dont  care)", 1), "'")
		if ok && end > 1 && strings.HasSuffix(quoted, "...\n") {
			makefiles = append(makefiles, rules.Makefile{Name: quoted[1:end], Optional: strings.Contains(quoted[end:], "(don't care)")})
		}
	}
	return makefiles
}

func (d *Dump) parseListed(section string) {
	for line := range strings.Lines(section) {
		for _, after := range []string{": could not be stat'd.", " (device ", " (key "} {
			if i := strings.LastIndex(line, after); i > 2 {
				d.Listed = append(d.Listed, line[2:i])
				break
			}
		}
	}
}

func (d *Dump) parseVPaths(section string) {
	for text := (lines{section}); text.rest != ""; {
		line := text.next()
		if directive, ok := strings.CutPrefix(line, "vpath "); ok {
			pattern, dirs, _ := strings.Cut(directive, " ")
			d.VPaths = append(d.VPaths, rules.VPath{Pattern: pattern, Dirs: splitSearchPath(dirs)})
		} else if strings.HasPrefix(line, "# General (") {
			d.VPaths = append(d.VPaths, rules.VPath{Pattern: "%", Dirs: splitSearchPath(strings.TrimPrefix(text.next(), "# "))})
		}
	}
	// 3.81 builds the general path after it has printed the database.
	if !strings.Contains(section, "# General (") {
		if dirs, _ := (expand.Scope{Variables: d.Variables}).Expand("$(VPATH)"); strings.TrimSpace(dirs) != "" {
			d.VPaths = append(d.VPaths, rules.VPath{Pattern: "%", Dirs: splitSearchPath(dirs)})
		}
	}
}
