package analysis

import (
	"slices"

	"autorecurse/core/internal/record/trace"
)

// This file finds the reads that a change would not repeat.

func (a *auditor) findStale() {
	isSkippable := make([]bool, len(a.steps))
	for i := range a.steps {
		isSkippable[i] = a.isSkippable(i)
	}
	for file, list := range a.accesses {
		for _, one := range list {
			if one.how != trace.Read {
				continue
			}
			// Every make on the way down to the reader must see the change.
			for step := one.step; step != trace.None; step = a.caller(step) {
				if isSkippable[step] && !a.isCovered(step, int32(file)) {
					a.addStale(step, one, int32(file))
				}
			}
		}
	}
}

// isSkippable reports whether make would find a step's target up to date.
func (a *auditor) isSkippable(step int) bool {
	target := a.target(step)
	if target == nil || target.Phony || target.Always {
		return false
	}
	if target.Calls {
		return a.Exists(target.Path)
	}
	return a.IsFile(target.Path) || a.touchesOwnTarget(step)
}

func (a *auditor) touchesOwnTarget(step int) bool {
	s := &a.steps[step]
	return slices.ContainsFunc(s.Uses, func(use trace.Use) bool {
		return use.How >= trace.Ensured && use.How != trace.Removed && a.Files[use.File] == s.path
	})
}

// isCovered reports whether a step need not name a file.
func (a *auditor) isCovered(step int, file int32) bool {
	node := a.steps[step].node
	if a.changes.rebuilds(a.Files[file], node) || a.Files[file] == a.steps[step].path {
		return true
	}
	for _, producer := range a.producers[file] {
		isNeeded := func(stamp int) bool { return a.changes.rebuilds(a.steps[stamp].path, node) }
		if a.isWithin(producer, step) || slices.ContainsFunc(a.stampsOf(producer), isNeeded) {
			return true
		}
	}
	return !a.IsFile(a.Files[file])
}

// stampsOf returns the steps whose targets stand for all that a step writes, innermost first. A folder can be one.
func (a *auditor) stampsOf(producer int) (stamps []int) {
	for step := producer; step != trace.None; step = a.caller(step) {
		target := a.target(step)
		isFileRule := target != nil && !target.Phony && a.Exists(target.Path)
		if isFileRule && (step == producer || a.touchesOwnTarget(step)) {
			stamps = append(stamps, step)
		}
	}
	return stamps
}

func (a *auditor) addStale(step int, read access, file int32) {
	path := a.Files[file]
	node := a.steps[step].node
	if step != read.step {
		f := a.newFinding(SkippedCall, step, path)
		f.Origin = f.At.String()
		f.Remedy = Edge{Target: node, Kind: Force, Rule: NoNode}
		a.found = append(a.found, f)
		return
	}
	f := a.newFinding(Undeclared, step, path)
	f.Origin = f.At.String()
	builder, hasRule := a.changes.builders[path]
	builderDir := a.steps[step].Dir
	if hasRule {
		f.Builder = path
		f.Origin = path
		builderDir = a.at(builder).Dir
	}
	if producers := a.producers[file]; len(producers) > 0 {
		_, outermost, _ := a.parting(step, producers[0])
		f.Origin = a.steps[outermost].path
		if !hasRule {
			f.Builder = a.steps[producers[0]].path
			builderDir = a.steps[producers[0]].Dir
		}
	}
	f.BetweenFolders = builderDir != a.steps[step].Dir
	f.Remedy = a.prerequisiteFor(step, file)
	a.found = append(a.found, f)
}
