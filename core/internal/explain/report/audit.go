package report

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/rewrite/mend"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// Fault is a missing edge between one target and one file.
type Fault struct {
	Kind     analysis.Kind `json:"kind"`
	Target   string        `json:"target"`
	File     string        `json:"file"`
	Builder  string        `json:"builder"`
	Makefile string        `json:"makefile"`
	Line     int           `json:"line"`
}

// Audit is the result of an audit, with names from the user's folder.
type Audit struct {
	Faults []Fault
	// Ran counts the recipes that were observed, and Unseen the targets that were up to date.
	Ran, Unseen int

	findings []analysis.Finding
	here     string
}

// NewAudit spells what an audit has found.
func NewAudit(found analysis.Audit, ran int, here string) Audit {
	a := Audit{Faults: []Fault{}, Ran: ran, Unseen: found.Unseen, findings: found.Findings, here: here}
	for _, f := range found.Findings {
		a.Faults = append(a.Faults, Fault{f.Kind, a.spell(f.Target), a.spell(f.File), a.spell(f.Builder), a.spell(f.At.File), f.At.Line})
	}
	return a
}

func (a Audit) spell(path string) string {
	if path == "" {
		return ""
	}
	return fspath.Rel(a.here, path)
}

// cause is what some findings have in common. Causes sort by their fields.
type cause struct {
	rank int
	kind analysis.Kind
	key  string
}

const betweenFolders, inOneFolder, ofARule, noDepfiles = 0, 1, 2, 3

func causeOf(f analysis.Finding) cause {
	isObject := slices.Contains([]string{".o", ".lo", ".obj", ".os", ".pic"}, path.Ext(f.Target))
	isIncluded := slices.Contains([]string{".h", ".hh", ".hpp", ".hxx", ".inc", ".def", ".inl", ".c"}, path.Ext(f.File))
	switch {
	case f.Kind == analysis.Stale && isObject && isIncluded:
		return cause{rank: noDepfiles, kind: f.Kind}
	case f.BetweenFolders:
		return cause{betweenFolders, f.Kind, f.File}
	case f.Builder != "":
		return cause{inOneFolder, f.Kind, f.File}
	}
	return cause{ofARule, f.Kind, f.At.String()}
}

// Lines returns the findings by cause, those between folders first, and then a summary.
func (a Audit) Lines() (lines []string) {
	groups := map[cause][]analysis.Finding{}
	for _, f := range a.findings {
		groups[causeOf(f)] = append(groups[causeOf(f)], f)
	}
	for _, c := range slices.SortedFunc(maps.Keys(groups), func(x, y cause) int {
		return cmp.Or(x.rank-y.rank, strings.Compare(x.key, y.key), strings.Compare(string(x.kind), string(y.kind)))
	}) {
		lines = append(lines, a.describe(c, groups[c])...)
	}
	return append(lines, fmt.Sprintf("Findings: %d. %s", len(groups), a.Coverage()))
}

// Coverage says how much of the build was seen.
func (a Audit) Coverage() string {
	return fmt.Sprintf("Recipes observed: %d. Targets that were up to date, and so went unseen: %d.", a.Ran, a.Unseen)
}

func (a Audit) describe(c cause, group []analysis.Finding) []string {
	first, edges := group[0], map[string][]analysis.Edge{}
	var targets, files []string
	for _, f := range group {
		targets, files = append(targets, a.spell(f.Target)), append(files, a.spell(f.File))
		edges[f.Remedy.Makefile] = append(edges[f.Remedy.Makefile], f.Remedy)
	}
	at, used := makefile.Position{File: a.spell(first.At.File), Line: first.At.Line}, Some(files)
	if first.Builder != "" && c.rank != noDepfiles {
		used += fmt.Sprintf(" (built by the rule for %s)", a.spell(first.Builder))
	}
	lines := []string{fmt.Sprintf("%s: stale: %s read %s, and a change there rebuilds nothing", at, Some(targets), used)}
	switch {
	case c.kind == analysis.Race:
		lines[0] = fmt.Sprintf("%s: race: %s used %s, and nothing orders the two", at, Some(targets), used)
	case c.rank == noDepfiles:
		return append(lines, "    compile with -MMD -MP, and include the depfiles: -include $(OBJS:.o=.d)")
	}
	for _, file := range slices.Sorted(maps.Keys(edges)) {
		if file == "" {
			lines = append(lines, "    no new prerequisite helps; give each recipe a file of its own")
			continue
		}
		added, _ := mend.Lines(edges[file])
		for _, line := range added {
			lines = append(lines, fmt.Sprintf("    add to %s: %s", a.spell(file), line))
		}
	}
	return lines
}

// Some names the first of several.
func Some(names []string) string {
	if names = slices.Compact(slices.Sorted(slices.Values(names))); len(names) == 1 {
		return names[0]
	}
	return fmt.Sprintf("%s and %d more", names[0], len(names)-1)
}
