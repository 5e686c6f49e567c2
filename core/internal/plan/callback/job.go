// Package callback describes what generated makefiles call the binary back for:
// a sub-make, spelled as a command line, or a second look at some files.
//
// The description travels in the rule file's recipe, which make holds in
// memory, so a build goes on when the cache is deleted under it.
package callback

import (
	"fmt"
	"strconv"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/maketext"
)

// Job is one run of the real make in a nested folder. Names are as that folder spells them.
type Job struct {
	Dir      string // from the execution directory
	Makefile string
	Targets  []string
	// Goals is the value for MAKECMDGOALS, if not Targets.
	Goals []string
	// Built holds the files that other folders have brought up to date. Of those,
	// Fresh ones count as just remade, and Pending ones do under -n.
	Built, Fresh, Pending []string
	// Added holds prerequisites that other makefiles give, as target and name in turn.
	Added, AddedOrder []string
	// Forced targets are hand-written calls that must run. Kept ones must not be deleted as intermediate.
	Forced, Kept []string
	// Old and New are passed as -o and -W. DoneByCall names are old while all targets exist.
	Old, New, DoneByCall []string
	// Muted targets have their recipes turned into no-ops. Only the sub-make itself sets it.
	Muted []string
	// Pinned holds the forcing prerequisites that the shim's reading saw, as target and name in turn.
	Pinned []string
	// Awaited holds missing files whose makefile may arrive, and AwaitedTargets those that may stay missing.
	Awaited, AwaitedTargets []string
	// Exports is empty, or holds the name of the exports that the run's environment carries for this job.
	Exports []string
	// Since holds each target's time at planning, if a hand-written call may build it first.
	Since []string
	// Shared lists what other jobs of the folder may build too, dependents first.
	Shared []Shared
	// Siblings says that the run has other jobs in the folder. Step says that a target is phony.
	Siblings, Step bool
	// Direct has the targets on make's command line. Otherwise one goal of ours
	// stands for them, which keeps make from reporting each that is up to date.
	Direct bool
	// PlainDepfiles says that only a built-in rule could remake a file that ends in ".d".
	PlainDepfiles bool
	// Late says that the makefile is yet to be found, and MayStayMissing that finding none is no error.
	Late, MayStayMissing bool
}

// LateJob returns the job for a file whose makefile may arrive during the build.
func LateJob(name string, mayStayMissing bool) *Job {
	return &Job{Dir: ".", Makefile: "unknown", Targets: []string{name}, Late: true, MayStayMissing: mayStayMissing}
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

// Time spells a file's time for Since.
func Time(t observe.Time) string { return strconv.FormatInt(int64(t), 36) }

type list struct {
	flag  string
	names *[]string
}

func (j *Job) lists() []list {
	return []list{
		{"--goals", &j.Goals}, {"--built", &j.Built}, {"--fresh", &j.Fresh}, {"--pending", &j.Pending},
		{"--added", &j.Added}, {"--added-order", &j.AddedOrder}, {"--forced", &j.Forced}, {"--kept", &j.Kept},
		{"--old", &j.Old}, {"--new", &j.New}, {"--done-by-call", &j.DoneByCall}, {"--since", &j.Since},
		{"--pinned", &j.Pinned}, {"--awaited", &j.Awaited}, {"--awaited-targets", &j.AwaitedTargets}, {"--exports", &j.Exports},
	}
}

type toggle struct {
	flag string
	on   *bool
}

func (j *Job) toggles() []toggle {
	return []toggle{
		{"--siblings", &j.Siblings}, {"--step", &j.Step}, {"--direct", &j.Direct},
		{"--plain-depfiles", &j.PlainDepfiles}, {"--late", &j.Late}, {"--may-stay-missing", &j.MayStayMissing},
	}
}

// FitsCommandLine reports whether make would take the targets for goals.
func (j *Job) FitsCommandLine() bool {
	const longest = 20_000 // Windows takes 32,767 characters
	size := 0
	for _, target := range j.Targets {
		if size += len(target) + 1; strings.Contains(target, "=") || target == "-" || target[0] == '~' {
			return false
		}
	}
	return size > 0 && size <= longest
}

func word(name string) string {
	if rest, ok := strings.CutPrefix(name, "-"); ok {
		return "@2D" + maketext.Word(rest)
	}
	return maketext.Word(name)
}

// String spells the job as words that no shell would change.
func (j *Job) String() string {
	words := []string{word(j.Dir), word(j.Makefile)}
	add := func(flag string, names ...string) {
		if flag != "" && len(names) > 0 {
			words = append(words, flag)
		}
		for _, name := range names {
			words = append(words, word(name))
		}
	}
	add("", j.Targets...)
	for _, l := range j.lists() {
		add(l.flag, *l.names...)
	}
	for _, shared := range j.Shared {
		add(string(shared.Kind), append([]string{shared.Name}, shared.Dependents...)...)
	}
	for _, t := range j.toggles() {
		if *t.on {
			words = append(words, t.flag)
		}
	}
	return strings.Join(words, " ")
}

// Parse reverses String.
func Parse(words []string) (*Job, error) {
	if len(words) < 2 {
		return nil, fmt.Errorf("the sub-make %q lacks a folder or a makefile; run make again", words)
	}
	j := &Job{Dir: maketext.ParseWord(words[0]), Makefile: maketext.ParseWord(words[1])}
	flags := map[string]*[]string{}
	for _, l := range j.lists() {
		flags[l.flag] = l.names
	}
	toggles := map[string]*bool{}
	for _, t := range j.toggles() {
		toggles[t.flag] = t.on
	}
	names := &j.Targets
	for i := 2; i < len(words); i++ {
		switch w, kind := words[i], SharedKind(words[i]); {
		case !strings.HasPrefix(w, "-"):
			*names = append(*names, maketext.ParseWord(w))
		case flags[w] != nil:
			names = flags[w]
		case toggles[w] != nil:
			*toggles[w] = true
		case strings.HasPrefix(w, string(SharedFile)) && i+1 < len(words):
			i++
			j.Shared = append(j.Shared, Shared{Name: maketext.ParseWord(words[i]), Kind: kind})
			names = &j.Shared[len(j.Shared)-1].Dependents
		default:
			return nil, fmt.Errorf("the sub-make flag %s is from another version of autorecurse; write the rule file again", w)
		}
	}
	return j, nil
}
