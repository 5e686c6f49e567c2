// Package remake decides which makefiles must be remade, and when.
//
// As in make, a stale makefile is remade before the goals, and the graph is then linked again.
// But a folder that is behind a recipe remakes its own at its turn, since they may depend on what that recipe writes.
package remake

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/observe"
)

// Counts holds, by path, how often this run has remade each makefile.
// As in make, one is remade again only if the last time changed a makefile of its folder.
type Counts map[string]int

// mostRemakes ends the remaking of a makefile that stays stale, as one with a prerequisite in the future does.
const mostRemakes = 10

// makefilesOf returns the makefiles that a setup edge stands for.
func makefilesOf(g *graph.Graph, setup graph.Edge) []graph.Edge {
	node := &g.Nodes[setup.To]
	if node.Is(graph.Makefiles) {
		return node.Edges
	}
	return []graph.Edge{setup}
}

// Due returns those roots of a verdict that have a makefile to remake, and the stale makefiles that have had their turns.
func (c Counts) Due(v *stale.Verdict) (due []graph.Edge, done map[graph.FileID]bool) {
	done = map[graph.FileID]bool{}
	for _, setup := range v.Roots {
		isDue := false
		for _, makefile := range makefilesOf(v.Graph, setup) {
			switch {
			case !v.States[makefile.To].Work:
			case c[v.Path(makefile.To)] >= mostRemakes:
				done[v.Nodes[makefile.To].File] = true
			default:
				isDue = true
			}
		}
		if isDue {
			due = append(due, setup)
		}
	}
	return due, done
}

// Note records that the roots of a verdict have been remade.
func (c Counts) Note(v *stale.Verdict) {
	isAlways := map[graph.NodeID]bool{}
	hasNewTime := func(makefile graph.Edge) bool {
		return observe.StatOf(v.Path(makefile.To)).Modified != v.Stats[v.Nodes[makefile.To].File].Modified
	}
	for _, setup := range v.Roots {
		makefiles := makefilesOf(v.Graph, setup)
		changed := slices.ContainsFunc(makefiles, hasNewTime)
		for _, makefile := range makefiles {
			switch path := v.Path(makefile.To); {
			case !v.States[makefile.To].Work:
			case !changed || isAlwaysStale(v, makefile.To, isAlways):
				c[path] = mostRemakes
			default:
				c[path]++
			}
		}
	}
}

// isAlwaysStale reports whether a node's work comes from something other than the times of files. Known holds earlier answers.
func isAlwaysStale(v *stale.Verdict, id graph.NodeID, known map[graph.NodeID]bool) bool {
	if answer, ok := known[id]; ok {
		return answer
	}
	node := &v.Nodes[id]
	state := &v.States[id]
	isForce := state.Reason == stale.Missing && !node.Is(graph.Recipe)
	ignoresTimes := slices.Contains([]stale.Reason{stale.Phony, stale.Always, stale.Unsure}, state.Reason)
	forces := func(e graph.Edge) bool {
		isChanged := v.Follows(id, e) && !e.Is(graph.OrderOnly) && v.States[e.To].Changes()
		return isChanged && isAlwaysStale(v, e.To, known)
	}
	known[id] = state.Asked || isForce || ignoresTimes || slices.ContainsFunc(node.Edges, forces)
	return known[id]
}
