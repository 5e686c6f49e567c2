package submake

import (
	"fmt"
	"os"
	"strings"
	"time"

	"autorecurse/argparse"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// Run is what the sub-makes of one run of make have in common. The makefile
// may export another PATH or HOME, so they cannot work it out again. The
// environment carries it, so that the rule file is the same from run to run.
type Run struct {
	Make        realmake.Make
	Root, Cache string
	// PrintsDirectories says that the top make prints "Entering directory" for itself.
	PrintsDirectories bool
	// Typed holds the flags and variables that the user gave.
	Typed argparse.Command
	id    string
}

// Announce starts a run, and tells the coming sub-makes about it.
func (r Run) Announce(env environ.List) environ.List {
	id := fmt.Sprintf("%d-%x", os.Getpid(), time.Now().UnixNano())
	words := append([]string{id, r.Root, r.Cache, r.Make.Name, r.Make.Path}, r.Make.Args...)
	for i := range words {
		words[i] = maketext.Word(words[i])
	}
	if env = env.Without(private.PrintDirectory); r.PrintsDirectories {
		env = env.With(private.PrintDirectory, "1")
	}
	return env.With(private.Run, strings.Join(words, " ")).With(private.Typed, r.Typed.Flags())
}

// currentRun reads what Announce wrote. A rule file that was written by hand
// passes $(MAKE) instead, and its run is named after that make.
func currentRun(env environ.List, makeName string) (r Run, err error) {
	words := strings.Split(env.Get(private.Run), " ")
	if makeName == "" && len(words) >= 5 {
		for i := range words {
			words[i] = maketext.ParseWord(words[i])
		}
		return Run{id: words[0], Root: words[1], Cache: words[2], Make: realmake.Make{Name: words[3], Path: words[4], Args: words[5:]}}, nil
	}
	r.id = fmt.Sprintf("%d-by-hand", os.Getppid())
	if path := realmake.Resolve(makeName, env); path != "" && !realmake.IsShim(path) {
		r.Make = realmake.Make{Name: makeName, Path: path}
		return r, nil
	}
	r.Make, _, err = realmake.Find("make", nil, env)
	return r, err
}

// InProgress returns the targets that sub-makes above this process are building.
func InProgress(env environ.List) []digest.Sum {
	var sums []digest.Sum
	for word := range strings.FieldsSeq(env.Get(private.Active)) {
		if !strings.HasPrefix(word, heldMark) {
			sums = append(sums, digest.Parse(word))
		}
	}
	return sums
}

func withInProgress(env environ.List, active []string) environ.List {
	const most = 200 // a loop through the others ends a few levels further down
	words := append(strings.Fields(env.Get(private.Active)), active[:min(len(active), most)]...)
	return env.With(private.Active, strings.Join(words, " "))
}

// NoteRunning adds the target of the nested recipe that has started this make to those that have led to it.
func NoteRunning(env environ.List) environ.List {
	if env.Get(private.Target) == "" {
		return env
	}
	return env.With(private.Running, env.Get(private.Running)+" "+maketext.Word(env.Get(private.Target))).Without(private.Target, private.Progress)
}

// Running returns the targets of the nested recipes that have led to this make.
func Running(env environ.List) (paths []string) {
	for word := range strings.FieldsSeq(env.Get(private.Running)) {
		paths = append(paths, maketext.ParseWord(word))
	}
	return paths
}

// heldMark starts a word for a run's hold on a folder. Those differ from run to run, so no graph may depend on them.
const heldMark = "@"

func held(run, dir string) string { return heldMark + digest.Of(run, dir).String() }
