//go:build unix

package realmake

import (
	"errors"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/sys/environ"
)

var endingSignals = []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT}

// Exec replaces the shim with make, and returns only if that fails.
func (m Make) Exec(args []string, env environ.List) (status int, err error) {
	env = m.withTrail(env, "", args)
	err = syscall.Exec(m.Path, m.argv(args), env)
	if err == syscall.ENOEXEC { // a script without #!, which a shell would run
		err = syscall.Exec("/bin/sh", append([]string{"sh", m.Path}, m.argv(args)[1:]...), env)
	}
	return 0, m.cannotRun(err)
}

// SetStdin makes file the standard input of the make that runs next.
func SetStdin(file *os.File) error { return unix.Dup2(int(file.Fd()), 0) }

// child is a running make. Package os would first probe the kernel with a further process.
type child struct{ pid int }

func start(path string, argv []string, dir string, env environ.List, stderr *os.File) (child, error) {
	pid, err := syscall.ForkExec(path, argv, &syscall.ProcAttr{Dir: dir, Env: env, Files: []uintptr{0, 1, stderr.Fd()}})
	return child{pid}, err
}

func (c child) wait() (status int, err error) {
	parkUntilExit(c.pid)
	var state syscall.WaitStatus
	for err = syscall.EINTR; errors.Is(err, syscall.EINTR); {
		_, err = syscall.Wait4(c.pid, &state, 0, nil)
	}
	return statusOf(state), err
}

// forward passes on a signal. The terminal sends its own to the whole group,
// and a second copy could interrupt make while it deletes half-written files.
func (c child) forward(s os.Signal, ended <-chan struct{}) {
	delay := 200 * time.Millisecond
	if s == syscall.SIGTERM {
		delay = 0
	}
	select {
	case <-time.After(delay):
		_ = syscall.Kill(c.pid, s.(syscall.Signal))
	case <-ended:
	}
}

// signalBase marks a status as a signal, beyond all that exit can give.
const signalBase = 256

func signalStatus(s os.Signal) int { return signalBase + int(s.(syscall.Signal)) }

func exitStatus(state *os.ProcessState) int { return statusOf(state.Sys().(syscall.WaitStatus)) }

func statusOf(state syscall.WaitStatus) int {
	if state.Signaled() {
		return signalStatus(state.Signal())
	}
	return state.ExitStatus()
}

// Die ends the shim by the signal that status stands for. Otherwise it returns an exit code.
func Die(status int) int {
	if status < signalBase {
		return status
	}
	s := syscall.Signal(status - signalBase)
	// For the other signals, Go's runtime would print a trace.
	if s == syscall.SIGINT || s == syscall.SIGTERM || s == syscall.SIGHUP || s == syscall.SIGKILL {
		signal.Reset(s)
		_ = syscall.Kill(os.Getpid(), s)
		time.Sleep(time.Second)
	}
	return 128 + int(s)
}

func killTreeOnCancel(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
