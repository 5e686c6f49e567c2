package realmake

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"slices"
	"sync/atomic"
	"time"
	"unsafe"

	"autorecurse/core/internal/sys/crash"
	"autorecurse/core/internal/sys/environ"
)

// Output is what a captured make printed.
type Output struct {
	Stdout, Stderr string
	Status         int
}

// ErrTooLarge says that make printed more than the caller allows.
var ErrTooLarge = errors.New("too much output")

// Capture runs make without input or terminal. When ctx is cancelled or the
// output passes limit, make is stopped with all that it started. At ctx's deadline
// only make is, so that no command is left half done. Its status is no error.
func (m Make) Capture(ctx context.Context, dir string, args []string, env environ.List, limit int) (Output, error) {
	return m.CaptureThrough(ctx, nil, dir, args, env, limit)
}

// CaptureThrough is Capture by way of a wrapper, which gets make's path and then its whole command line.
func (m Make) CaptureThrough(ctx context.Context, wrapper []string, dir string, args []string, env environ.List, limit int) (Output, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stdout, stderr := &sink{file: MemoryFile()}, &sink{file: MemoryFile()}
	cmd := exec.CommandContext(ctx, m.Path)
	cmd.Args, cmd.Dir, cmd.Env = m.argv(args), dir, m.withTrail(env, dir, args)
	if len(wrapper) > 0 {
		cmd.Args = slices.Concat(wrapper, []string{cmd.Path}, cmd.Args)
		cmd.Path = wrapper[0]
	}
	cmd.Stdout, cmd.Stderr = stdout.writer(), stderr.writer()
	cmd.WaitDelay = time.Second // a daemon that $(shell) has started may keep a pipe open
	detach(cmd)
	cmd.Cancel = func() error {
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			return cmd.Process.Kill()
		}
		return stopTree(cmd.Process, context.Cause(ctx))
	}
	go func() {
		defer crash.Recover()
		for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
			if stdout.size()+stderr.size() > limit {
				cancel(ErrTooLarge)
			}
		}
	}()
	err := cmd.Run()
	out := Output{Stdout: stdout.take(limit), Stderr: stderr.take(limit)}
	switch {
	case ctx.Err() != nil:
		return Output{}, context.Cause(ctx)
	case cmd.ProcessState == nil:
		return out, m.cannotRun(err)
	}
	out.Status = exitStatus(cmd.ProcessState)
	return out, nil
}

// sink collects one stream, in a file if there is one. Unlike a pipe, that wakes
// nobody for each line, and stays writable for a daemon that $(shell) has started.
type sink struct {
	file  *os.File
	piped []byte
	count atomic.Int64
}

func (s *sink) writer() io.Writer {
	if s.file != nil {
		return s.file
	}
	return s
}

func (s *sink) Write(data []byte) (int, error) {
	s.piped = append(s.piped, data...)
	s.count.Add(int64(len(data)))
	return len(data), nil
}

func (s *sink) size() int {
	if info, err := s.file.Stat(); err == nil {
		return int(info.Size())
	}
	return int(s.count.Load())
}

func (s *sink) take(limit int) string {
	if s.file != nil {
		defer s.file.Close()
		s.piped = make([]byte, min(s.size(), limit))
		_, _ = s.file.ReadAt(s.piped, 0)
	}
	return unsafe.String(unsafe.SliceData(s.piped), len(s.piped)) // a copy would double a large database
}
