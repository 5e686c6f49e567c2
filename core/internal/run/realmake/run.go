package realmake

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"slices"
	"time"

	"autorecurse/core/internal/sys/environ"
)

func (m Make) argv(args []string) []string {
	if runtime.GOOS == "windows" && m.IsScript() { // cmd.exe runs what argv[0] names
		m.Name = m.Path
	}
	return slices.Concat([]string{m.Name}, m.Args, args)
}

func (m Make) cannotRun(err error) error {
	return fmt.Errorf("cannot run %s: %w; check PATH and AUTORECURSE_MAKE", m.Path, err)
}

// Run runs make in dir as a child with the shim's terminal and jobserver, and
// returns its status. If a signal ends make, call Die with the status.
func (m Make) Run(dir string, args []string, env environ.List) (status int, err error) {
	return m.RunWithErrors(dir, args, env, os.Stderr)
}

// RunWithErrors is Run with another standard error.
func (m Make) RunWithErrors(dir string, args []string, env environ.List, stderr io.Writer) (status int, err error) {
	cmd := &exec.Cmd{Path: m.Path, Args: m.argv(args), Dir: dir, Env: m.withTrail(env, dir, args), Stdin: os.Stdin, Stdout: os.Stdout, Stderr: stderr}
	cmd.WaitDelay = time.Second // a daemon that a recipe started may keep a pipe open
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
