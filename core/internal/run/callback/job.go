// Package callback describes one sub-make, and spells that as a command line.
//
// The description travels in the rule file's recipe, which make holds in
// memory, so a build goes on when the cache is deleted under it.
package callback

import (
	"fmt"
	"strconv"
	"strings"

	"autorecurse/core/internal/plan/maketext"
	"autorecurse/core/internal/store/observe"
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
	// Old and New are passed as -o and -W. Held names are old while all targets exist.
	Old, New, Held []string
	// Muted targets have their recipes turned into no-ops. Only the sub-make itself sets it.
	Muted []string
	// Since holds each target's time at planning, if a hand-written call may build it first.
	Since []string
	// Shared lists what other jobs of the folder may build too, dependents first.
	Shared []Shared
	// Siblings says that the run has other jobs in the folder. Step says that the target is phony.
	Siblings, Step bool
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
		{"--old", &j.Old}, {"--new", &j.New}, {"--held", &j.Held}, {"--since", &j.Since},
	}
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
	if j.Siblings {
		words = append(words, "--siblings")
	}
	if j.Step {
		words = append(words, "--step")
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
	names := &j.Targets
	for i := 2; i < len(words); i++ {
		switch w, kind := words[i], SharedKind(words[i]); {
		case !strings.HasPrefix(w, "-"):
			*names = append(*names, maketext.ParseWord(w))
		case flags[w] != nil:
			names = flags[w]
		case w == "--siblings":
			j.Siblings = true
		case w == "--step":
			j.Step = true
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
