// Package witness lets the real make decide which folders may be skipped.
//
// A witness is make's own finding that a folder's goals need nothing, with the
// files that it considered. It holds while the folder's reading, the times of
// those files and the listings that make searched are unchanged.
package witness

import (
	"fmt"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/crash"
	"autorecurse/core/internal/sys/fspath"
)

// Result is what the witnesses add to a verdict.
type Result struct {
	// Unconfirmed holds the targets that were believed fresh, but that their own make must look at.
	Unconfirmed map[graph.NodeID]graph.Finding
	// OtherTimes holds the times of the files that only witnesses know of.
	OtherTimes map[fspath.Path]observe.Time
	// Updated says that the graph has new witnesses, and FoundMore that it lacks files which they name.
	Updated, FoundMore bool
}

// Examiner confirms verdicts for one run.
type Examiner struct {
	Reader *reader.Reader
	// Working wraps all that may start a make.
	Working func(func() error) error
	extras  sync.Map
}

// Confirm checks each nested target that the verdict would skip. It updates the witnesses in the verdict's graph.
func (e *Examiner) Confirm(v *stale.Verdict, settings *exports.Resolver) Result {
	result := Result{Unconfirmed: map[graph.NodeID]graph.Finding{}, OtherTimes: map[fspath.Path]observe.Time{}}
	questions := questionsOf(v)
	var open []*question
	for _, q := range questions {
		folder := &v.Folders[q.folder]
		switch {
		case folder.Unwatchable.Found():
			q.answer.Why = "it has " + folder.Unwatchable.String()
		case q.runsAnyway:
			q.answer.Why = "it has other work to do"
		case q.isAnsweredBy(&folder.Witness):
			q.answer.Witness = folder.Witness
		default:
			open = append(open, q)
		}
	}
	if len(open) > 0 {
		e.answer(v, open, settings)
		result.Updated, result.FoundMore = keep(v.Graph, open), slices.ContainsFunc(open, func(q *question) bool { return q.foundMore })
	}
	for _, q := range questions {
		e.conclude(v, q, &result)
	}
	return result
}

func (e *Examiner) answer(v *stale.Verdict, open []*question, settings *exports.Resolver) {
	inquirer := planner.NewInquirer(v)
	_ = e.Working(func() error {
		var group errgroup.Group
		group.SetLimit(2 * runtime.GOMAXPROCS(0))
		for _, q := range open {
			group.Go(func() error {
				defer crash.Recover()
				if !e.load(v, q) {
					e.take(v, q, inquirer.Job(q.goals), settings.Request(v.Folders[q.folder].Reading))
				}
				return nil
			})
		}
		return group.Wait()
	})
}

func (e *Examiner) conclude(v *stale.Verdict, q *question, result *Result) {
	for i, other := range q.answer.Others {
		result.OtherTimes[other] = q.otherStats[i].Modified
	}
	if q.answer.Finding == graph.NothingToDo {
		return
	}
	asked := false
	for _, id := range q.goals {
		// Where a hand-written call is in charge, only a recipe that is surely due is a reason to step in.
		if q.answer.Finding == graph.Stale || !q.leftToCall[id] {
			result.Unconfirmed[id], asked = q.answer.Finding, true
		}
	}
	if asked {
		e.Reader.Report(fmt.Sprintf("asking the make in %s: %s", v.Folders[q.folder].Dir, q.answer.Why), false)
	}
}

// keep puts new witnesses into the graph, which then watches their listings too.
func keep(g *graph.Graph, answered []*question) (updated bool) {
	type listing struct {
		path fspath.Path
		only observe.Endings
	}
	watched := map[listing]int32{}
	for i, in := range g.Inputs {
		if in.Kind == observe.Entries {
			watched[listing{in.Path, in.Only}] = int32(i)
		}
	}
	for _, q := range answered {
		folder := &g.Folders[q.folder]
		if folder.Witness = q.answer.Witness; !q.lasts {
			folder.Witness.Key = 0
			continue
		}
		updated = true
		for _, in := range q.answer.listings {
			at, known := watched[listing{in.Path, in.Only}]
			if !known {
				at, g.Inputs = int32(len(g.Inputs)), append(g.Inputs, in)
				watched[listing{in.Path, in.Only}] = at
			}
			if !slices.Contains(folder.Listings, at) {
				folder.Listings = append(folder.Listings, at)
			}
		}
	}
	return updated
}
