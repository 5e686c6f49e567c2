package linker

import (
	"cmp"
	"fmt"
	"slices"

	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/sys/fspath"
)

// findings collects what linking comes across besides nodes and edges.
type findings struct {
	top     string
	notices []string
	// above and undeclared are as in a Result.
	above, undeclared []consult.Way
	// hasMissing says that make would stop at a name that has neither file nor rule.
	hasMissing bool
	// hasUnknown says that a makefile could not tell whether it builds a name.
	hasUnknown bool
	err        error
}

// literal spells a path from the top.
func (f *findings) literal(path string) string { return fspath.Rel(f.top, path) }

func (f *findings) notice(format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	if !slices.Contains(f.notices, line) {
		f.notices = append(f.notices, line)
	}
}

// hint says where empty makefiles would let the walk reach the one that builds a file.
func (f *findings) hint(way consult.Way) (given bool) {
	if len(way.Gaps) == 0 {
		return false
	}
	f.notice("%s may build %s but is out of reach; %s", f.literal(way.Builder), f.literal(way.File), way.Remedy(f.top))
	return true
}

func (f *findings) fail(err error) { f.err = cmp.Or(f.err, err) }

func (f *findings) tooLarge(format string, limit int) { f.fail(TooLarge{fmt.Sprintf(format, limit)}) }
