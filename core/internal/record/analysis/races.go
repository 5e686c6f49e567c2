package analysis

import (
	"slices"

	"autorecurse/core/internal/record/trace"
)

// This file finds the steps that share a file, and that nothing orders.

func (a *auditor) findRaces() {
	for file, list := range a.accesses {
		changers := slices.DeleteFunc(slices.Clone(list), func(one access) bool { return one.how <= trace.Ensured })
		if len(changers) == 0 {
			continue
		}
		isContested := a.compareChangers(int32(file), changers)
		for _, one := range list {
			if one.how < trace.Ensured {
				a.compareReader(int32(file), one, changers, isContested)
			}
		}
	}
	a.findFolderRaces()
}

// compareChangers reports whether it has found a race. If those that write a file anew are in
// order among themselves, then the nearest ones tell about all.
func (a *auditor) compareChangers(file int32, changers []access) (isContested bool) {
	// rivals holds the last write, and the last change of each other kind since.
	var rivals []access
	for _, later := range changers {
		for _, earlier := range rivals {
			// Adding to one log, making one folder and removing one file work in any order.
			conflicts := earlier.how != later.how || later.how == trace.Wrote
			if conflicts && !a.areOrdered(later.step, earlier.step) {
				a.addConflict(file, later, earlier)
				isContested = true
			}
		}
		rivals = slices.DeleteFunc(rivals, func(earlier access) bool { return later.how == trace.Wrote || earlier.how == later.how })
		rivals = append(rivals, later)
	}
	return isContested
}

func (a *auditor) compareReader(file int32, reader access, changers []access, isContested bool) {
	isOrdered := func(changer access) bool { return a.areOrdered(reader.step, changer.step) }
	if isContested && slices.ContainsFunc(changers, isOrdered) { // the fault is that of the other writer
		return
	}
	next, _ := slices.BinarySearchFunc(changers, reader, func(changer, reader access) int { return int(changer.at - reader.at) })
	switch {
	case next > 0 && !isOrdered(changers[next-1]):
		a.addUnordered(file, reader.step, changers[next-1], true)
	case next < len(changers) && !isOrdered(changers[next]):
		// If an earlier step has made what it read, waiting for the next would give it another file.
		a.addUnordered(file, reader.step, changers[next], next == 0)
	}
}

func (a *auditor) addConflict(file int32, later, earlier access) {
	if later.readsFirst && !earlier.readsFirst && earlier.how != trace.Removed { // as by renaming it
		a.addUnordered(file, later.step, earlier, true)
		return
	}
	path := a.Files[file]
	switch {
	case later.how == trace.Removed:
		a.found = append(a.found, a.newRace(Removal, earlier.step, later.step, path))
		return
	case earlier.how == trace.Removed:
		a.found = append(a.found, a.newRace(Removal, later.step, earlier.step, path))
		return
	}
	f := a.newRace(SharedFile, later.step, earlier.step, path)
	isTarget := f.Target == path || f.Builder == path
	switch {
	case isTarget && a.isCall(f.parts.first) && a.isCall(f.parts.second):
		f.Cause = BuiltTwice
	case isTarget && a.shareRule(later.step, earlier.step):
		f.Cause = RunsTwice
	}
	f.Origin = a.rulesOf(f.parts)
	a.found = append(a.found, f)
}

// rulesOf is equal for pairs of steps from the same two rules.
func (a *auditor) rulesOf(p pair) string {
	rules := []string{a.ruleOf(p.first).String(), a.ruleOf(p.second).String()}
	return slices.Min(rules) + "\n" + slices.Max(rules)
}

func (a *auditor) isCall(step int) bool { return a.target(step) != nil && a.target(step).Calls }

func (a *auditor) newRace(cause Cause, user, other int, file string) Finding {
	f := a.newFinding(cause, user, file)
	f.Builder = a.steps[other].path
	f.BetweenFolders = a.steps[user].Dir != a.steps[other].Dir
	own, outermost, _ := a.parting(user, other)
	f.parts = pair{min(own, outermost), max(own, outermost)}
	f.Origin = a.steps[outermost].path
	return f
}

// addUnordered notes that a step has used what another changes.
func (a *auditor) addUnordered(file int32, user int, changer access, orderHelps bool) {
	if changer.how == trace.Removed {
		a.found = append(a.found, a.newRace(Removal, user, changer.step, a.Files[file]))
		return
	}
	f := a.newRace(Unordered, user, changer.step, a.Files[file])
	if orderHelps {
		f.Remedy = a.orderFor(user, changer.step, a.Files[file])
	}
	a.found = append(a.found, f)
}
