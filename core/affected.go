package core

import (
	"fmt"
	"io"
	"os"
	"slices"

	"autorecurse/core/internal/explain/affected"
	"autorecurse/core/internal/explain/inspection"
	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/run/outcome"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/git"
	"autorecurse/core/internal/sys/globs"
	"autorecurse/core/internal/sys/realmake"
)

// Change is a question to Select.
type Change struct {
	Files []string
	// Goals, if set, keeps only the targets of those names.
	Goals []string
	// Ignored holds globs for the files that do not count.
	Ignored []string
}

// Selection holds the targets that a change reaches.
type Selection struct {
	Targets []string
	// Complete is false if there was a warning.
	Complete bool

	in    *inspection.Inspection
	nodes []graph.NodeID
}

// Select finds the targets that changed files reach. It warns if the answer may be incomplete.
func (q Query) Select(change Change) (*Selection, error) {
	ignored := globs.List(change.Ignored)
	if err := ignored.Check(); err != nil {
		return nil, err
	}
	in, err := q.inspectTop()
	if err == nil {
		err = affected.CheckGoals(in, change.Goals)
	}
	if err != nil {
		return nil, err
	}
	isIgnored := func(name string) bool { return ignored.Covers(fspath.Rel(in.Here, in.PathOf(in.Here, name))) }
	found := affected.Select(in, slices.DeleteFunc(slices.Clone(change.Files), isIgnored), change.Goals)
	warn(slices.Concat(found.Notes, found.Warnings))
	return &Selection{found.Targets, len(found.Warnings) == 0, in, found.Nodes}, nil
}

// Build builds the targets in one make with those arguments, writes a summary to log, and returns make's status.
func (s *Selection) Build(args []string, log io.Writer) (status int, err error) {
	typed := call{args: slices.Concat(args, []string{"--"}, s.Targets), env: os.Environ()}
	build, err := outcome.Prepare(s.in.Cache, typed.env)
	if err != nil {
		return 0, err
	}
	status, err = realmake.Shim("make").RunTapped("", typed.args, build.Env, build.Tap)
	ended := build.Finish(status)
	if err != nil || realmake.Signalled(status) {
		return realmake.Die(status), err
	}
	summary := s.in.Summarize(s.nodes, ended, modeOf(typed), observe.StatAll(s.in.Files))
	for _, line := range summary.Lines(s.in.Here) {
		fmt.Fprintln(log, "autorecurse:", line)
	}
	return status, nil
}

func modeOf(typed call) report.Mode {
	args, _ := parseArguments(typed)
	return report.Mode{KeepsGoing: args.keepsGoing(), Parallel: args.parallel()}
}

// Affected lists the targets that changed files reach. With goals, it keeps only the targets of those names.
func (q Query) Affected(files, goals []string) ([]string, error) {
	targets, _, err := q.AffectedChecked(files, goals)
	return targets, err
}

// AffectedChecked is Affected, and also reports whether there was no warning.
func (q Query) AffectedChecked(files, goals []string) (targets []string, complete bool, err error) {
	selection, err := q.Select(Change{Files: files, Goals: goals})
	if err != nil {
		return nil, false, err
	}
	return selection.Targets, selection.Complete, nil
}

// ChangedSince lists the files that differ from a git revision, and the untracked ones.
func (q Query) ChangedSince(revision string) ([]string, error) {
	args, err := parseArguments(q.call())
	if err != nil {
		return nil, err
	}
	dir, err := executionDirectory(args)
	if err != nil {
		return nil, err
	}
	files, err := git.Changes(dir, revision)
	if err != nil {
		return nil, fmt.Errorf("cannot compare with %s: %w", revision, err)
	}
	return files, nil
}
