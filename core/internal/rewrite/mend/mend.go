// Package mend writes missing edges into makefiles, without changing a command.
//
// Each line must work from a clean tree under -j, with plain make, in any checkout. Where no such line exists, it gives advice.
package mend

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/syntax/makefile"
)

// Mender knows the makefiles of one build.
type Mender struct {
	graphs  []linker.Result
	canHide bool

	lines   map[string][]makefile.Line // by file
	reaches map[reachKey]map[string]bool
	// hasDSource says which graphs have a source that is named like a depfile.
	hasDSource map[*linker.Result]bool
}

// New returns a mender for the graph of each make. CanHide says that make knows .EXTRA_PREREQS.
func New(graphs []linker.Result, canHide bool) *Mender {
	return &Mender{graphs, canHide, map[string][]makefile.Line{}, map[reachKey]map[string]bool{}, map[*linker.Result]bool{}}
}

// Plan is what mends some findings.
type Plan struct {
	// Changes is sorted by makefile.
	Changes []*Change
	// Advice says which edges are not added, and why.
	Advice []string
}

// Change is what one makefile gets.
type Change struct {
	Makefile string
	// place is where a make has read it.
	place     place
	additions []addition
	// settings holds the lines that turn on depfiles.
	settings []string
}

// addition is one prerequisite for one target.
type addition struct {
	target, prereq name
	kind           analysis.EdgeKind
	// hiddenBy, if set, is the start of an assignment that keeps it out of $^.
	hiddenBy string
	// inLine, if set, is the number of the line with the double-colon rule that it joins.
	inLine int
}

// name is a file as make knows it, and as the new line spells it.
type name struct{ known, spelled string }

// Plan works out the lines for some findings. With depfiles, it turns those on instead of listing headers.
func (m *Mender) Plan(findings []analysis.Finding, depfiles bool) Plan {
	var plan Plan
	changes := map[string]*Change{}
	changeFor := func(at place) *Change {
		file := at.folder().Source
		changes[file] = cmp.Or(changes[file], &Change{Makefile: file, place: at})
		return changes[file]
	}
	for _, f := range findings {
		if !f.Remedy.Target.Found() {
			continue
		}
		at := m.placeOf(f.Remedy.Target)
		if depfiles && IsMissingHeader(f) {
			if settings, ok := at.depfileLines(); ok {
				change := changeFor(at)
				change.settings = append(change.settings, settings...)
				continue
			}
		}
		at, added, err := m.additionFor(f)
		if err != nil {
			plan.Advice = append(plan.Advice, err.Error())
			continue
		}
		change := changeFor(at)
		change.additions = append(change.additions, added)
	}
	for _, file := range slices.Sorted(maps.Keys(changes)) {
		changes[file].dropNeedlessOrders()
		plan.Changes = append(plan.Changes, changes[file])
	}
	plan.Advice = sortedSet(plan.Advice)
	return plan
}

func sortedSet(list []string) []string { return slices.Compact(slices.Sorted(slices.Values(list))) }

// dropNeedlessOrders drops an order that a true prerequisite gives too.
func (c *Change) dropNeedlessOrders() {
	isTrue := map[[2]string]bool{}
	for _, a := range c.additions {
		if a.kind == analysis.Normal {
			isTrue[[2]string{a.target.known, a.prereq.known}] = true
		}
	}
	c.additions = slices.DeleteFunc(c.additions, func(a addition) bool {
		return a.kind == analysis.OrderOnly && isTrue[[2]string{a.target.known, a.prereq.known}]
	})
}

// Lines returns what goes to the end of the makefile. Targets with the same prerequisites share a line.
func (c *Change) Lines() (lines []string) {
	groups := map[addition][]string{}
	hasForce := false
	for _, a := range c.additions {
		hasForce = hasForce || a.kind == analysis.Force
		if a.inLine == 0 {
			key := addition{target: a.target, kind: a.kind, hiddenBy: a.hiddenBy}
			groups[key] = append(groups[key], a.prereq.spelled)
		}
	}
	targets := map[string][]string{}
	for key, prereqs := range groups {
		rest := key.hiddenBy + spellPrereqs(key.kind, sortedSet(prereqs))
		targets[rest] = append(targets[rest], key.target.spelled)
	}
	for rest, names := range targets {
		lines = append(lines, strings.Join(sortedSet(names), " ")+": "+rest)
	}
	slices.Sort(lines)
	if hasForce {
		lines = append(lines, ".PHONY: "+force)
	}
	return append(lines, sortedSet(c.settings)...)
}

func spellPrereqs(kind analysis.EdgeKind, names []string) string {
	list := strings.Join(names, " ")
	switch kind {
	case analysis.OrderOnly:
		return "| " + list
	case analysis.IfPresent:
		return "$(wildcard " + list + ")"
	default:
		return list
	}
}

// Edits describes the changes to lines that the makefile has.
func (c *Change) Edits() (edits []string) {
	for _, a := range c.additions {
		if a.inLine > 0 {
			edits = append(edits, fmt.Sprintf("%s, at the end of line %d", spellPrereqs(a.kind, []string{a.prereq.spelled}), a.inLine))
		}
	}
	return sortedSet(edits)
}
