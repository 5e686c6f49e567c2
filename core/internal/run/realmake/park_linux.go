package realmake

import (
	"os"

	"golang.org/x/sys/unix"
)

// parkUntilExit returns when a child has ended, or at once if the kernel cannot tell.
// While a goroutine sits in wait(2) instead, Go's monitor thread wakes many times a millisecond.
func parkUntilExit(pid int) {
	fd, err := unix.PidfdOpen(pid, unix.PIDFD_NONBLOCK)
	if err != nil {
		return
	}
	process := os.NewFile(uintptr(fd), "child")
	defer process.Close()
	if conn, err := process.SyscallConn(); err == nil {
		_ = conn.Read(func(uintptr) bool {
			ready, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, 0)
			return ready > 0 || err != nil
		})
	}
}
