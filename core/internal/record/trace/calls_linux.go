//go:build amd64 || arm64

package trace

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/tracer"
)

// call describes a system call that names a file, by the indexes of its arguments.
type call struct {
	number    uint64
	dir, path int // dir is none if the path is from the working folder
	how       How
	// flags, unless it is none, decides between reading and writing. For openat2 it points to them.
	flags int
}

const none = tracer.None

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

// access is a call that is under way.
type access struct {
	path string
	how  How
	// opens says that the call follows a link at the end of its path.
	opens bool
}

// enter returns what a call is about to do to a file of the project, or nil.
func (t *recorder) enter(pid int) *access {
	made, err := tracer.CallOf(pid)
	at := slices.IndexFunc(calls, func(c call) bool { return c.number == made.Number })
	if err != nil || at < 0 {
		return nil
	}
	c := calls[at]
	name, _ := made.Name(c.path)
	a := &access{how: c.how, opens: c.flags != none || c.number == unix.SYS_EXECVE}
	if c.flags != none {
		flags := made.OpenFlags(c.flags)
		switch {
		case flags&(unix.O_DIRECTORY|unix.O_PATH) != 0:
			return nil
		case flags&unix.O_APPEND != 0:
			a.how = Added
		case flags&(unix.O_WRONLY|unix.O_CREAT|unix.O_TRUNC) != 0:
			a.how = Wrote
		}
	}
	a.path = made.Path(c.dir, name)
	file := fspath.Of(strings.TrimRight(a.path, "/"))
	if a.path = path.Join(t.physical(file.Dir), file.Name); !fspath.Within(t.root, a.path) {
		return nil
	}
	return a
}

// physical resolves the links in a folder's path. Those outside the project are taken to stay as they are.
func (t *recorder) physical(dir string) string {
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
func (t *recorder) leave(p *process, result int64) {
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
