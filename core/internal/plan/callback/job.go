// Package callback describes what generated makefiles call the binary back for:
// a sub-make, spelled as a command line, or a check of some files.
//
// The description travels in the rule file's recipe, which make holds in
// memory, so a build goes on when the cache is deleted under it.
package callback

import (
	"strconv"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/digest"
)

// Job is one run of the real make in a nested folder. Names are as that folder spells them.
type Job struct {
	What   What
	Others Others
	How    How
}

// What says what a job builds.
type What struct {
	// Dir is spelled from the execution directory.
	Dir      string
	Makefile string
	Targets  []string
	// Goals is the value for MAKECMDGOALS, if that is not Targets.
	Goals []string
	// Added and AddedOrder are the normal and the order-only prerequisites that other makefiles give.
	Added, AddedOrder []Edge
	// Forced are the hand-written calls that must run.
	Forced []string
	// Kept are the files that must not be deleted as intermediate.
	Kept []string
	// Awaited are the missing files whose makefile may arrive. AwaitedTargets may also stay missing.
	Awaited, AwaitedTargets []string
	Pins                    Pins
}

// Edge is a line "Target: Prereq".
type Edge struct{ Target, Prereq string }

// Pins holds what the shim's reading saw, and the next reading may not, since the first has rewritten a file.
type Pins struct {
	// Forcing are the prerequisites that force their targets.
	Forcing []Edge
	// First are the steps that stood first among the prerequisites of a target without a recipe.
	First []Edge
	// Ahead are such steps of a target with a recipe, whose own prerequisites make would take first. They run before all else.
	Ahead []string
	// Phony are the targets that were phony.
	Phony []string
	// AlwaysMake says that the makefile gave -B.
	AlwaysMake bool
}

// Others says what others have built, so that the job does not build it again.
type Others struct {
	// Built are the files that other folders have brought up to date.
	Built []string
	// Fresh are their phony targets, which count as just remade.
	Fresh []string
	// Pending are the files that they are expected to rebuild, which counts under -n.
	Pending []string
	// Old and New are for -o and -W.
	Old, New []string
	// DoneByCall are the steps that a hand-written call has taken. They count as old while all targets exist.
	DoneByCall []string
	// Since holds each target's time at planning, if a hand-written call may build it first.
	Since []string
	// Shared lists what other jobs of the folder may build too, dependents first.
	Shared []Shared
}

// How says how the job's make is run.
type How struct {
	// Direct has the targets on make's command line. Otherwise one goal of ours
	// stands for them, which keeps make from reporting each that is up to date.
	Direct bool
	// Exports names the exports that the run carries for this job, if any.
	Exports string
	// Beside says that its folder is not below the top, so it gets no flags that the top's makefile has added.
	Beside bool
	// Spared says that -B does not reach it.
	Spared bool
	// PlainDepfiles says that only a built-in rule could remake a depfile.
	PlainDepfiles bool
	// HasWaits says that the makefile uses .WAIT, which this make does not know.
	HasWaits bool
	Turn     Turn
	Sharing  Sharing
	// Late says that the makefile is yet to be found. MayStayMissing says that finding none is no error.
	Late, MayStayMissing bool
}

// Turn says what is left to decide once the recipes ahead of a job have ended.
type Turn struct {
	// Watch leads to what the plan has assumed of the folder. It is empty if no recipe is ahead.
	Watch Span
	// IfChanged says that the job is needed only if that has changed.
	IfChanged bool
	// LinksAgain says that the folder's reading cannot be relied on, whatever has changed.
	LinksAgain bool
}

// Sharing says how a job takes turns with other makes in its folder.
type Sharing struct {
	// Siblings says that the run has other jobs in the folder.
	Siblings bool
	// Independent says that it has nothing in common with those but what is listed as shared.
	Independent bool
	// Step says that a target is phony, so that the job may never end.
	Step bool
	// Claim has a digest of each file that the job may build, for other runs.
	Claim string
	// Last are the targets whose recipes come last.
	Last []string
}

// LateJob returns the job for a file whose makefile may arrive during the build.
func LateJob(name string, mayStayMissing bool) *Job {
	return &Job{
		What: What{Dir: ".", Makefile: "unknown", Targets: []string{name}},
		How:  How{Late: true, MayStayMissing: mayStayMissing},
	}
}

// Shared is a target that must be built once although several jobs need it.
type Shared struct {
	Name string
	Kind SharedKind
	// Dependents are the files of this job that have it as a prerequisite.
	Dependents []string
}

// SharedKind says what a finished Shared target means to its dependents.
type SharedKind string

// The kinds, which are also their flags.
const (
	SharedFile         SharedKind = "--shared"
	SharedPhony        SharedKind = "--shared-phony"
	SharedIntermediate SharedKind = "--shared-intermediate"
	SharedDoubleColon  SharedKind = "--shared-double-colon"
	// SharedDone has been built before the job starts, by a make elsewhere.
	SharedDone SharedKind = "--shared-done"
)

// ClaimOf spells a file for a claim. If two files are spelled alike, a make waits in vain and no worse.
func ClaimOf(path string) string { return (digest.Of(path) >> 32).String() }

// Time spells a file's time for Since.
func Time(t observe.Time) string { return strconv.FormatInt(int64(t), 36) }

// FitsCommandLine reports whether make would take the targets for goals.
func (w *What) FitsCommandLine() bool {
	const longest = 20_000 // Windows takes 32,767 characters
	size := 0
	for _, target := range w.Targets {
		if strings.Contains(target, "=") || target == "-" || target[0] == '~' {
			return false
		}
		size += len(target) + 1
	}
	return size > 0 && size <= longest
}
