package realmake

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"sync"

	"autorecurse/core/internal/sys/environ"
)

func (m Make) argv(args []string) []string {
	if runtime.GOOS == "windows" && m.IsScript() { // cmd.exe runs what argv[0] names
		m.Name = m.Path
	}
	return slices.Concat([]string{m.Name}, m.Args, args)
}

// CannotRun is the error for a program that did not start.
type CannotRun struct{ error }

func (m Make) cannotRun(err error) error {
	return CannotRun{fmt.Errorf("cannot run %s: %w; check PATH and AUTORECURSE_MAKE", m.Path, err)}
}

// Run runs make in dir as a child with the shim's terminal and jobserver, and
// returns its status. If a signal ends make, call Die with the status.
func (m Make) Run(dir string, args []string, env environ.List) (status int, err error) {
	signals := watchSignals()
	defer signal.Stop(signals)
	return m.run(dir, args, env, os.Stderr, signals)
}

// RunLast is Run with another standard error, for a process that ends when make
// does. It is on the path of every sub-make, so it skips the tidying up.
func (m Make) RunLast(dir string, args []string, env environ.List, stderr *os.File) (status int, err error) {
	return m.run(dir, args, env, stderr, watchSignals())
}

func (m Make) run(dir string, args []string, env environ.List, stderr *os.File, signals <-chan os.Signal) (status int, err error) {
	child, err := start(m.Path, m.argv(args), dir, m.withTrail(env, dir, args), stderr)
	if err != nil {
		return 0, m.cannotRun(err)
	}
	ended := make(chan struct{})
	defer close(ended)
	go func() {
		for {
			select {
			case s := <-signals:
				child.forward(s, ended)
			case <-ended:
				return
			}
		}
	}()
	if status, err = child.wait(); err != nil {
		return 0, m.cannotRun(err)
	}
	return status, nil
}

// watchSignals asks for the signals that end a process, but leaves ignored ones ignored.
func watchSignals() chan os.Signal {
	signals := make(chan os.Signal, 4)
	if wanted := slices.DeleteFunc(slices.Clone(endingSignals), signal.Ignored); len(wanted) > 0 {
		signal.Notify(signals, wanted...)
	}
	return signals
}

// UntilSignal returns a context that a fatal signal cancels. Once the work has
// stopped, finish ends the process by that signal, if there was one.
func UntilSignal() (ctx context.Context, finish func()) {
	c := &signalContext{}
	c.Context, c.cancel = context.WithCancelCause(context.Background())
	return c, c.finish
}

// interrupted is the cause of a context that a signal has cancelled.
type interrupted struct{ os.Signal }

func (i interrupted) Error() string { return i.String() }

// signalContext catches signals only from the first call of Done, which comes before
// any child starts. Catching them takes half a millisecond, and most work starts none.
type signalContext struct {
	context.Context
	cancel          context.CancelCauseFunc
	start           sync.Once
	signals, caught chan os.Signal
}

func (c *signalContext) Done() <-chan struct{} {
	c.start.Do(func() {
		c.signals, c.caught = watchSignals(), make(chan os.Signal, 1)
		go func() {
			s := <-c.signals
			c.cancel(interrupted{s})
			c.caught <- s
		}()
	})
	return c.Context.Done()
}

func (c *signalContext) finish() {
	if c.start.Do(func() { c.cancel(nil) }); c.signals == nil {
		return
	}
	signal.Stop(c.signals)
	close(c.signals)
	if s := <-c.caught; s != nil {
		os.Exit(Die(signalStatus(s)))
	}
}
