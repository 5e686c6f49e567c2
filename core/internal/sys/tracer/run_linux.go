//go:build amd64 || arm64

package tracer

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strconv"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/sys/crash"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// IsSupported says whether this system has a tracer.
const IsSupported = true

// Run starts this binary for a task that calls Serve, and returns the listener's report.
// The task gets the number of a descriptor, and then args.
func Run(task private.Task, args []string, env environ.List, stdout *os.File) ([]byte, error) {
	reports, pipe, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer reports.Close()
	descriptor, err := unix.FcntlInt(pipe.Fd(), unix.F_DUPFD, 60) // a jobserver's descriptors must keep their numbers
	_ = pipe.Close()
	if err != nil {
		return nil, err
	}
	signals := realmake.WatchSignals()
	defer signal.Stop(signals)
	argv := append([]string{"autorecurse", string(task), strconv.Itoa(descriptor)}, args...)
	// If this process is killed, the tracer stops the command. The kernel ties that to the thread that starts it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	attributes := &os.ProcAttr{Env: env, Files: []*os.File{os.Stdin, stdout, os.Stderr}, Sys: &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}}
	tracer, err := os.StartProcess(realmake.Self(), argv, attributes)
	_ = unix.Close(descriptor)
	if err != nil {
		return nil, err
	}
	var caught atomic.Int32
	go func() {
		defer crash.Recover()
		for s := range signals {
			caught.Store(int32(s.(syscall.Signal)))
			_ = tracer.Signal(s)
		}
	}()
	report, err := io.ReadAll(reports)
	if s := caught.Load(); s != 0 {
		return nil, Interrupted{realmake.SignalStatus(syscall.Signal(s))}
	}
	return report, err
}

// Serve is the tracer's process. It returns when the last process of the command has ended.
func Serve(descriptor string, command Command, listener Listener) {
	runtime.LockOSThread() // ptrace belongs to one thread
	number, _ := strconv.Atoi(descriptor)
	unix.CloseOnExec(number)
	out := os.NewFile(uintptr(number), "report")
	report := func(status int, problem string) {
		_, _ = out.Write(listener.Report(status, problem))
		for _, file := range []*os.File{out, os.Stdin, os.Stdout, os.Stderr} {
			_ = file.Close()
		}
	}
	pid, err := seize(command, listener.Effects())
	if err != nil {
		report(0, err.Error())
		return
	}
	signals := startRelay(pid)
	follow(pid, listener, signals, func(status int) {
		signals.noteEnd()
		report(status, "")
	})
}

// seize starts the command under the tracer. Only PTRACE_SEIZE lets a process stop as usual, but
// only PTRACE_TRACEME holds it before it has threads; so it is stopped by one and taken over by the other.
func seize(command Command, effects []Effect) (pid int, err error) {
	argv := slices.Concat([]string{"autorecurse", string(private.Traced), spellEffects(effects), command.Path}, command.Args)
	attributes := &syscall.ProcAttr{Env: os.Environ(), Files: []uintptr{0, 1, 2}, Sys: &syscall.SysProcAttr{Ptrace: true}}
	pid, err = syscall.ForkExec(realmake.Self(), argv, attributes)
	if err != nil {
		return 0, fmt.Errorf("ptrace: %w", err)
	}
	// Without its tracer, a filtered process would run on with every file call failing. So it is killed too.
	const options = unix.PTRACE_O_EXITKILL | unix.PTRACE_O_TRACESECCOMP | unix.PTRACE_O_TRACESYSGOOD | unix.PTRACE_O_TRACEEXEC |
		unix.PTRACE_O_TRACEFORK | unix.PTRACE_O_TRACEVFORK | unix.PTRACE_O_TRACECLONE
	_, _ = unix.Wait4(pid, nil, 0, nil)
	_, err = CallOf(pid)
	err = cmp.Or(err, ptrace(unix.PTRACE_DETACH, pid, uintptr(unix.SIGSTOP)))
	if err == nil {
		_, _ = unix.Wait4(pid, nil, unix.WUNTRACED, nil)
		err = cmp.Or(ptrace(unix.PTRACE_SEIZE, pid, options), unix.Kill(pid, unix.SIGCONT))
	}
	if err != nil {
		_ = unix.Kill(pid, unix.SIGKILL)
		return 0, fmt.Errorf("ptrace, of Linux 5.3 or later: %w", err)
	}
	return pid, nil
}

func ptrace(request, pid int, data uintptr) error {
	_, _, errno := unix.RawSyscall6(unix.SYS_PTRACE, uintptr(request), uintptr(pid), 0, data, 0, 0)
	if errno != 0 {
		return errno
	}
	return nil
}
