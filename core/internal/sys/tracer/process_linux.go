//go:build amd64 || arm64

package tracer

import (
	"bytes"
	"encoding/binary"
	"os"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/sys/fspath"
)

// This file looks into a process that has stopped.

// Call is a system call that a process is about to make.
type Call struct {
	Syscall
	Pid    int
	Args   [6]uint64
	number uint64
}

// stop is struct ptrace_syscall_info. At a call's entry, words holds its number and arguments; at its exit, its result.
type stop struct {
	_     [24]byte
	words [8]uint64
}

func stopOf(pid int) (s stop, err error) {
	_, _, errno := unix.RawSyscall6(unix.SYS_PTRACE, unix.PTRACE_GET_SYSCALL_INFO, uintptr(pid), unsafe.Sizeof(s), uintptr(unsafe.Pointer(&s)), 0, 0)
	if errno != 0 {
		return s, errno
	}
	return s, nil
}

// CallOf returns the call at which a process has stopped.
func CallOf(pid int) (Call, error) {
	s, err := stopOf(pid)
	number := s.words[0]
	return Call{Syscall: syscalls()[number], Pid: pid, Args: [6]uint64(s.words[1:7]), number: number}, err
}

func resultOf(pid int) int64 {
	s, _ := stopOf(pid)
	return int64(s.words[0])
}

// Peek reads the memory that an argument points to, up to the end of a page that is not mapped.
func (c Call) Peek(arg, size int) []byte {
	const page = 4096
	at := uintptr(c.Args[arg])
	first := min(size, page-int(at%page))
	buffer := make([]byte, size)
	local := []unix.Iovec{{Base: &buffer[0], Len: uint64(size)}}
	remote := []unix.RemoteIovec{{Base: at, Len: first}, {Base: at + uintptr(first), Len: size - first}}
	n, _ := unix.ProcessVMReadv(c.Pid, local, remote, 0)
	if n <= 0 { // some containers allow only this slower way
		n, _ = unix.PtracePeekData(c.Pid, at, buffer)
	}
	return buffer[:max(n, 0)]
}

// Name returns the text that an argument points to. It is not readable if the process forbids that.
func (c Call) Name(arg int) (name string, isReadable bool) {
	const usualLength = 256
	for _, size := range []int{usualLength, unix.PathMax} {
		text, _, ends := bytes.Cut(c.Peek(arg, size), []byte{0})
		if ends {
			return string(text), true
		}
	}
	return "", false
}

// Path makes a name absolute: from the folder that the argument dir stands for, or for None from the working folder.
// The result is not absolute if the process hides that folder, or if the name stands for a pipe or the like.
func (c Call) Path(dir int, name string) string {
	if rest, isOwn := strings.CutPrefix(name, "/proc/self/cwd/"); isOwn {
		return c.Path(None, "./"+rest)
	}
	if fspath.IsAbs(name) {
		return name
	}
	from := Link(c.Pid, "cwd")
	if dir != None && int32(c.Args[dir]) != unix.AT_FDCWD {
		from = c.File(dir)
	}
	if from == "" {
		return ""
	}
	return fspath.Child(from, name)
}

// File returns the path of the open file that an argument stands for.
func (c Call) File(arg int) string { return Link(c.Pid, "fd/"+strconv.Itoa(int(int32(c.Args[arg])))) }

// OpenFlags returns the flags of a call that opens a file.
func (c Call) OpenFlags() uint64 {
	arg := c.Names[0].Path + 1
	switch {
	case isCreat(c.number):
		return unix.O_CREAT | unix.O_WRONLY | unix.O_TRUNC
	case c.number != unix.SYS_OPENAT2:
		return c.Args[arg]
	}
	var flags [8]byte // the argument points to them
	copy(flags[:], c.Peek(arg, len(flags)))
	return binary.NativeEndian.Uint64(flags[:])
}

// MayWrite reports whether a call that opens a file could change it.
func (c Call) MayWrite() bool {
	return c.OpenFlags()&(unix.O_WRONLY|unix.O_RDWR|unix.O_CREAT|unix.O_TRUNC) != 0
}

// Exchanges reports whether a call that renames a file swaps the two.
func (c Call) Exchanges() bool {
	return c.number == unix.SYS_RENAMEAT2 && c.Args[4]&unix.RENAME_EXCHANGE != 0
}

// Link returns where a link in a process's folder below /proc leads, such as "cwd" or "exe".
func Link(pid int, name string) string {
	target, _ := os.Readlink(procFile(pid, name))
	return target
}

// List returns a process's "cmdline" or "environ".
func List(pid int, name string) []string {
	text, _ := os.ReadFile(procFile(pid, name))
	return strings.Split(strings.TrimSuffix(string(text), "\x00"), "\x00")
}

func procFile(pid int, name string) string { return "/proc/" + strconv.Itoa(pid) + "/" + name }
