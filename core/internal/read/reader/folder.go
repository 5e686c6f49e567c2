package reader

import (
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/digest"
)

// Problem says why a folder's rules are not known in full.
type Problem uint8

// The problems.
const (
	NoProblem Problem = iota
	Broken            // make stopped at an error
	GivenUp           // reading passed a limit
)

// Folder is one reading of a folder's makefiles.
type Folder struct {
	rules.Set
	Problem Problem
	// Detail is make's message about the problem. It is not cached.
	Detail string `cache:"-"`
	// UnknownInput is the first construct whose inputs cannot be watched, such as an unknown command. Make then reads the makefile on every run.
	UnknownInput makefile.Construct
	// Costly holds the line of each unknown command.
	Costly []makefile.Position
	// IsObserved says that the inputs stand for its unknown commands, which have been traced.
	IsObserved bool
	Observing  Observing
	// Took is how long make has taken to read it in this run, or zero.
	Took time.Duration `cache:"-"`
	// Unwatchable keeps a witness from holding, so that the folder's make is asked on every run.
	Unwatchable makefile.Construct
	// PassesMore may give sub-makes flags that their makefiles were not read with.
	PassesMore makefile.Construct
	// SeesGoals and SeesFlags say that the text looks at MAKECMDGOALS or MAKEFLAGS.
	SeesGoals, SeesFlags bool
	// RulesSeeGoals says that it does so outside its recipes.
	RulesSeeGoals bool
	// GoalsMayChooseIncludes says that it does so outside its rules too.
	GoalsMayChooseIncludes bool
	// AlwaysMake, Parallel and KeepGoing say that MAKEFLAGS ends up with -B, -j or -k.
	AlwaysMake, Parallel, KeepGoing bool
	// AnswersMayChange says that a recipe could change the answer of one of its known commands.
	AnswersMayChange bool
	// CommandsSeeFiles says that one of its known commands looks at files.
	CommandsSeeFiles bool
	// Recordable says that the recorder would leave the makefile's commands as they are.
	Recordable bool
	// Searched selects the files that can matter to make's implicit rule search.
	Searched observe.Endings
	Exports  Exports
	// Scopes are the targets that give their prerequisites' recipes another
	// environment, in which only the variables ScopedNames can differ.
	Scopes      []Scope
	ScopedNames []string
	// Fingerprint is equal for readings in which make has the same rules.
	Fingerprint digest.Sum

	Seen   Seen
	Inputs []observe.Input
	// Calls are the commands whose answers must be unchanged too.
	Calls []shellcall.Call
	// Variables and TargetVariables are set if pattern rules need them. Such a reading is not cached.
	Variables       expand.Variables   `cache:"-"`
	TargetVariables []database.Setting `cache:"-"`

	// These hold values, which the cache must not.
	down     *given             `cache:"-"`
	settings []database.Setting `cache:"-"`
}

// Sum is equal for readings that give the same graph, and under which make gives the same verdicts.
func (f *Folder) Sum() digest.Sum {
	meaning := *f
	meaning.Seen, meaning.Inputs, meaning.Calls = Seen{}, nil, nil
	meaning.Observing = Observing{}
	sum := digest.OfBytes(codec.Encode(&meaning))
	for name, value := range f.Variables {
		if name != "MAKEFLAGS" && !transient(name) {
			sum += digest.Of(name, value)
		}
	}
	return sum
}

// Acts reports whether reading the makefile may itself change a file.
func (f *Folder) Acts() bool { return f.UnknownInput.Found() }

// Sees reports whether any of the variables can shape the reading.
func (f *Folder) Sees(names []string) bool {
	return len(names) > 0 && (slices.Contains(names, "MAKEFLAGS") || f.UnknownInput.Found() || len(f.Calls) > 0 || slices.ContainsFunc(names, f.Seen.Covers))
}

// MayExportOutput reports whether an export may hold the output of a command that reads what a recipe can write.
func (f *Folder) MayExportOutput() bool {
	return len(f.Exports.Variables) > 0 && (f.UnknownInput.Found() || f.CommandsSeeFiles)
}

// Reach returns what a text may refer to for any target, as makefile.Reach does. The reading must have kept its variables.
func (f *Folder) Reach(text string) map[string]bool {
	forMake := strings.NewReplacer("$$", "") // the shell gets what follows, as in "$$?"
	return makefile.Reach(forMake.Replace(text), func(spelled string) (values []string) {
		values = []string{f.Variables[spelled]}
		if strings.Contains(spelled, "$") {
			for name, value := range f.Variables {
				if makefile.MayName(spelled, name) {
					values = append(values, value)
				}
			}
		}
		for _, setting := range f.TargetVariables {
			if makefile.MayName(spelled, setting.Name) {
				values = append(values, setting.Value)
			}
		}
		for i := range values {
			values[i] = forMake.Replace(values[i])
		}
		return values
	})
}
