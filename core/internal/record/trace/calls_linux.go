//go:build amd64 || arm64

package trace

import (
	"bytes"
	"encoding/binary"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// call describes a system call that names a file, by the indexes of its arguments.
type call struct {
	number    uint64
	dir, path int // dir is none if the path is from the working folder
	how       How
	// flags, unless it is none, decides between reading and writing. For openat2 it points to them.
	flags int
}

const none = -1

var calls = append([]call{
	{unix.SYS_OPENAT, 0, 1, Read, 2},
	{unix.SYS_OPENAT2, 0, 1, Read, 2},
	{unix.SYS_EXECVE, none, 0, Read, none},
	{unix.SYS_MKDIRAT, 0, 1, Made, none},
	{unix.SYS_RENAMEAT, 2, 3, Wrote, none},
	{unix.SYS_RENAMEAT2, 2, 3, Wrote, none},
	{unix.SYS_LINKAT, 2, 3, Wrote, none},
	{unix.SYS_SYMLINKAT, 1, 2, Wrote, none},
	{unix.SYS_TRUNCATE, none, 0, Wrote, none},
}, olderCalls[:]...)

// stop is struct ptrace_syscall_info. At a call's entry, words holds its number and arguments; at its exit, its result.
type stop struct {
	_     [24]byte
	words [8]uint64
}

func syscallInfo(pid int) (s stop, err error) {
	if _, _, errno := unix.RawSyscall6(unix.SYS_PTRACE, unix.PTRACE_GET_SYSCALL_INFO, uintptr(pid), unsafe.Sizeof(s), uintptr(unsafe.Pointer(&s)), 0, 0); errno != 0 {
		return s, errno
	}
	return s, nil
}

// peek reads a process's memory, up to the end of a page that is not mapped.
func (t *tracer) peek(pid int, at uint64, size int) []byte {
	const page = 4096
	first := min(size, page-int(at%page))
	local := []unix.Iovec{{Base: &t.buffer[0], Len: uint64(size)}}
	n, _ := unix.ProcessVMReadv(pid, local, []unix.RemoteIovec{{Base: uintptr(at), Len: first}, {Base: uintptr(at) + uintptr(first), Len: size - first}}, 0)
	return t.buffer[:max(n, 0)]
}

// access is a call that is under way.
type access struct {
	path string
	how  How
	// opens says that the call follows a link at the end of its path.
	opens bool
}

// enter returns what a call is about to do to a file of the project, or nil.
func (t *tracer) enter(pid int) *access {
	s, err := syscallInfo(pid)
	at := slices.IndexFunc(calls, func(c call) bool { return c.number == s.words[0] })
	if err != nil || at < 0 {
		return nil
	}
	c, args := calls[at], s.words[1:]
	name, _, _ := bytes.Cut(t.peek(pid, args[c.path], len(t.buffer)), []byte{0})
	a := &access{path: string(name), how: c.how, opens: c.flags != none || c.number == unix.SYS_EXECVE}
	if c.flags != none {
		flags := args[c.flags]
		if c.number == unix.SYS_OPENAT2 {
			flags = binary.LittleEndian.Uint64(append(slices.Clone(t.peek(pid, flags, 8)), make([]byte, 8)...))
		}
		switch {
		case flags&(unix.O_DIRECTORY|unix.O_PATH) != 0:
			return nil
		case flags&unix.O_APPEND != 0:
			a.how = Added
		case flags&(unix.O_WRONLY|unix.O_CREAT|unix.O_TRUNC) != 0:
			a.how = Wrote
		}
	}
	if !fspath.IsAbs(a.path) {
		from := "cwd"
		if c.dir != none && int32(args[c.dir]) != unix.AT_FDCWD {
			from = "fd/" + strconv.Itoa(int(int32(args[c.dir])))
		}
		dir, _ := os.Readlink(procFile(pid, from))
		a.path = fspath.Child(dir, a.path)
	}
	file := fspath.Of(strings.TrimRight(a.path, "/"))
	if a.path = path.Join(t.physical(file.Dir), file.Name); !fspath.Within(t.root, a.path) {
		return nil
	}
	return a
}

// physical resolves the links in a folder's path. Those outside the project are taken to stay as they are.
func (t *tracer) physical(dir string) string {
	if resolved, known := t.folders[dir]; known {
		return resolved
	}
	resolved, err := filepath.EvalSymlinks(dir)
	if err == nil || !fspath.Within(t.root, dir) {
		t.folders[dir] = resolved
	}
	return resolved
}

// leave notes a call that has returned, or an exec that has succeeded.
func (t *tracer) leave(p *process, result int64) {
	a := p.pending
	switch p.pending = nil; {
	case a == nil:
	case a.how == Made && result == -int64(unix.EEXIST):
		t.note(p, a.path, Ensured)
	case result < 0:
	case !a.opens:
		clear(t.folders) // it may have made a link, or moved a folder
		t.note(p, a.path, a.how)
	default:
		if info, err := os.Lstat(a.path); err == nil && info.Mode()&fs.ModeSymlink != 0 {
			t.note(p, a.path, Passed)
			a.path, _ = filepath.EvalSymlinks(a.path)
		}
		if fspath.Within(t.root, a.path) && observe.IsFile(a.path) {
			t.note(p, a.path, a.how)
		}
	}
}

func procFile(pid int, name string) string { return "/proc/" + strconv.Itoa(pid) + "/" + name }
