package submake

import (
	"fmt"
	"os"
	"strings"
	"time"

	"autorecurse/core/internal/digest"
	"autorecurse/core/internal/environ"
	"autorecurse/core/internal/maketext"
	"autorecurse/core/internal/realmake"
)

// The environment carries what differs from run to run, so that the rule file need not.
const (
	runVariable    = "AUTORECURSE_RUN"
	activeVariable = "AUTORECURSE_ACTIVE"
)

// Announce starts a run: it tells the coming sub-makes its name and the real make.
func Announce(env environ.List, m realmake.Make) environ.List {
	words := []string{fmt.Sprintf("%d-%x", os.Getpid(), time.Now().UnixNano()), maketext.Word(m.Name), maketext.Word(m.Path)}
	for _, arg := range m.Args {
		words = append(words, maketext.Word(arg))
	}
	return env.With(runVariable, strings.Join(words, " "))
}

// currentRun reads what Announce wrote. A rule file that was written by hand
// passes $(MAKE) instead, and its run is named after that make.
func currentRun(env environ.List, makeName string) (id string, m realmake.Make, err error) {
	words := strings.Split(env.Get(runVariable), " ")
	if makeName == "" && len(words) >= 3 {
		for i := range words {
			words[i] = maketext.ParseWord(words[i])
		}
		return words[0], realmake.Make{Name: words[1], Path: words[2], Args: words[3:]}, nil
	}
	id = fmt.Sprintf("%d-by-hand", os.Getppid())
	if path := realmake.Resolve(makeName, env); path != "" && !realmake.IsShim(path) {
		return id, realmake.Make{Name: makeName, Path: path}, nil
	}
	m, _, err = realmake.Find("make", nil, env)
	return id, m, err
}

// InProgress returns the folders and targets that sub-makes above this process are building.
func InProgress(env environ.List) []digest.Sum {
	var sums []digest.Sum
	for word := range strings.FieldsSeq(env.Get(activeVariable)) {
		sums = append(sums, digest.Parse(word))
	}
	return sums
}

func withInProgress(env environ.List, paths []string) environ.List {
	const most = 200 // a loop through the others ends a few levels further down
	words := strings.Fields(env.Get(activeVariable))
	for _, path := range paths[:min(len(paths), most)] {
		words = append(words, digest.Of(path).String())
	}
	return env.With(activeVariable, strings.Join(words, " "))
}
