package realmake

import (
	"context"
	"os"
	"os/exec"
	"syscall"

	"autorecurse/core/internal/sys/crash"
	"autorecurse/core/internal/sys/environ"
)

// Detached is a run of this program in a session of its own, so that it can be stopped with all that it starts.
type Detached struct {
	// Done is closed when it has ended.
	Done <-chan struct{}

	cmd    *exec.Cmd
	cancel context.CancelCauseFunc
}

// StartShim starts this program. It is stopped when ctx is cancelled, and suspended along with this process.
func StartShim(ctx context.Context, args []string, env environ.List, tap *Tap) (*Detached, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	cmd := exec.CommandContext(ctx, Self(), args...)
	cmd.Args[0] = "autorecurse"
	cmd.Env = env
	cmd.Stdin = os.Stdin
	cmd.Stdout = tap.stdout
	cmd.Stderr = tap.stderr
	cmd.Cancel = func() error { return stopTree(cmd.Process, context.Cause(ctx)) }
	detach(cmd)
	if err := cmd.Start(); err != nil {
		cancel(nil)
		return nil, err
	}
	done := make(chan struct{})
	stopSuspending := suspendTogether(cmd.Process)
	go func() {
		defer close(done)
		defer crash.Recover()
		_ = cmd.Wait() // Status tells
		stopSuspending()
	}()
	return &Detached{done, cmd, cancel}, nil
}

// Status waits for the end, and returns the status.
func (d *Detached) Status() int {
	<-d.Done
	d.cancel(nil)
	return exitStatus(d.cmd.ProcessState)
}

// Stop ends it with all that it has started, also what it has left running. What does not end within a few seconds is killed.
func (d *Detached) Stop() {
	cause := interrupted{syscall.SIGTERM}
	select {
	case <-d.Done:
		stopLeftovers(d.cmd.Process, cause)
	default:
		d.cancel(cause)
		<-d.Done
	}
}
