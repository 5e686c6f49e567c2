package realmake

import (
	"os"

	"golang.org/x/sys/unix"
)

// MemoryFile returns a file that has no name and takes any size, or nil.
func MemoryFile() *os.File {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_FSIZE, &limit) != nil || limit.Cur != unix.RLIM_INFINITY {
		return nil
	}
	fd, err := unix.MemfdCreate("autorecurse", unix.MFD_CLOEXEC)
	if err != nil {
		return nil
	}
	return os.NewFile(uintptr(fd), "memory")
}
