package shellcall

import (
	"context"
	"slices"
	"sync"

	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/realmake"
)

// Answers keeps what commands have said in this run, so that none runs twice
// for the shim's sake. It is safe for concurrent use.
type Answers struct {
	mu      sync.Mutex
	byPlace map[place][]*pending
}

// place is where an answer holds.
type place struct {
	reach       Reach
	within      string
	environment digest.Sum
}

type pending struct {
	Record
	ready chan struct{}
}

// claim returns the entry for a call, and whether the caller must complete it.
func (a *Answers) claim(call Call, environment digest.Sum) (p *pending, isNew bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	at := place{call.Reach, call.Within, environment}
	if i := slices.IndexFunc(a.byPlace[at], func(p *pending) bool { return p.Text == call.Text && p.Shell == call.Shell }); i >= 0 {
		return a.byPlace[at][i], false
	}
	if a.byPlace == nil {
		a.byPlace = map[place][]*pending{}
	}
	p = &pending{Record{Shell: call.Shell, Text: call.Text}, make(chan struct{})}
	a.byPlace[at] = append(a.byPlace[at], p)
	return p, true
}

// Remember keeps an answer that the recorder logged. Environment identifies the variables that the command had.
func (a *Answers) Remember(call Call, environment digest.Sum, answer Answer) {
	if p, isNew := a.claim(call, environment); isNew {
		p.Answer = answer
		close(p.ready)
	}
}

// Ask returns a command's answer, and runs it in dir unless this run has one.
func (a *Answers) Ask(ctx context.Context, call Call, environment digest.Sum, dir string, env func() environ.List) Answer {
	p, isNew := a.claim(call, environment)
	if isNew {
		p.Answer = Run(ctx, call, dir, env())
		close(p.ready)
	}
	<-p.ready
	return p.Answer
}

// Known returns the answers that hold in dir. Repository finds the checkout around it.
func (a *Answers) Known(environment digest.Sum, dir, repository string) (known []Record) {
	a.mu.Lock()
	entries := slices.Concat(a.byPlace[place{Build, "", environment}], a.byPlace[place{Repository, repository, environment}], a.byPlace[place{Folder, dir, environment}])
	a.mu.Unlock()
	for _, p := range entries {
		<-p.ready
		known = append(known, p.Record)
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
