package adopt

import (
	"fmt"
	"slices"

	"autorecurse/core/internal/syntax/makefile"
)

// unorder marks the rules that make a goal's calls, and those that these calls lead to.
// A goal that the top lacks is looked for in every folder.
func (a *adoption) unorder(goal string) error {
	found := false
	for dir, s := range a.sources {
		if s.byName[goal] != nil && (dir == a.Top || a.sources[a.Top].byName[goal] == nil) {
			a.markUnordered(dir, goal)
			found = true
		}
	}
	if !found {
		return fmt.Errorf("no makefile has the target %q; give --unordered a goal such as all", goal)
	}
	return nil
}

// markUnordered follows a target's calls. Only one without any stands for its prerequisites, so that "check: all" leaves the order of all.
func (a *adoption) markUnordered(dir, target string) {
	s := a.sources[dir]
	if s == nil || s.unordered[target] {
		return
	}
	s.unordered[target] = true
	hasCalls := false
	for _, call := range s.taken(target).Recipe.Calls {
		for _, called := range call.Dirs {
			if called == dir || a.sources[called] == nil || call.HasSettings || call.HidesGoals {
				continue
			}
			goals := call.Goals
			if hasCalls = true; len(goals) == 0 {
				goals = []string{a.sources[called].read.DefaultGoal}
			}
			for _, goal := range goals {
				a.markUnordered(called, goal)
			}
		}
	}
	for _, prereq := range s.taken(target).Prereqs {
		if !hasCalls && s.byName[prereq.Name] != nil {
			a.markUnordered(dir, prereq.Name)
		}
	}
}

// serialNote points to a .NOTPARALLEL that makes leaving out the order pointless.
func (a *adoption) serialNote() []string {
	top := a.sources[a.Top]
	if len(a.Unordered) == 0 || !top.read.Serial {
		return nil
	}
	at := makefile.Position{File: top.name}
	if i := slices.IndexFunc(top.lines, func(line makefile.Line) bool { return line.Targets == ".NOTPARALLEL" }); i >= 0 {
		at.Line = top.lines[i].Number
	}
	return []string{at.String() + ": .NOTPARALLEL still makes the folders take turns; delete it once an audit finds no race"}
}
