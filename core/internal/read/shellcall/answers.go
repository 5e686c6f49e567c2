package shellcall

import (
	"context"
	"maps"
	"sync"

	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/realmake"
)

// Answers keeps what commands have said in this run, so that none runs twice
// for the shim's sake. It is safe for concurrent use.
type Answers struct {
	mu      sync.Mutex
	byPlace map[place]map[Record]func() Answer // the keys have no answer
}

// place is where an answer holds.
type place struct {
	reach       Reach
	within      string
	environment digest.Sum
}

// Ask returns a command's answer, from find unless this run has one. Environment identifies the command's variables.
func (a *Answers) Ask(call Call, environment digest.Sum, find func() Answer) Answer {
	at, command := place{call.Reach, call.Within, environment}, Record{Shell: call.Shell, Text: call.Text}
	a.mu.Lock()
	if a.byPlace == nil {
		a.byPlace = map[place]map[Record]func() Answer{}
	}
	if a.byPlace[at] == nil {
		a.byPlace[at] = map[Record]func() Answer{}
	}
	if a.byPlace[at][command] == nil {
		a.byPlace[at][command] = sync.OnceValue(find)
	}
	answer := a.byPlace[at][command]
	a.mu.Unlock()
	return answer()
}

// Known returns the answers that hold in a folder of a repository.
func (a *Answers) Known(environment digest.Sum, repository string) (known []Record) {
	answers := map[Record]func() Answer{}
	a.mu.Lock()
	maps.Copy(answers, a.byPlace[place{Build, "", environment}])
	maps.Copy(answers, a.byPlace[place{Repository, repository, environment}])
	a.mu.Unlock()
	for command, answer := range answers {
		known = append(known, Record{command.Shell, command.Text, answer()})
	}
	return known
}

// Forget drops all answers, after a recipe may have changed them.
func (a *Answers) Forget() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.byPlace = nil
}

// Run runs a harmless command as make would.
func Run(ctx context.Context, call Call, dir string, env environ.List) Answer {
	const longestAnswer, notRun = 64 << 20, -1
	shell := realmake.Make{Name: call.Shell, Path: realmake.Resolve(call.Shell, env)}
	out, err := shell.Capture(ctx, dir, []string{"-c", call.Text}, env, longestAnswer)
	if err != nil {
		return Answer{Status: notRun}
	}
	return Answer{out.Stdout, out.Status}
}
