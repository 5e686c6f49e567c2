package realmake

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"

	"autorecurse/core/internal/sys/crash"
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
	return m.run(dir, args, env, os.Stdout, os.Stderr)
}

func (m Make) run(dir string, args []string, env environ.List, stdout, stderr *os.File) (status int, err error) {
	signals, ended := WatchSignals(), make(chan struct{})
	defer signal.Stop(signals)
	defer close(ended)
	child, err := os.StartProcess(m.Path, m.argv(args), &os.ProcAttr{Dir: dir, Env: m.withTrail(env, dir, args), Files: []*os.File{os.Stdin, stdout, stderr}})
	if err != nil {
		return 0, m.cannotRun(err)
	}
	go func() {
		defer crash.Recover()
		for s := range signals {
			forward(child, s, ended)
		}
	}()
	state, err := child.Wait()
	if err != nil {
		return 0, m.cannotRun(err)
	}
	return exitStatus(state), nil
}

// WatchSignals asks for the signals that end a process, but leaves ignored ones ignored.
func WatchSignals() chan os.Signal {
	signals := make(chan os.Signal, 4)
	if wanted := slices.DeleteFunc(slices.Clone(endingSignals), signal.Ignored); len(wanted) > 0 {
		signal.Notify(signals, wanted...)
	}
	return signals
}

// UntilSignal returns a context that a fatal signal cancels. Once the work has
// stopped, finish ends the process by that signal, if there was one.
func UntilSignal() (ctx context.Context, finish func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals, caught := WatchSignals(), make(chan os.Signal, 1)
	go func() {
		defer crash.Recover()
		s := <-signals
		cancel(interrupted{s})
		caught <- s
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(signals)
		if s := <-caught; s != nil {
			os.Exit(Die(SignalStatus(s)))
		}
	}
}

// interrupted is the cause of a context that a signal has cancelled.
type interrupted struct{ os.Signal }

func (i interrupted) Error() string { return i.String() }

// Shim returns this program as a make of the given name.
func Shim(name string) Make {
	return Make{Name: name, Path: Self()}
}
