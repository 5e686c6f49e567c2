package reader

import (
	"slices"

	"autorecurse/core/internal/store/observe"
)

// markUsedUp finds the prerequisites that a reading has shown for the last time, as when it compares the flags
// with a file, adds "clean" if they differ, and rewrites that file. It takes a second reading, so only one that has changed an input is suspected.
func (r *Reader) markUsedUp(q Request, scopes []string, read *Folder) {
	hasChanged := func(in observe.Input) bool {
		return in.Kind == observe.Content && !in.Trusted() && !slices.Contains(q.Makefiles, in.Path.Name)
	}
	if !read.Acts() || read.Problem != NoProblem || !slices.ContainsFunc(read.Inputs, hasChanged) {
		return
	}
	again := r.probe(q, attempt{scopes: scopes, old: read})
	if again.Problem != NoProblem {
		return
	}
	type edge struct{ target, prereq string }
	stays := map[edge]bool{}
	for _, rule := range again.Rules {
		for _, prereq := range rule.Prereqs {
			stays[edge{rule.Name, prereq.Name}] = true
		}
	}
	for _, rule := range read.Rules {
		for i, prereq := range rule.Prereqs {
			rule.Prereqs[i].UsedUp = !stays[edge{rule.Name, prereq.Name}]
		}
	}
}
