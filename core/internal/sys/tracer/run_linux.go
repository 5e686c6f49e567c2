//go:build amd64 || arm64

package tracer

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"unsafe"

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
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM) // the command ends first, and the report says why
	defer signal.Stop(signals)
	argv := append([]string{"autorecurse", string(task), strconv.Itoa(descriptor)}, args...)
	tracer, err := os.StartProcess(realmake.Self(), argv, &os.ProcAttr{Env: env, Files: []*os.File{os.Stdin, stdout, os.Stderr}})
	_ = unix.Close(descriptor)
	if err != nil {
		return nil, err
	}
	go func() {
		defer crash.Recover()
		for s := range signals {
			if s == syscall.SIGTERM {
				_ = tracer.Signal(s)
			}
		}
	}()
	return io.ReadAll(reports)
}

// Serve is the tracer's process. It returns when the last process of the command has ended.
func Serve(descriptor string, command Command, listener Listener) {
	runtime.LockOSThread() // ptrace belongs to one thread
	number, _ := strconv.Atoi(descriptor)
	unix.CloseOnExec(number)
	out := os.NewFile(uintptr(number), "report")
	var hasReported atomic.Bool
	report := func(status int, problem string) {
		hasReported.Store(true)
		_, _ = out.Write(listener.Report(status, problem))
		for _, file := range []*os.File{out, os.Stdin, os.Stdout, os.Stderr} {
			_ = file.Close()
		}
	}
	pid, err := seize(command, listener.Calls())
	if err != nil {
		report(0, err.Error())
		return
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	go func() {
		defer crash.Recover()
		for s := range signals {
			if s == syscall.SIGTERM && !hasReported.Load() {
				_ = unix.Kill(pid, unix.SIGTERM)
			}
		}
	}()
	follow(pid, listener, func(status int) { report(status, "") })
}

// seize starts the command under the tracer. Only PTRACE_SEIZE lets a process stop as usual, but
// only PTRACE_TRACEME holds it before it has threads; so it is stopped by one and taken over by the other.
func seize(command Command, calls []uint64) (pid int, err error) {
	var numbers []string
	for _, number := range calls {
		numbers = append(numbers, strconv.FormatUint(number, 10))
	}
	argv := slices.Concat([]string{"autorecurse", string(private.Traced), strings.Join(numbers, " "), command.Path}, command.Args)
	attributes := &syscall.ProcAttr{Env: os.Environ(), Files: []uintptr{0, 1, 2}, Sys: &syscall.SysProcAttr{Ptrace: true}}
	pid, err = syscall.ForkExec(realmake.Self(), argv, attributes)
	if err != nil {
		return 0, fmt.Errorf("ptrace: %w", err)
	}
	const options = unix.PTRACE_O_TRACESECCOMP | unix.PTRACE_O_TRACESYSGOOD | unix.PTRACE_O_TRACEEXEC |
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

// ExecFiltered is the process that the tracer starts a command through.
func ExecFiltered(args []string) error {
	if len(args) < 3 {
		return errors.New("this task is only for the tracer")
	}
	runtime.LockOSThread() // a filter belongs to one thread
	if err := installFilter(strings.Fields(args[0])); err != nil {
		return err
	}
	return unix.Exec(args[1], args[2:], os.Environ())
}

// installFilter has the kernel stop only at the calls with these numbers.
func installFilter(numbers []string) error {
	const numberAt, architectureAt = 0, 4 // in struct seccomp_data
	const load, equals, answer = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, unix.BPF_RET | unix.BPF_K
	left := uint8(len(numbers))
	filter := []unix.SockFilter{{Code: load, K: architectureAt}, {Code: equals, K: architecture, Jf: left + 1}, {Code: load, K: numberAt}}
	for _, text := range numbers {
		number, _ := strconv.ParseUint(text, 10, 32)
		filter = append(filter, unix.SockFilter{Code: equals, K: uint32(number), Jt: left})
		left--
	}
	filter = append(filter, unix.SockFilter{Code: answer, K: unix.SECCOMP_RET_ALLOW}, unix.SockFilter{Code: answer, K: unix.SECCOMP_RET_TRACE})
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	_, _, errno := unix.RawSyscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(&program)))
	if errno != 0 {
		return fmt.Errorf("cannot observe the build: seccomp: %w; allow seccomp filters", errno)
	}
	return nil
}
