// Package callback describes what generated makefiles call the binary back for:
// a sub-make, spelled as a command line, or a second look at some files.
//
// The description travels in the rule file's recipe, which make holds in
// memory, so a build goes on when the cache is deleted under it.
package callback

import (
	"fmt"
	"iter"
	"maps"
	"reflect"
	"strconv"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/digest"
)

// Job is one run of the real make in a nested folder. Names are as that folder spells them.
type Job struct {
	Dir      string // from the execution directory
	Makefile string
	Targets  []string
	// Shared lists what other jobs of the folder may build too, dependents first.
	Shared []Shared

	Goals          []string `flag:"goals"`           // the value for MAKECMDGOALS, if not Targets
	Built          []string `flag:"built"`           // files that other folders have brought up to date
	Fresh          []string `flag:"fresh"`           // likewise, and they count as just remade
	Pending        []string `flag:"pending"`         // likewise under -n
	Added          []string `flag:"added"`           // prerequisites that other makefiles give, as target and name in turn
	AddedOrder     []string `flag:"added-order"`     // likewise, order-only
	Pinned         []string `flag:"pinned"`          // forcing prerequisites that the shim's reading saw, likewise
	PinnedPhony    []string `flag:"pinned-phony"`    // targets that it saw as phony
	Forced         []string `flag:"forced"`          // hand-written calls that must run
	Kept           []string `flag:"kept"`            // files that must not be deleted as intermediate
	Old            []string `flag:"old"`             // for -o
	New            []string `flag:"new"`             // for -W
	DoneByCall     []string `flag:"done-by-call"`    // steps that count as old while all targets exist
	Awaited        []string `flag:"awaited"`         // missing files whose makefile may arrive
	AwaitedTargets []string `flag:"awaited-targets"` // likewise, but they may stay missing
	Exports        []string `flag:"exports"`         // the name of the exports that the run carries for this job, if any
	Since          []string `flag:"since"`           // each target's time at planning, if a hand-written call may build it first
	Claim          []string `flag:"claim"`           // one word with a digest of each file that it may build or read from a recipe, for other runs
	Last           []string `flag:"last"`            // the targets whose recipes come last, and may never end
	Marks          []string `flag:"marks"`           // under -k, the mark to leave for each target that fails
	Blockers       []string `flag:"blockers"`        // a name, and a mark of another job's failure that holds it back, in turn

	// Only the sub-make itself sets these. Muted targets have their recipes turned into no-ops, and Blocked ones fail.
	// Make reports each of the Reported names that it has brought up to date.
	Muted, Blocked, Reported []string

	Siblings     bool `flag:"siblings"`      // the run has other jobs in the folder
	Independent  bool `flag:"independent"`   // it has nothing in common with those but what Shared lists
	Beside       bool `flag:"beside"`        // its folder is not below the top, so it gets no flags that the top's makefile has added
	Spared       bool `flag:"spared"`        // -B does not reach it
	PinnedAlways bool `flag:"pinned-always"` // the shim's reading saw -B in the makefile
	Step         bool `flag:"step"`          // a target is phony
	// Direct has the targets on make's command line. Otherwise one goal of ours
	// stands for them, which keeps make from reporting each that is up to date.
	Direct         bool `flag:"direct"`
	PlainDepfiles  bool `flag:"plain-depfiles"`   // only a built-in rule could remake a depfile
	HasWaits       bool `flag:"has-waits"`        // the makefile uses .WAIT
	Late           bool `flag:"late"`             // the makefile is yet to be found
	MayStayMissing bool `flag:"may-stay-missing"` // finding none is no error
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

// ClaimOf spells a file for Claim. If two files are spelled alike, a make waits in vain and no worse.
func ClaimOf(path string) string { return (digest.Of(path) >> 32).String() }

// Time spells a file's time for Since.
func Time(t observe.Time) string { return strconv.FormatInt(int64(t), 36) }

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
	var words []string
	add := func(flag string, names ...string) {
		words = append(words, flag)
		for _, name := range names {
			words = append(words, word(name))
		}
	}
	add(word(j.Dir), append([]string{j.Makefile}, j.Targets...)...)
	for flag, value := range j.flags() {
		if names, isList := value.Interface().([]string); len(names) > 0 || !isList && value.Bool() {
			add(flag, names...)
		}
	}
	for _, shared := range j.Shared {
		add(string(shared.Kind), append([]string{shared.Name}, shared.Dependents...)...)
	}
	return strings.Join(words, " ")
}

// Parse reverses String.
func Parse(words []string) (*Job, error) {
	if len(words) < 2 {
		return nil, fmt.Errorf("the sub-make %q lacks a folder or a makefile; run make again", words)
	}
	j := &Job{Dir: maketext.ParseWord(words[0]), Makefile: maketext.ParseWord(words[1])}
	fields, names := maps.Collect(j.flags()), &j.Targets
	for i := 2; i < len(words); i++ {
		switch w, kind := words[i], SharedKind(words[i]); {
		case !strings.HasPrefix(w, "-"):
			*names = append(*names, maketext.ParseWord(w))
		case fields[w].Kind() == reflect.Slice:
			names = fields[w].Addr().Interface().(*[]string)
		case fields[w].Kind() == reflect.Bool:
			fields[w].SetBool(true)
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

// flags yields each field that has a flag, with that flag.
func (j *Job) flags() iter.Seq2[string, reflect.Value] {
	return func(yield func(string, reflect.Value) bool) {
		for field, value := range reflect.ValueOf(j).Elem().Fields() {
			if flag := field.Tag.Get("flag"); flag != "" && !yield("--"+flag, value) {
				return
			}
		}
	}
}
