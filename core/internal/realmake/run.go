package realmake

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/environ"
)

func (m Make) argv(args []string) []string { return slices.Concat([]string{m.Name}, m.Args, args) }

func (m Make) cannotRun(err error) error {
	return fmt.Errorf("cannot run %s: %w; check PATH and AUTORECURSE_MAKE", m.Path, err)
}

// Run runs make in dir as a child with the shim's terminal and jobserver, and
// returns its status. If a signal ends make, call Die with the status.
func (m Make) Run(dir string, args []string, env environ.List) (status int, err error) {
	cmd := &exec.Cmd{Path: m.Path, Args: m.argv(args), Dir: dir, Env: m.withTrail(env, dir, args), Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr}
	signals := make(chan os.Signal, 4)
	notify(signals)
	defer close(signals)
	defer signal.Stop(signals)
	if err := cmd.Start(); err != nil {
		return 0, m.cannotRun(err)
	}
	go func() {
		for s := range signals {
			forward(cmd.Process, s)
		}
	}()
	if err := cmd.Wait(); cmd.ProcessState == nil {
		return 0, m.cannotRun(err)
	}
	return exitStatus(cmd.ProcessState), nil
}

// notify asks for the signals that end a process, but leaves ignored ones ignored.
func notify(signals chan<- os.Signal) {
	for _, s := range endingSignals {
		if !signal.Ignored(s) {
			signal.Notify(signals, s)
		}
	}
}

// UntilSignal returns a context that a fatal signal cancels. Once the work has
// stopped, finish ends the process by that signal, if there was one.
func UntilSignal() (ctx context.Context, finish func()) {
	ctx, cancel := context.WithCancel(context.Background())
	signals, done := make(chan os.Signal, 1), make(chan os.Signal, 1)
	notify(signals)
	go func() {
		s := <-signals
		cancel()
		done <- s
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(signals)
		if s := <-done; s != nil {
			os.Exit(Die(signalStatus(s)))
		}
	}
}

// Output is what a captured make printed.
type Output struct{ Stdout, Stderr string }

// ErrTooLarge says that make printed more than the caller allows.
var ErrTooLarge = errors.New("too much output")

// Capture runs make without input or terminal. When ctx ends or the output
// passes limit, make is killed with all that it started. Its status is no error.
func (m Make) Capture(ctx context.Context, dir string, args []string, env environ.List, limit int) (Output, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stdout := limitedText{limit: limit, exceeded: func() { cancel(ErrTooLarge) }}
	stderr := limitedText{limit: 64 << 10, exceeded: func() {}}
	cmd := exec.CommandContext(ctx, m.Path)
	cmd.Args, cmd.Dir, cmd.Env = m.argv(args), dir, m.withTrail(env, dir, args)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	cmd.WaitDelay = 200 * time.Millisecond // a daemon started by $(shell) may keep the pipes
	killTreeOnCancel(cmd)
	err := cmd.Run()
	out := Output{stdout.text.String(), stderr.text.String()}
	switch {
	case ctx.Err() != nil:
		return out, context.Cause(ctx)
	case cmd.ProcessState == nil:
		return out, m.cannotRun(err)
	}
	return out, nil
}

type limitedText struct {
	text     strings.Builder
	limit    int
	exceeded func()
}

func (l *limitedText) Write(data []byte) (int, error) {
	if l.text.Len()+len(data) > l.limit {
		l.exceeded()
		return len(data), nil
	}
	return l.text.Write(data)
}
