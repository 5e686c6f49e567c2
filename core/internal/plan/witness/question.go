package witness

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// question asks whether the targets of one folder that are believed fresh really are.
type question struct {
	folder graph.FolderID
	goals  []graph.NodeID
	// leftToCall holds the goals that a hand-written call builds.
	leftToCall map[graph.NodeID]bool
	// runsAnyway says that the folder's make has other work, and will change the files.
	runsAnyway bool
	// makefiles holds the node for the folder's makefiles, if they have rules.
	makefiles  []graph.NodeID
	key, times digest.Sum

	answer     entry
	otherStats []observe.Stat
	// lasts says that the answer may be kept, and foundMore that it names files which the graph should have.
	lasts, foundMore bool
}

func questionsOf(v *stale.Verdict) []*question {
	if len(v.Folders) == 1 {
		return nil
	}
	const unasked, watched, asked = 0, 1, 2
	wanted, runsAnyway := make([]uint8, len(v.Nodes)), make([]bool, len(v.Folders))
	leavesFolder := make([]bool, len(v.Nodes))
	for _, root := range v.Roots {
		wanted[root.To] = asked
	}
	for _, id := range v.Reached {
		node, s := &v.Nodes[id], &v.States[id]
		runsAnyway[node.Folder] = runsAnyway[node.Folder] || s.Runs && !v.IsStep(id) && (s.Reason == stale.Newer || s.Reason == stale.Missing)
		for _, e := range node.Edges {
			leavesFolder[id] = leavesFolder[id] || e.Is(graph.Crossing) || leavesFolder[e.To]
			if e.Is(graph.Crossing) && v.Follows(id, e) {
				wanted[e.To] = asked
			} else if e.Is(graph.Watching) && node.Is(graph.Calls) && !s.Runs {
				wanted[e.To] = max(wanted[e.To], watched)
			}
		}
	}
	var questions []*question
	byFolder := make([]*question, len(v.Folders))
	for _, id := range v.Reached {
		node := &v.Nodes[id]
		overruled := v.Old[node.File] || v.New[node.File]
		if wanted[id] == unasked || node.Folder == graph.Top || node.Is(graph.Makefiles) || v.States[id].OwnWork || overruled {
			continue
		}
		q := byFolder[node.Folder]
		if q == nil {
			q = &question{folder: node.Folder, runsAnyway: runsAnyway[node.Folder]}
			byFolder[node.Folder], questions = q, append(questions, q)
		}
		if q.goals = append(q.goals, id); wanted[id] == watched || node.Is(graph.ByCall) {
			if q.leftToCall == nil {
				q.leftToCall = map[graph.NodeID]bool{}
			}
			q.leftToCall[id] = true
		}
	}
	for _, q := range questions {
		// Goals that wait for other folders may each need a sub-make of their own, which costs more than a witness.
		q.runsAnyway = q.runsAnyway && (len(q.goals) == 1 || !slices.ContainsFunc(q.goals, func(id graph.NodeID) bool { return leavesFolder[id] }))
	}
	for _, setup := range v.Setup {
		if node := &v.Nodes[setup.To]; node.Is(graph.Makefiles) && byFolder[node.Folder] != nil {
			q := byFolder[node.Folder]
			q.makefiles = []graph.NodeID{setup.To}
			q.runsAnyway = q.runsAnyway || v.HasMakefileToRemake(setup.To)
		}
	}
	visitedBy := make([]graph.FolderID, len(v.Nodes))
	for _, q := range questions {
		q.measure(v, func(id graph.NodeID) (repeated bool) {
			repeated, visitedBy[id] = visitedBy[id] == q.folder, q.folder
			return repeated
		})
	}
	return questions
}

// each visits what the graph has for the question's goals and for its folder's makefiles, in a fixed order.
// Mark notes a node, and reports whether it was noted before.
func (q *question) each(v *stale.Verdict, mark func(graph.NodeID) bool, visit func(e graph.Edge, repeated bool)) {
	var follow func(graph.Edge)
	follow = func(e graph.Edge) {
		repeated := mark(e.To)
		if visit(e, repeated); !repeated && !e.Is(graph.Crossing|graph.Watching) {
			for _, next := range v.Nodes[e.To].Edges {
				follow(next)
			}
		}
	}
	for _, id := range slices.Concat(q.goals, q.makefiles) {
		follow(graph.Edge{To: id})
	}
}

// measure works out the digests that a witness must match.
func (q *question) measure(v *stale.Verdict, mark func(graph.NodeID) bool) {
	q.key, q.times = v.Folders[q.folder].Sum, digest.Empty
	q.each(v, mark, func(e graph.Edge, repeated bool) {
		node := &v.Nodes[e.To]
		if e.Kind != 0 {
			q.key = q.key.AddNumber(uint64(e.Kind)).Add(e.Name)
		}
		if repeated {
			return
		}
		// A search path can lead a name to another file.
		q.key = q.key.Add(node.Name).AddNumber(uint64(node.Traits)<<32 | uint64(len(v.Files[node.File].Dir)))
		if v.Remade[node.File] {
			q.key = q.key.AddNumber(1)
		} else if !node.Is(graph.Phony) {
			q.times = q.times.AddNumber(uint64(v.Stats[node.File].Modified))
		}
	})
}

// isAnsweredBy looks at the files that only the witness knows of.
func (q *question) isAnsweredBy(w *graph.Witness) bool {
	return w.Key == q.key && w.Times == q.timesWith(w.Others)
}

func (q *question) timesWith(others []fspath.Path) digest.Sum {
	times := q.times
	q.otherStats = observe.StatAll(others)
	for _, stat := range q.otherStats {
		times = times.AddNumber(uint64(stat.Modified))
	}
	return times
}
