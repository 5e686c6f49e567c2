package submake

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
)

// This file has a sub-make wait for those, and only those, whose work it needs.

// waitForSiblings takes the run's lock on the folder if another job may still build what this one needs.
func (s *subMake) waitForSiblings() (unlock func(), err error) {
	sharesWork := func() bool {
		done := s.ledger().read()
		return !s.How.Sharing.Independent || slices.ContainsFunc(s.Others.Shared, func(shared callback.Shared) bool {
			return !done[shared.Name] && shared.Kind != callback.SharedDone
		})
	}
	if !s.How.Sharing.Siblings || !sharesWork() {
		return func() {}, nil
	}
	if unlock, err = s.cache.LockInRun(s.run.id, digest.Of(s.dir).String()); err == nil && !sharesWork() {
		unlock()
	}
	return unlock, err
}

// waitForOtherRuns claims the job's files. A phony target may be a server, so its job claims nothing.
func (s *subMake) waitForOtherRuns(limit time.Duration) (release func(), err error) {
	if s.How.Sharing.Step || s.dryRun {
		return func() {}, nil
	}
	files, last := s.How.Sharing.Claim, ""
	for _, name := range s.How.Sharing.Last {
		last += "." + callback.ClaimOf(path.Clean(fspath.Join(s.dir, name)))
	}
	own := map[string]bool{}
	for file := range strings.SplitSeq(files, ".") {
		own[file] = file != ""
	}
	s.progress, release, err = s.cache.Claim(s.dir, cache.Claim{Run: s.run.id, Text: files + " " + last}, limit, func(other cache.Claim) bool {
		if other.Run == s.run.id || slices.Contains(strings.Fields(s.env.Get(private.Active)), held(other.Run, s.dir)) {
			return false // a sibling, or a make that waits for this one
		}
		theirs := unfinished(other)
		return files == "" || theirs == "" || slices.ContainsFunc(strings.Split(theirs, "."), func(file string) bool { return own[file] })
	})
	if err != nil {
		s.progress = ""
	}
	return release, err
}

// unfinished returns the files of a claim. Once its last recipes have started, only their targets are left.
func unfinished(claim cache.Claim) string {
	files, last, _ := strings.Cut(claim.Text, " ")
	progress, _ := observe.Text(claim.Progress)
	for i := range strings.Count(last, ".") {
		if !slices.Contains(strings.Fields(progress), render.Started(i)) {
			return files
		}
	}
	return cmp.Or(last, files)
}
