package linker

import (
	"cmp"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// This file serves makefiles that look at MAKECMDGOALS. Such a makefile is read with the goals that its
// make will get: each phony goal alone, along with the files that it reaches, and all other files together.

// goalPlan holds the goals to read with, by the path of a name that other folders ask for.
type goalPlan map[string][]string

// goalsFor returns the goals that f is first read with, for a path.
func (fs *folders) goalsFor(f *folder, path string) []string {
	goals, isPlanned := fs.goals[path]
	if isPlanned || fs.request.Purpose == Everything {
		return goals
	}
	return []string{fspath.Rel(f.Dir, path)}
}

// goalsNeeded returns the goals that a reading of f must have for a path. If it can be any, ok is false.
func (fs *folders) goalsNeeded(w walk, f *folder, path string, use use) (goals []string, ok bool) {
	if !f.read.SeesGoals {
		return nil, false
	}
	if fs.request.Purpose == Everything {
		return fs.taskAsGoal(w, f, path)
	}
	if goals, isPlanned := fs.goals[path]; isPlanned {
		return goals, true
	}
	// A goal may bring its own rule. That is tried only for a needed name, and if the file exists, only if a target names it.
	name := fspath.Rel(f.Dir, path)
	found := f.find(w, name)
	hasRule := found.Recipe.Origin == rules.Written || found.Declared
	if hasRule || use != needed {
		return nil, false
	}
	return []string{name}, !fs.project.Exists(path) || fs.outlineOf(f).HasBase(name)
}

// taskAsGoal has a task read as the goal, if the request wants that. "clean" may then do without an include.
func (fs *folders) taskAsGoal(w walk, f *folder, path string) (goals []string, ok bool) {
	name := fspath.Rel(f.Dir, path)
	if !fs.request.TasksAreGoals || !f.read.GoalsMayChooseIncludes || name == f.read.DefaultGoal {
		return nil, false
	}
	found := f.find(w, name)
	isTask := found.Phony || found.Declared && !strings.ContainsAny(name, "./")
	return []string{name}, isTask
}

// update works out the plan from what has been linked, and reports whether a reading had other goals.
func (plan goalPlan) update(fs *folders, g *graph.Graph) (changed bool) {
	for _, f := range fs.byPlace {
		if f != fs.top && f.read != nil && f.read.SeesGoals {
			changed = plan.updateFolder(f.withVariants(), g) || changed
		}
	}
	return changed
}

func (plan goalPlan) updateFolder(variants []*folder, g *graph.Graph) (changed bool) {
	goalOf := phonyGoalsByPath(variants, g)
	var files []string
	for _, v := range variants {
		for _, name := range v.asked {
			if goalOf[v.path(name)] == "" {
				files = append(files, name)
			}
		}
	}
	for _, v := range variants {
		for _, name := range v.asked {
			path := v.path(name)
			plan[path] = files
			if goalOf[path] != "" {
				plan[path] = []string{goalOf[path]}
			}
			changed = changed || !slices.Equal(plan[path], v.how.Goals)
		}
	}
	return changed
}

// phonyGoalsByPath returns, for all that the asked phony goals reach, the first that does.
func phonyGoalsByPath(variants []*folder, g *graph.Graph) map[string]string {
	goalOf := map[string]string{}
	for _, v := range variants {
		for _, name := range v.asked {
			id, isLinked := v.nodes[name]
			if !isLinked {
				continue
			}
			goal := name
			isFile := g.Nodes[id].Is(graph.Recipe) && !g.Nodes[id].Is(graph.Phony)
			if v.askedWithoutGoal && name == v.read.DefaultGoal {
				goal = rules.DefaultGoalName
			} else if isFile {
				continue
			}
			for reached := range g.Reach(id) {
				goalOf[g.Path(reached)] = cmp.Or(goalOf[g.Path(reached)], goal)
			}
			goalOf[v.path(name)] = goal
		}
	}
	return goalOf
}
