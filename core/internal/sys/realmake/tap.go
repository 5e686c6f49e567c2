package realmake

import (
	"fmt"
	"os"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"autorecurse/core/internal/sys/crash"
	"autorecurse/core/internal/sys/environ"
)

// SharesAFile reports whether standard output and standard error go to one place.
func SharesAFile() bool {
	first, err := os.Stdout.Stat()
	second, otherErr := os.Stderr.Stat()
	return err == nil && otherErr == nil && os.SameFile(first, second)
}

// Tap passes each piece of a child's standard error through a function, and writes it at once.
// Standard output takes the same way if it goes to the same place, so that the order stays.
type Tap struct {
	stdout, stderr *os.File
	drained        chan struct{}
}

// NewTap returns a tap that is a pipe.
func NewTap(rewrite func(string) string) (*Tap, error) {
	pieces, pipe, err := os.Pipe()
	if err != nil {
		return nil, fmt.Errorf("cannot open a pipe: %w; raise the limit on open files", err)
	}
	return startTap(pieces, pipe, rewrite), nil
}

// NewTerminalTap returns a tap that is a terminal if standard error is one, so that compilers keep their colours.
func NewTerminalTap(rewrite func(string) string) (*Tap, error) {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return NewTap(rewrite)
	}
	pieces, terminal, err := pty.Open()
	if err != nil {
		return NewTap(rewrite)
	}
	_ = pty.InheritSize(os.Stderr, pieces)
	_, _ = term.MakeRaw(int(terminal.Fd())) // the real terminal turns newlines into its own
	return startTap(pieces, terminal, rewrite), nil
}

func startTap(pieces, into *os.File, rewrite func(string) string) *Tap {
	t := &Tap{stdout: os.Stdout, stderr: into, drained: make(chan struct{})}
	if SharesAFile() {
		t.stdout = into
	}
	go func() {
		defer close(t.drained)
		defer pieces.Close()
		defer crash.Recover()
		for buffer := make([]byte, 1<<16); ; {
			n, err := pieces.Read(buffer)
			if err != nil {
				return
			}
			fmt.Fprint(os.Stderr, rewrite(string(buffer[:n])))
		}
	}()
	return t
}

// Close waits for what the child has written.
func (t *Tap) Close() {
	_ = t.stderr.Close()
	select {
	case <-t.drained:
	case <-time.After(time.Second): // a daemon that a recipe started keeps it open
	}
}

// RunTapped is Run through a tap.
func (m Make) RunTapped(dir string, args []string, env environ.List, tap *Tap) (status int, err error) {
	return m.run(dir, args, env, tap.stdout, tap.stderr)
}

// RunRewriting is Run through a tap of its own.
func (m Make) RunRewriting(dir string, args []string, env environ.List, rewrite func(string) string) (status int, err error) {
	tap, err := NewTap(rewrite)
	if err != nil {
		return 0, err
	}
	defer tap.Close()
	return m.RunTapped(dir, args, env, tap)
}
