//go:build amd64 || arm64

package tracer

import (
	"errors"
	"syscall"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/sys/realmake"
)

// follower serves the stops of all processes.
type follower struct {
	// listener is nil once the first process has ended.
	listener Listener
	signals  *relay
	known    map[int]bool
	// early holds those that have stopped before their parents told of them.
	early map[int]bool
}

// follow returns when no process is left. It calls ended when the first one ends.
func follow(first int, listener Listener, signals *relay, ended func(status int)) {
	f := &follower{listener: listener, signals: signals, known: map[int]bool{first: true}, early: map[int]bool{}}
	listener.Start(first)
	for {
		var status unix.WaitStatus
		pid, err := unix.Wait4(-1, &status, unix.WALL, nil)
		switch {
		case errors.Is(err, unix.EINTR):
		case err != nil:
			return
		case status.Stopped() && !f.known[pid]:
			f.early[pid] = true
		case status.Stopped():
			f.serve(pid, status)
		default:
			delete(f.known, pid)
			if f.listener != nil {
				f.listener.End(pid)
			}
			if pid == first && f.listener != nil {
				f.listener = nil
				ended(realmake.StatusOf(syscall.WaitStatus(status)))
			}
		}
	}
}

func (f *follower) serve(pid int, status unix.WaitStatus) {
	resume := unix.PTRACE_CONT
	pass := unix.Signal(0)
	switch event := int(status >> 16); {
	case event == unix.PTRACE_EVENT_SECCOMP:
		if f.listener != nil && f.listener.Enter(pid) {
			resume = unix.PTRACE_SYSCALL
		}
	case status.StopSignal() == unix.SIGTRAP|0x80:
		if f.listener != nil {
			f.listener.Leave(pid, resultOf(pid))
		}
	case event == unix.PTRACE_EVENT_EXEC:
		f.exec(pid)
	case event == unix.PTRACE_EVENT_STOP:
		if status.StopSignal() != unix.SIGTRAP {
			resume = unix.PTRACE_LISTEN
		}
	case event != 0:
		f.fork(pid)
	default:
		pass = status.StopSignal()
		f.signals.noteDelivery(pid, pass)
	}
	_ = ptrace(resume, pid, uintptr(pass))
}

func (f *follower) exec(pid int) {
	message, _ := unix.PtraceGetEventMsg(pid)
	thread := int(message)
	if thread != pid {
		delete(f.known, thread)
	}
	if f.listener != nil {
		f.listener.Exec(pid, thread)
	}
}

func (f *follower) fork(pid int) {
	message, _ := unix.PtraceGetEventMsg(pid)
	child := int(message)
	f.known[child] = true
	if f.listener != nil {
		f.listener.Fork(pid, child)
	}
	if f.early[child] {
		delete(f.early, child)
		_ = ptrace(unix.PTRACE_CONT, child, 0)
	}
}
