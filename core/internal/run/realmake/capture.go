package realmake

import (
	"context"
	"errors"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"

	"autorecurse/core/internal/sys/environ"
)

// Output is what a captured make printed.
type Output struct {
	Stdout, Stderr string
	Status         int
}

// ErrTooLarge says that make printed more than the caller allows.
var ErrTooLarge = errors.New("too much output")

// collectEvery is short enough that make seldom waits for room in a pipe.
const collectEvery = 10 * time.Millisecond

// sink collects one stream of a child.
type sink interface {
	writer() io.Writer
	// collect fetches what is waiting, and returns the size so far.
	collect() int
	// take returns the text, up to a limit, and frees the sink.
	take(limit int) string
}

// Capture runs make without input or terminal. When ctx is cancelled or the
// output passes limit, make is killed with all that it started. At ctx's deadline
// only make is, so that no command is left half done. Its status is no error.
func (m Make) Capture(ctx context.Context, dir string, args []string, env environ.List, limit int) (Output, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stdout, stderr := newDatabaseSink(), newSink()
	cmd := exec.CommandContext(ctx, m.Path)
	cmd.Args, cmd.Dir, cmd.Env = m.argv(args), dir, m.withTrail(env, dir, args)
	cmd.Stdout, cmd.Stderr = stdout.writer(), stderr.writer()
	cmd.WaitDelay = 200 * time.Millisecond // a daemon started by $(shell) may keep the pipes
	killTreeOnCancel(cmd)
	killTree := cmd.Cancel
	cmd.Cancel = func() error {
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			return cmd.Process.Kill()
		}
		return killTree()
	}
	done := make(chan error)
	err := cmd.Start()
	if err == nil {
		go func() {
			parkUntilExit(cmd.Process.Pid)
			done <- cmd.Wait()
		}()
	}
	for running := err == nil; running; {
		select {
		case err = <-done:
			running = false
		case <-time.After(collectEvery):
		}
		if stdout.collect()+stderr.collect() > limit {
			cancel(ErrTooLarge)
			limit = 0
		}
	}
	out := Output{Stdout: stdout.take(limit), Stderr: stderr.take(limit)}
	switch {
	case ctx.Err() != nil:
		return out, context.Cause(ctx)
	case cmd.ProcessState == nil:
		return out, m.cannotRun(err)
	}
	out.Status = exitStatus(cmd.ProcessState)
	return out, nil
}

// pipeSink is the portable sink.
type pipeSink struct {
	mu   sync.Mutex
	text strings.Builder
}

func (p *pipeSink) writer() io.Writer { return p }

func (p *pipeSink) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.text.Write(data)
}

func (p *pipeSink) collect() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.text.Len()
}

func (p *pipeSink) take(limit int) string { return p.text.String()[:min(limit, p.text.Len())] }
