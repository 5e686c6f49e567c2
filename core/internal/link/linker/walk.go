package linker

import (
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/rules"
)

// walk is the way from a goal to the name at hand. It is passed by value, so a step down changes nothing above.
type walk struct {
	// dependent is the target that needs the name, or nil for a goal.
	dependent *dependent
	// scopes holds the targets on the way whose variables change what they export.
	scopes []activeScope
	// guesses counts the questions about a pattern rule's prerequisite that lead here.
	guesses int
	// watching says that a hand-written call builds all from here on, and the shim only sees what is stale.
	watching bool
	ran      *ran
}

// dependent is a target on the way from a goal.
type dependent struct {
	folder *folder
	name   string
	traits graph.Trait
	depth  int
	outer  *dependent
}

// ran holds what a serial build has done by the time that it comes to a name.
type ran struct {
	// calls are the top's hand-written ones, in this goal.
	calls []rules.Call
	// nodes counts those that were linked before the last call.
	nodes int
	// step says that a recipe has run that could create any file.
	step bool
}

func newWalk() walk { return walk{ran: &ran{}} }

// nextGoal returns the walk for a further goal. A call for an earlier goal, such as clean, says nothing of this one.
func (w walk) nextGoal() walk { return walk{ran: &ran{step: w.ran.step}} }

// into returns the walk for the prerequisites of a target.
func (w walk) into(f *folder, name string, traits graph.Trait) walk {
	w.dependent = &dependent{f, name, traits, w.depth() + 1, w.dependent}
	return w.withVariablesOf(f, name)
}

func (w walk) depth() int {
	if w.dependent == nil {
		return 0
	}
	return w.dependent.depth
}

// isForFile reports whether a file needs the name at hand, and no phony target or user.
func (w walk) isForFile() bool { return w.dependent != nil && w.dependent.traits&graph.Phony == 0 }

// comesFrom reports whether a target is on the way.
func (w walk) comesFrom(f *folder, name string) bool {
	for d := w.dependent; d != nil; d = d.outer {
		if d.folder == f && d.name == name {
			return true
		}
	}
	return false
}

// goalsAt returns those of the make with which the way first enters a place.
func (w walk) goalsAt(place *project.Place) (goals []string) {
	for d := w.dependent; d != nil; d = d.outer {
		if d.folder.Place == place {
			goals = d.folder.how.Goals
		}
	}
	return goals
}
