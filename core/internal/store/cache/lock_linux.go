package cache

import (
	"errors"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// BuildLockSurvivesExec reports whether a build lock passes to the program that replaces this one.
func BuildLockSurvivesExec() bool { return keepsRecordLocks() }

// Before Linux 5.11, a program with threads loses its record locks in exec.
var keepsRecordLocks = sync.OnceValue(func() bool {
	var system unix.Utsname
	return unix.Uname(&system) == nil && isAtLeast(unix.ByteSliceToString(system.Release[:]), 5, 11)
})

func isAtLeast(release string, major, minor int) bool {
	numbers := append(strings.FieldsFunc(release, func(r rune) bool { return r < '0' || r > '9' }), "0", "0")
	first, _ := strconv.Atoi(numbers[0])
	second, _ := strconv.Atoi(numbers[1])
	return first > major || first == major && second >= minor
}

// recordLock belongs to the process. A flock belongs to the open file, so a
// daemon that a recipe starts would inherit it and hold it for ever.
type recordLock struct{ fd int }

// spareDescriptor is above those that scripts test for. From 64 on, the kernel would pause to grow its table.
const spareDescriptor = 50

func newBuildLock(path string) fileLock {
	if !BuildLockSurvivesExec() {
		return newLock(path)
	}
	fd, err := unix.Open(path, unix.O_WRONLY, 0)
	if err != nil && AppendFile(path, "") == nil {
		fd, _ = unix.Open(path, unix.O_WRONLY, 0)
	}
	if spare, err := unix.FcntlInt(uintptr(fd), unix.F_DUPFD, spareDescriptor); err == nil {
		_ = unix.Close(fd)
		fd = spare
	}
	return recordLock{fd}
}

func (l recordLock) TryLock() (held bool, err error) {
	err = unix.FcntlFlock(uintptr(l.fd), unix.F_SETLK, &unix.Flock_t{Type: unix.F_WRLCK})
	if errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EACCES) {
		return false, nil
	}
	return err == nil, err
}

func (l recordLock) Close() error { return unix.Close(l.fd) }
