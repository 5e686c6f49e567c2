package analysis

import (
	"slices"

	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/sys/fspath"
)

// findFolderRaces compares each use of a file with the steps that make its folder, or remove one above it.
func (a *auditor) findFolderRaces() {
	type inFolder struct {
		step int
		dir  string
	}
	checked := map[inFolder]bool{}
	removers := map[string][]removal{}
	for file, list := range a.accesses {
		dir := fspath.Parent(a.Files[file])
		removals := a.removalsAbove(dir, removers)
		for _, one := range list {
			key := inFolder{one.step, dir}
			if one.how.Produces() && !checked[key] {
				checked[key] = true
				a.checkFolderIsMade(one.step, dir)
			}
			a.checkFolderStays(one, removals)
		}
	}
}

type removal struct {
	step int
	dir  string
}

func (a *auditor) removalsAbove(dir string, known map[string][]removal) []removal {
	removals, isKnown := known[dir]
	if isKnown || dir == fspath.Parent(dir) {
		return removals
	}
	removals = slices.Clip(a.removalsAbove(fspath.Parent(dir), known))
	if id, counts := a.ids[dir]; counts {
		for _, one := range a.accesses[id] {
			if one.how == trace.Removed {
				removals = append(removals, removal{one.step, dir})
			}
		}
	}
	known[dir] = removals
	return removals
}

func (a *auditor) checkFolderStays(user access, removals []removal) {
	for _, r := range removals {
		if user.how != trace.Removed && !a.areOrdered(user.step, r.step) {
			a.found = append(a.found, a.newRace(Removal, user.step, r.step, r.dir))
			return
		}
	}
}

func (a *auditor) checkFolderIsMade(writer int, dir string) {
	id, counts := a.ids[dir]
	if !counts || len(a.producers[id]) == 0 {
		return
	}
	maker := a.producers[id][0]
	// A recipe may ask $(wildcard) before it makes the folder, which leaves no trace.
	if a.shareRule(writer, maker) {
		return
	}
	comesFirst := func(one access) bool {
		startsFirst := one.step <= writer || a.isWithin(one.step, writer)
		return one.how >= trace.Ensured && startsFirst && a.areOrdered(writer, one.step)
	}
	isOwn := func(use trace.Use) bool { return use.File == id && use.How >= trace.Ensured }
	if !slices.ContainsFunc(a.steps[writer].Uses, isOwn) && !slices.ContainsFunc(a.accesses[id], comesFirst) {
		a.addUnordered(id, writer, access{step: maker, how: trace.Made}, true)
	}
}
