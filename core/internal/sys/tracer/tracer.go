// Package tracer runs a command under ptrace, and tells a listener of its processes and of their chosen system calls.
//
// The tracer is a process of its own. A seccomp filter outlives its tracer, and a daemon's calls would
// then fail; so the tracer hands over its report when the command ends, and stays until its last process does.
package tracer

// Listener hears what the processes and threads of a command do.
type Listener interface {
	// Effects returns those of the system calls to stop at.
	Effects() []Effect
	// Start tells of the first process, and Fork of each further one.
	Start(pid int)
	Fork(parent, child int)
	// Enter reports whether Leave is to get the call's result.
	Enter(pid int) bool
	Leave(pid int, result int64)
	// Exec tells of a new program. The thread that ran it takes over pid.
	Exec(pid, thread int)
	End(pid int)
	// Report is called once the first process has ended, or with the problem that kept it from starting. No event follows.
	Report(status int, problem string) []byte
}

// Command is a program with its arguments, the first of which is its name.
type Command struct {
	Path string
	Args []string
}

// Interrupted is the error of a run that a signal has stopped. Status is for realmake.Die.
type Interrupted struct{ Status int }

func (Interrupted) Error() string { return "a signal has stopped the build" }
