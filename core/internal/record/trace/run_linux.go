//go:build amd64 || arm64

package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"strconv"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// Run builds through the shim with make's arguments, and observes the files below root.
//
// The tracer is a process of its own. A seccomp filter outlives its tracer, and a daemon's calls would
// then fail; so the tracer hands over the record when make ends, and stays until its last process does.
func Run(root string, args []string, env environ.List, stdout *os.File) (*Record, error) {
	records, pipe, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer records.Close()
	descriptor, err := unix.FcntlInt(pipe.Fd(), unix.F_DUPFD, 60) // a jobserver's descriptors must keep their numbers
	if _ = pipe.Close(); err != nil {
		return nil, err
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM) // make ends first, and the record says why
	defer signal.Stop(signals)
	argv := append([]string{"autorecurse", string(private.Tracer), strconv.Itoa(descriptor), root}, args...)
	tracer, err := os.StartProcess(realmake.Self(), argv, &os.ProcAttr{Env: env, Files: []*os.File{os.Stdin, stdout, os.Stderr}})
	if _ = unix.Close(descriptor); err != nil {
		return nil, err
	}
	go func() {
		for s := range signals {
			if s == syscall.SIGTERM {
				_ = tracer.Signal(s)
			}
		}
	}()
	record := &Record{}
	if data, _ := io.ReadAll(records); codec.Decode(string(data), record) != nil {
		return nil, errors.New("the tracer was killed before the build ended; run this again")
	}
	if record.Problem != "" {
		return nil, fmt.Errorf("cannot observe the build: %s; allow ptrace and seccomp (in a container, --cap-add SYS_PTRACE), and run this under no other tracer", record.Problem)
	}
	return record, nil
}

// Serve is the tracer, or the process that it starts the build through.
func Serve(task private.Task, args []string) error {
	runtime.LockOSThread() // both ptrace and a filter belong to one thread
	if task == private.Traced {
		if err := installFilter(); err != nil {
			return err
		}
		return unix.Exec(realmake.Self(), append([]string{"make", string(private.AsMake)}, args...), os.Environ())
	}
	descriptor, _ := strconv.Atoi(args[0])
	unix.CloseOnExec(descriptor)
	out, t := os.NewFile(uintptr(descriptor), "record"), newTracer(args[1])
	deliver := func() {
		_, _ = out.Write(codec.Encode(&t.Record))
		for _, file := range []*os.File{out, os.Stdin, os.Stdout, os.Stderr} {
			_ = file.Close()
		}
	}
	pid, err := seize(args[2:])
	if err != nil {
		t.Problem = err.Error()
		deliver()
		return nil
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	go func() {
		for s := range signals {
			if s == syscall.SIGTERM && !t.delivered.Load() {
				_ = unix.Kill(pid, unix.SIGTERM)
			}
		}
	}()
	t.follow(pid, deliver)
	return nil
}

// seize starts the build under the tracer. Only PTRACE_SEIZE lets a process stop as usual, but
// only PTRACE_TRACEME holds it before it has threads; so it is stopped by one and taken over by the other.
func seize(args []string) (pid int, err error) {
	attributes := &syscall.ProcAttr{Env: os.Environ(), Files: []uintptr{0, 1, 2}, Sys: &syscall.SysProcAttr{Ptrace: true}}
	if pid, err = syscall.ForkExec(realmake.Self(), append([]string{"autorecurse", string(private.Traced)}, args...), attributes); err != nil {
		return 0, fmt.Errorf("ptrace: %w", err)
	}
	const options = unix.PTRACE_O_TRACESECCOMP | unix.PTRACE_O_TRACESYSGOOD | unix.PTRACE_O_TRACEEXEC |
		unix.PTRACE_O_TRACEFORK | unix.PTRACE_O_TRACEVFORK | unix.PTRACE_O_TRACECLONE
	_, _ = unix.Wait4(pid, nil, 0, nil)
	_, err = syscallInfo(pid)
	if err = cmp.Or(err, ptrace(unix.PTRACE_DETACH, pid, uintptr(unix.SIGSTOP))); err == nil {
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
	if _, _, errno := unix.RawSyscall6(unix.SYS_PTRACE, uintptr(request), uintptr(pid), 0, data, 0, 0); errno != 0 {
		return errno
	}
	return nil
}

// installFilter has the kernel stop only the calls that name a file.
func installFilter() error {
	const numberAt, architectureAt = 0, 4 // in struct seccomp_data
	const load, equals, answer = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, unix.BPF_RET | unix.BPF_K
	left := uint8(len(calls))
	filter := []unix.SockFilter{{Code: load, K: architectureAt}, {Code: equals, K: architecture, Jf: left + 1}, {Code: load, K: numberAt}}
	for _, c := range calls {
		filter, left = append(filter, unix.SockFilter{Code: equals, K: uint32(c.number), Jt: left}), left-1
	}
	filter = append(filter, unix.SockFilter{Code: answer, K: unix.SECCOMP_RET_ALLOW}, unix.SockFilter{Code: answer, K: unix.SECCOMP_RET_TRACE})
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	if _, _, errno := unix.RawSyscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(&program))); errno != 0 {
		return fmt.Errorf("cannot observe the build: seccomp: %w; allow seccomp filters", errno)
	}
	return nil
}
