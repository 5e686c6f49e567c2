package witness

import (
	"cmp"
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/digest"
)

// entry is a witness as the cache keeps it, for any graph that asks the same question.
type entry struct {
	graph.Witness
	listings []observe.Input
}

func (q *question) cacheKey(v *stale.Verdict) cache.Key {
	goals := digest.Empty
	for _, id := range q.goals {
		goals = goals.Add(v.Nodes[id].Name)
	}
	return cache.NewKey(v.Folders[q.folder].Dir, goals.String())
}

// load answers a question from the cache, if the witness there still holds.
func (e *Examiner) load(v *stale.Verdict, q *question) bool {
	if cache.Load(e.Reader.Cache, cache.Witnesses, q.cacheKey(v), &q.answer) != nil || !q.isAnsweredBy(&q.answer.Witness) {
		return false
	}
	changed, _ := observe.Check(q.answer.listings)
	q.lasts = changed == nil
	return q.lasts
}

// extras are the files without a recipe that witnesses named for one reading.
// Another folder may build them, so the linker looks into each.
type extras struct {
	reading digest.Sum
	list    []graph.ExtraPrereq
}

func extrasKey(dir string) cache.Key { return cache.NewKey("extras", dir) }

// ExtraPrereqs returns what witnesses have shown of the reading with this sum.
func (e *Examiner) ExtraPrereqs(dir string, reading digest.Sum) []graph.ExtraPrereq {
	known := &extras{}
	if inRun, ok := e.extras.Load(dir); ok {
		known = inRun.(*extras)
	} else if cache.Load(e.Reader.Cache, cache.Witnesses, extrasKey(dir), known) != nil {
		return nil
	}
	if known.reading != reading {
		return nil
	}
	return known.list
}

// learn adds extras, and reports whether any is new. A complete inquiry also ends those that no longer hold.
func (e *Examiner) learn(folder *graph.Folder, found []graph.ExtraPrereq, inquiry database.Inquiry, complete bool) (grew bool) {
	old := e.ExtraPrereqs(folder.Dir, folder.Sum)
	list := slices.DeleteFunc(slices.Clone(old), func(extra graph.ExtraPrereq) bool {
		return complete && !slices.ContainsFunc(inquiry.Considered, func(file database.Considered) bool { return file.Name == extra.Name })
	})
	for _, extra := range found {
		if !slices.Contains(old, extra) {
			list, grew = append(list, extra), true
		}
	}
	if grew || len(list) != len(old) {
		now := &extras{folder.Sum, list}
		e.extras.Store(folder.Dir, now)
		_ = cache.Store(e.Reader.Cache, cache.Witnesses, extrasKey(folder.Dir), now)
	}
	return grew
}

// extrasIn gives each file without a recipe to the first goal that leads to it.
func extrasIn(inquiry database.Inquiry, goals []string, others []database.Considered) (found []graph.ExtraPrereq) {
	if len(others) == 0 {
		return nil
	}
	byName, goalOf := map[string]*database.Considered{}, map[string]string{}
	for i, file := range inquiry.Considered {
		byName[file.Name] = &inquiry.Considered[i]
	}
	for _, goal := range goals {
		for queue := []string{goal}; len(queue) > 0; queue = queue[1:] {
			if file := byName[queue[0]]; file != nil && goalOf[file.Name] == "" {
				goalOf[file.Name] = goal
				for _, prereq := range file.Prereqs {
					queue = append(queue, prereq.Name)
				}
			}
		}
	}
	for _, other := range others {
		if !other.HasRecipe {
			found = append(found, graph.ExtraPrereq{Goal: cmp.Or(goalOf[other.Name], goals[0]), Name: other.Name})
		}
	}
	return found
}
