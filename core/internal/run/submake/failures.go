package submake

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/private"
)

// This file lets a sub-make under -k fail target by target. It leaves a mark for each
// that has failed, and ends well, so that the top make goes on with all that needs only the others.

// failed starts the ledger's entry for a shared target that has failed.
const failed = "\t"

func (s *subMake) markPath(mark string) string { return s.env.Get(private.Marks) + "/" + mark }

// prepareMarks blocks what needs a failed target, and has make report each target that it finishes.
func (s *subMake) prepareMarks(done map[string]bool) error {
	for pair := range slices.Chunk(s.Blockers, 2) {
		if observe.Exists(s.markPath(pair[len(pair)-1])) {
			s.Blocked = append(s.Blocked, pair[0])
		}
	}
	if len(s.Marks) == 0 || len(s.Targets)+len(s.Shared) == 1 {
		return nil
	}
	s.Reported = slices.Clone(s.Targets)
	for _, shared := range s.Shared {
		switch {
		case shared.Kind == callback.SharedIntermediate || shared.Kind == callback.SharedDone || done[shared.Name]:
		case done[failed+shared.Name] && shared.Kind != callback.SharedDoubleColon:
			s.Blocked = append(s.Blocked, shared.Name)
		default:
			s.Reported = append(s.Reported, shared.Name)
		}
	}
	if s.progress != "" {
		return nil
	}
	s.progress = s.markPath("progress-" + s.Marks[0])
	return cache.AppendFile(s.progress, "")
}

// leaveMarks follows a make that has failed. It reports whether any target has.
func (s *subMake) leaveMarks() (marked bool, err error) {
	progress, _ := observe.Text(s.progress)
	finished := map[string]bool{}
	for word := range strings.FieldsSeq(progress) {
		finished[word] = true
	}
	var entries []callback.Shared
	for i, name := range s.Reported {
		if !finished[strconv.Itoa(i)] {
			name = failed + name
		}
		entries = append(entries, callback.Shared{Name: name})
	}
	for i, mark := range s.Marks {
		if !finished[strconv.Itoa(i)] {
			marked, err = true, cmp.Or(err, cache.AppendFile(s.markPath(render.AnyMark), ""), cache.AppendFile(s.markPath(mark), ""))
		}
	}
	return marked, cmp.Or(err, s.ledger().add(entries))
}
