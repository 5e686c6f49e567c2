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

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/realmake"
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

// Database is a parsed database.
type Database struct {
	AfterBars []AfterBar
	rules.Set
	Variables expand.Variables
	// SetAt says where a makefile gave a variable its final value.
	SetAt map[string]makefile.Position
	// Settings holds the variables of single targets and patterns.
	Settings []Setting
	// Listed holds the folders that make listed for wildcards.
	Listed []string
	// Complete is false if make stopped before the end of the makefiles.
	Complete bool
	// Preamble is what make printed before the database.
	Preamble string

	ruleText string
}

// Parse reads make's standard output. Scope supplies the file functions for second expansion.
func Parse(output string, version realmake.Version, scope expand.Scope) (*Database, error) {
	output = withoutCarriageReturns(output)
	d := &Database{}
	var printed string
	if d.Preamble, printed, d.Complete = strings.Cut(output, StartMark+"\n"); !d.Complete {
		d.Preamble, printed, _ = strings.Cut(output, heading)
	}
	d.Makefiles = parseMakefiles(d.Preamble)
	parts, err := cutSections(printed)
	d.parseVariables(parts.variables)
	if err != nil {
		return d, err
	}
	d.Listed, d.ruleText = parseListed(parts.directories), parts.rules
	d.parseVPaths(parts.vpaths)
	d.parsePatternVariables(parts.patternVariables)

	text := &lines{rest: parts.rules}
	patterns := parsePatterns(text)
	entries, all := parseEntries(text)
	scope.Variables = d.Variables
	secondExpansion := slices.ContainsFunc(entries, func(e *entry) bool { return e.Name == ".SECONDEXPANSION" })
	d.addPatterns(patterns, secondExpansion)
	d.addRules(entries, all, secondExpansion && version >= realmake.V404, version, scope)
	return d, nil
}

const heading = "\n# Make data base, printed on "

func withoutCarriageReturns(output string) string {
	if first, _, _ := strings.Cut(output, "\n"); strings.HasSuffix(first, "\r") {
		return strings.ReplaceAll(output, "\r\n", "\n")
	}
	return output
}

type sections struct{ variables, patternVariables, directories, rules, vpaths string }

func cutSections(printed string) (s sections, err error) {
	end := strings.Index(printed, "\n"+PatternMark+" :\n")
	if end < 0 {
		end = len(printed)
	}
	split := strings.LastIndex(printed[:end], "\n# Pattern-specific Variable Values\n")
	if split < 0 {
		return s, errors.New("make printed no database")
	}
	var rest string
	s.variables = printed[:split]
	s.patternVariables, rest, _ = strings.Cut(printed[split:], "\n# Directories\n")
	s.directories, rest, _ = strings.Cut(rest, "\n# Implicit Rules\n")
	if split = strings.LastIndex(rest, "\n# VPATH Search Paths\n"); split < 0 {
		return s, errors.New("make's database is cut short")
	}
	s.rules, s.vpaths = rest[:split], rest[split:]
	return s, nil
}

// Fingerprint covers all that decides make's verdict on a target, given the
// files, unless prerequisites are expanded a second time.
func (d *Database) Fingerprint() digest.Sum {
	sum := digest.Of(d.Variables["GPATH"], d.Variables["MAKEFLAGS"])
	for line := range strings.Lines(d.ruleText) {
		isRule := line[0] != '#' && line[0] != '\t' && !isVariableLine(line)
		if isRule || atRecipe(line) || strings.HasPrefix(line, "# Not a target") {
			sum = sum.Add(line)
		}
	}
	return sum
}

func isVariableLine(line string) bool {
	_, rest, _, _ := cutHeader(strings.TrimSuffix(line, "\n"))
	_, assigns := parseAssignment(rest)
	return assigns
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

func parseListed(section string) (dirs []string) {
	for line := range strings.Lines(section) {
		for _, after := range []string{": could not be stat'd.", " (device ", " (key "} {
			if i := strings.LastIndex(line, after); i > 2 {
				dirs = append(dirs, line[2:i])
				break
			}
		}
	}
	return dirs
}

func (d *Database) parseVPaths(section string) {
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
