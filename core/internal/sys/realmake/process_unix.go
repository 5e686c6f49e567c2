//go:build unix

package realmake

import (
	"io"
	"math"
	"os"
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

// forward passes on a signal. The terminal sends its own to the whole group,
// and a second copy could interrupt make while it deletes half-written files.
func forward(child *os.Process, s os.Signal, ended <-chan struct{}) {
	delay := 200 * time.Millisecond
	if s == syscall.SIGTERM {
		delay = 0
	}
	select {
	case <-time.After(delay):
		_ = child.Signal(s)
	case <-ended:
	}
}

// signalBase marks a status as a signal, beyond all that exit can give.
const signalBase = 256

// Signalled reports whether a status stands for a signal.
func Signalled(status int) bool { return status >= signalBase }

// SignalStatus returns the status that stands for a signal.
func SignalStatus(s os.Signal) int { return signalBase + int(s.(syscall.Signal)) }

func exitStatus(state *os.ProcessState) int { return StatusOf(state.Sys().(syscall.WaitStatus)) }

// StatusOf returns the status of a process that has ended, for Die.
func StatusOf(state syscall.WaitStatus) int {
	if state.Signaled() {
		return SignalStatus(state.Signal())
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

// PassOn puts text into a file without a name, which the next make and its commands inherit.
func PassOn(text string) (descriptor int, ok bool) {
	file := MemoryFile()
	if file == nil {
		if file, _ = os.CreateTemp("", "autorecurse"); file == nil || os.Remove(file.Name()) != nil {
			return 0, false
		}
	}
	defer file.Close()
	const beyondScripts = 50 // they use the low numbers for their own ends
	_, writeErr := file.WriteString(text)
	descriptor, err := unix.FcntlInt(file.Fd(), unix.F_DUPFD, beyondScripts)
	return descriptor, writeErr == nil && err == nil
}

// TakeOver returns what PassOn has written, and keeps it from going further.
func TakeOver(descriptor int) string {
	file := os.NewFile(uintptr(descriptor), "exports")
	defer file.Close()
	text, _ := io.ReadAll(io.NewSectionReader(file, 0, math.MaxInt64))
	return string(text)
}
