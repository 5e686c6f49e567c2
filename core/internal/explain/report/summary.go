package report

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/run/outcome"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// Parts returns the goals, with each that only gathers others replaced by those.
func (v View) Parts(goals []graph.NodeID) (parts []graph.NodeID) {
	seen := map[graph.NodeID]bool{}
	isPart := func(e graph.Edge) bool { return v.isTarget(e.To) || v.Nodes[e.To].Is(graph.Virtual) }
	var visit func(graph.NodeID)
	visit = func(id graph.NodeID) {
		node := &v.Nodes[id]
		isGathering := node.Folder == graph.Top && v.doesNoWork(id) && node.MayBeTask() && slices.ContainsFunc(node.Edges, isPart)
		switch {
		case seen[id]:
		case isGathering:
			seen[id] = true
			for _, e := range node.Edges {
				if isPart(e) {
					visit(e.To)
				}
			}
		default:
			seen[id] = true
			parts = append(parts, id)
		}
	}
	for _, goal := range goals {
		visit(goal)
	}
	return parts
}

// Summary says what has become of the goals of a build. It holds paths.
type Summary struct {
	// Failed may also hold what the goals need. Of the Unknown goals, make may have stopped first.
	Failed, NotRun, Unknown []string
	Passed                  int

	status int
}

// Mode says how make was asked to build.
type Mode struct{ KeepsGoing, Parallel bool }

// Summarize holds an outcome against some goals. The stats are from after the build.
func (v View) Summarize(goals []graph.NodeID, o outcome.Outcome, mode Mode, stats []observe.Stat) Summary {
	s := Summary{status: o.Status}
	parts := v.Parts(goals)
	if o.Status == 0 {
		s.Passed = len(parts)
		return s
	}
	var roots []graph.Edge
	for _, id := range parts {
		roots = append(roots, graph.Edge{To: id})
	}
	v.Verdict = stale.Judge(v.Graph, stats, stale.Options{}, roots)
	s.Failed = v.failures(o)
	isHeldBack := v.heldBackBy(s.Failed)

	// The top make says nothing of a task that has passed.
	ranToItsEnd := mode.KeepsGoing && !o.MayHaveStopped && len(s.Failed) > 0
	isBeforeFailure := !mode.Parallel && len(s.Failed) > 0
	for _, id := range parts {
		file := v.Path(id)
		isBeforeFailure = isBeforeFailure && !isHeldBack[id]
		isTops := v.Nodes[id].Folder == graph.Top
		switch {
		case slices.Contains(s.Failed, file):
		case isHeldBack[id]:
			s.NotRun = append(s.NotRun, file)
		case slices.Contains(o.Passed, file), !v.States[id].Work, isTops && (ranToItsEnd || isBeforeFailure):
			s.Passed++
		case isTops && (mode.Parallel || mode.KeepsGoing || len(s.Failed) == 0):
			s.Unknown = append(s.Unknown, file)
		default:
			s.NotRun = append(s.NotRun, file)
		}
	}
	return s
}

func (v View) failures(o outcome.Outcome) []string {
	failed := slices.Clone(o.Failed)
	for _, id := range v.Reached {
		node := &v.Nodes[id]
		hasFailed := slices.Contains(o.FailedAtTop, node.Name) || o.MayHaveStopped && v.LacksRule(id)
		if node.Folder == graph.Top && hasFailed && !slices.Contains(failed, v.Path(id)) {
			failed = append(failed, v.Path(id))
		}
	}
	return failed
}

// LacksRule reports whether make would stop at a node, which has neither a file nor a rule.
func (v View) LacksRule(id graph.NodeID) bool {
	const excused = graph.Recipe | graph.Declared | graph.Phony | graph.Optional | graph.Virtual | graph.Makefiles
	node := &v.Nodes[id]
	return !node.Is(excused) && v.Stats[node.File].Modified == observe.Missing
}

// heldBackBy returns the nodes that have failed, or need one that has.
func (v View) heldBackBy(failed []string) map[graph.NodeID]bool {
	isHeldBack := map[graph.NodeID]bool{}
	for _, id := range v.Reached {
		waits := slices.ContainsFunc(v.Nodes[id].Edges, func(e graph.Edge) bool { return isHeldBack[e.To] })
		if waits || slices.Contains(failed, v.Path(id)) {
			isHeldBack[id] = true
		}
	}
	return isHeldBack
}

// Lines spells a summary from the user's folder.
func (s Summary) Lines(here string) (lines []string) {
	add := func(heading string, paths []string) {
		if len(paths) > 0 {
			lines = append(lines, heading+": "+ListNames(here, paths))
		}
	}
	if s.status != 0 && len(s.Failed) == 0 {
		lines = append(lines, "failed: make itself, outside any recipe")
	}
	add("failed", s.Failed)
	add("not run", s.NotRun)
	add("perhaps not run, as make stopped", s.Unknown)
	return append(lines, fmt.Sprintf("%d passed", s.Passed))
}

// ListNames spells paths from the user's folder, and counts those beyond a line's worth.
func ListNames(here string, paths []string) string {
	const most = 20
	var names []string
	for _, file := range paths[:min(len(paths), most)] {
		names = append(names, fspath.Printable(fspath.Rel(here, path.Clean(file))))
	}
	list := strings.Join(names, ", ")
	if len(paths) > most {
		list += fmt.Sprintf(" and %d more", len(paths)-most)
	}
	return list
}
