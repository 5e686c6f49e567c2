package report

import (
	"cmp"
	"fmt"
	"maps"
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
	// Faults leaves out those of the baseline.
	Faults []Fault
	// Ran counts the recipes that were observed, and Unseen the targets that were up to date.
	Ran, Unseen int

	findings   []analysis.Finding
	here       string
	mender     *mend.Mender
	comparison *comparison
}

// NewAudit spells what an audit has found. The baseline may be nil.
func NewAudit(found analysis.Audit, ran int, here string, mender *mend.Mender, baseline *Baseline) Audit {
	a := Audit{Faults: []Fault{}, Ran: ran, Unseen: found.Unseen, here: here, mender: mender}
	if baseline != nil {
		a.comparison = baseline.compare()
	}
	for _, f := range found.Findings {
		fault := Fault{f.Cause.Kind(), a.spell(f.Target), a.spell(f.File), a.spell(f.Builder), a.spell(f.At.File), f.At.Line}
		if baseline == nil || !a.comparison.knows(fault) {
			a.Faults = append(a.Faults, fault)
			a.findings = append(a.findings, f)
		}
	}
	return a
}

// PlanFor returns the lines that mend an audit's findings.
func PlanFor(a Audit, depfiles bool) mend.Plan { return a.mender.Plan(a.findings, depfiles) }

func (a Audit) spell(path string) string {
	if path == "" {
		return ""
	}
	return fspath.Rel(a.here, path)
}

// Lines returns the findings by cause, those between folders first, and then a summary.
func (a Audit) Lines() (lines []string) {
	groups := groupByCause(a.findings)
	for _, g := range groups {
		at := makefile.Position{File: a.spell(g[0].At.File), Line: g[0].At.Line}
		lines = append(lines, fmt.Sprintf("%s: %s: %s", at, g[0].Cause.Kind(), a.describe(g)))
		for _, remedy := range a.remedies(g) {
			lines = append(lines, "    "+remedy)
		}
	}
	return append(lines, fmt.Sprintf("Findings: %d. %s", len(groups), a.Coverage()))
}

// Coverage says how much of the build was seen, and what has become of the baseline's entries.
func (a Audit) Coverage() string {
	text := fmt.Sprintf("Recipes observed: %d. Targets that were up to date, and so went unseen: %d.", a.Ran, a.Unseen)
	if a.comparison != nil {
		still, gone := a.comparison.count()
		text += fmt.Sprintf(" Entries of the baseline: %d still there, %d gone.", still, gone)
	}
	return text
}

// group holds the findings of one cause.
type group []analysis.Finding

// The ranks sort the groups.
const (
	betweenFolders = iota
	inOneFolder
	ofARule
	noDepfiles
)

func rankOf(f analysis.Finding) int {
	switch {
	case mend.IsMissingHeader(f):
		return noDepfiles
	case f.BetweenFolders, f.Cause == analysis.SkippedCall:
		return betweenFolders
	case f.Builder != "":
		return inOneFolder
	}
	return ofARule
}

type groupKey struct {
	rank  int
	text  string
	cause analysis.Cause
}

// groupByCause joins the findings with one origin, and then the groups with the same targets.
func groupByCause(findings []analysis.Finding) []group {
	byOrigin := map[groupKey]group{}
	for _, f := range findings {
		key := groupKey{text: f.Origin, cause: f.Cause}
		if mend.IsMissingHeader(f) {
			key = groupKey{rank: noDepfiles}
		}
		byOrigin[key] = append(byOrigin[key], f)
	}
	byTargets := map[groupKey]group{}
	for _, key := range sortedKeys(byOrigin) {
		g := byOrigin[key]
		targets := sortedSet(g.each(func(f analysis.Finding) string { return f.Target }))
		key = groupKey{rankOf(g[0]), strings.Join(targets, "\n"), key.cause}
		byTargets[key] = append(byTargets[key], g...)
	}
	var groups []group
	for _, key := range sortedKeys(byTargets) {
		groups = append(groups, byTargets[key])
	}
	return groups
}

func sortedKeys(groups map[groupKey]group) []groupKey {
	return slices.SortedFunc(maps.Keys(groups), func(x, y groupKey) int {
		// A race stands ahead of the stale finding for the same targets.
		return cmp.Or(x.rank-y.rank, strings.Compare(x.text, y.text), cmp.Compare(y.cause, x.cause))
	})
}

func (g group) each(field func(analysis.Finding) string) (values []string) {
	for _, f := range g {
		values = append(values, field(f))
	}
	return values
}

func (a Audit) describe(g group) string {
	targets := Some(g.each(func(f analysis.Finding) string { return a.spell(f.Target) }))
	files := Some(g.each(func(f analysis.Finding) string { return a.spell(f.File) }))
	other := a.spell(g[0].Builder)
	builtFiles := files
	if other != "" && !mend.IsMissingHeader(g[0]) {
		builtFiles += fmt.Sprintf(" (built by the rule for %s)", other)
	}
	switch g[0].Cause {
	case analysis.Undeclared:
		return fmt.Sprintf("%s read %s, and a change there rebuilds nothing", targets, builtFiles)
	case analysis.SkippedCall:
		return fmt.Sprintf("the make that %s calls read %s, and a change there does not lead to the call", targets, files)
	case analysis.SharedFile:
		return fmt.Sprintf("%s wrote %s, as %s did, and nothing orders the two", targets, files, other)
	case analysis.Removal:
		return fmt.Sprintf("%s used %s, which %s removes, and nothing orders the two", targets, files, other)
	case analysis.RunsTwice:
		return fmt.Sprintf("the rule for %s is also that for %s, so under -j its recipe runs twice at once", targets, other)
	case analysis.BuiltTwice:
		return fmt.Sprintf("two calls of make build %s, and nothing orders them", files)
	default:
		return fmt.Sprintf("%s used %s, and nothing orders the two", targets, builtFiles)
	}
}

// adviceFor holds the remedies that no added line gives.
var adviceFor = map[analysis.Cause]string{
	analysis.Undeclared: "a prerequisite could have make restart for ever; write that file in a recipe, and not while the makefile is read",
	analysis.Unordered:  "no new prerequisite helps; have the recipe that reads it come before or after every one that writes it",
	analysis.SharedFile: "no new prerequisite helps; give each recipe a file of its own",
	analysis.Removal:    "run the two in turn, each by a make of its own: $(MAKE) clean && $(MAKE) all",
	analysis.RunsTwice:  "write `&:` for the rule's colon (make 4.3 or later), or make it a pattern rule with both targets",
	analysis.BuiltTwice: "let one rule call make there, and have the others need that rule",
}

func (a Audit) remedies(g group) (lines []string) {
	const mostAdvice = 3
	plan := a.mender.Plan(g, true)
	if mend.IsMissingHeader(g[0]) {
		lines = append(lines, "compile with -MMD -MP and include the depfiles; --write lists today's headers, and --write --depfiles adds the lines below")
	}
	for _, change := range plan.Changes {
		for _, line := range slices.Concat(change.Lines(), change.Edits()) {
			lines = append(lines, fmt.Sprintf("add to %s: %s", a.spell(change.Makefile), line))
		}
	}
	lines = append(lines, plan.Advice[:min(len(plan.Advice), mostAdvice)]...)
	if slices.ContainsFunc(g, func(f analysis.Finding) bool { return f.ClosesCycle }) {
		lines = append(lines, "a prerequisite would close a cycle; have one of the recipes do without the other's file")
	}
	if slices.ContainsFunc(g, func(f analysis.Finding) bool { return !f.Remedy.Target.Found() && !f.ClosesCycle }) {
		lines = append(lines, adviceFor[g[0].Cause])
	}
	return lines
}

func sortedSet(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// Some names the first of several.
func Some(names []string) string {
	names = sortedSet(names)
	if len(names) == 1 {
		return names[0]
	}
	return fmt.Sprintf("%s and %d more", names[0], len(names)-1)
}
