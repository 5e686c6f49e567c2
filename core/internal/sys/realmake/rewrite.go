package realmake

import (
	"fmt"
	"os"
	"time"

	"autorecurse/core/internal/sys/crash"
	"autorecurse/core/internal/sys/environ"
)

// SharesAFile reports whether standard output and standard error go to one place.
func SharesAFile() bool {
	first, err := os.Stdout.Stat()
	second, otherErr := os.Stderr.Stat()
	return err == nil && otherErr == nil && os.SameFile(first, second)
}

// RunRewriting is Run, but passes each piece of standard error through rewrite, and writes it at once.
// Standard output takes the same way if it goes to the same place, so that the order stays.
func (m Make) RunRewriting(dir string, args []string, env environ.List, rewrite func(string) string) (status int, err error) {
	pieces, pipe, err := os.Pipe()
	if err != nil {
		return 0, m.cannotRun(err)
	}
	drained, stdout := make(chan struct{}), os.Stdout
	go func() {
		defer close(drained)
		defer crash.Recover()
		for buffer := make([]byte, 1<<16); ; {
			n, err := pieces.Read(buffer)
			if err != nil {
				return
			}
			fmt.Fprint(os.Stderr, rewrite(string(buffer[:n])))
		}
	}()
	if SharesAFile() {
		stdout = pipe
	}
	status, err = m.run(dir, args, env, stdout, pipe)
	_ = pipe.Close()
	select {
	case <-drained:
	case <-time.After(time.Second): // a daemon that a recipe started keeps the pipe open
	}
	return status, err
}
