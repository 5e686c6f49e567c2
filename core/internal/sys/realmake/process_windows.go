package realmake

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"

	"autorecurse/core/internal/sys/environ"
)

var endingSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}

// Exec runs make and returns its status: Windows cannot replace a process.
func (m Make) Exec(args []string, env environ.List) (status int, err error) {
	return m.Run("", args, env)
}

// SetStdin makes file the standard input of the make that runs next.
func SetStdin(file *os.File) error {
	os.Stdin = file
	return nil
}

// forward has nothing to do: the console sends Ctrl-C to make as well.
func forward(*os.Process, os.Signal, <-chan struct{}) {}

// Signalled is false, since Windows has no signals.
func Signalled(int) bool { return false }

// SignalStatus returns the status after Ctrl-C.
func SignalStatus(os.Signal) int { return 130 }

func exitStatus(state *os.ProcessState) int { return state.ExitCode() }

// Die returns the exit code for status.
func Die(status int) int { return status }

func detach(*exec.Cmd) {}

// stopTree ends a process and all that it started.
func stopTree(leader *os.Process, _ error) error {
	_ = exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(leader.Pid)).Run()
	return leader.Kill()
}

// stopLeftovers can do nothing, since nothing ties them to a process that has ended.
func stopLeftovers(*os.Process, error) {}

// suspendTogether has nothing to do, since Windows has no Ctrl-Z.
func suspendTogether(*os.Process) (stop func()) { return func() {} }

// PassOn fails, since make does not pass on open files here.
func PassOn(string) (descriptor int, ok bool) { return 0, false }

// TakeOver has nothing to read.
func TakeOver(int) string { return "" }
