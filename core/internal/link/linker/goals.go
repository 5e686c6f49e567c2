package linker

import (
	"cmp"
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// This file serves makefiles that look at MAKECMDGOALS. Such a makefile is read with the goals that its
// make will get: each phony goal alone, along with the files that it reaches, and all other files together.

// goalPlan holds the goals to read with, by the path of a name that other folders ask for.
type goalPlan map[string][]string

// goalsFor returns the goals that f is first read with, for a path.
func (l *linker) goalsFor(f *folder, path string) []string {
	if goals, planned := l.goals[path]; planned || l.Everything {
		return goals
	}
	return []string{fspath.Rel(f.Dir, path)}
}

// goalsNeeded returns the goals that a reading of f must have for a path. If it can be any, ok is false.
// A goal may bring its own rule. That is tried only for a needed name, and if the file exists, only if a target names it.
func (l *linker) goalsNeeded(f *folder, path string, use use) (goals []string, ok bool) {
	if !f.read.SeesGoals || l.Everything {
		return nil, false
	}
	name := fspath.Rel(f.Dir, path)
	_, planned := l.goals[path]
	found := f.finder.Find(name)
	hasNoRule := found.Recipe.Origin != rules.Written && !found.Declared
	return l.goalsFor(f, path), planned || use == needed && hasNoRule && (!l.project.Exists(path) || l.outlineOf(f).HasBase(name))
}

// planGoals works out the plan from what has been linked, and reports whether a reading had other goals.
func (l *linker) planGoals() (changed bool) {
	for _, f := range l.folders {
		if f == l.top || f.read == nil || !f.read.SeesGoals {
			continue
		}
		variants := append([]*folder{f}, f.variants...)
		reachedBy, files := map[string]string{}, []string(nil)
		for _, v := range variants {
			for _, name := range v.asked {
				if id, linked := v.nodes[name]; linked && (l.graph.Nodes[id].Is(graph.Phony) || !l.graph.Nodes[id].Is(graph.Recipe)) {
					for reached := range l.graph.Reach(id) {
						reachedBy[l.graph.Path(reached)] = cmp.Or(reachedBy[l.graph.Path(reached)], name)
					}
					reachedBy[v.path(name)] = name
				}
			}
		}
		for _, v := range variants {
			files = append(files, slices.DeleteFunc(slices.Clone(v.asked), func(name string) bool { return reachedBy[v.path(name)] != "" })...)
		}
		for _, v := range variants {
			for _, name := range v.asked {
				goals := files
				if goal := reachedBy[v.path(name)]; goal != "" {
					goals = []string{goal}
				}
				l.goals[v.path(name)], changed = goals, changed || !slices.Equal(goals, v.goals)
			}
		}
	}
	return changed
}
