//go:build amd64 || arm64

package trace

import (
	"io/fs"
	"os"
	"slices"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// This file tells a write from opening a lock or a database for writing.

// opening is a file that a recipe has opened for writing. What that was shows when its line ends, or when the file moves.
type opening struct {
	Use
	recipe int
	flags  uint64
	// before is nil if the file was missing.
	before fs.FileInfo
}

func (t *recorder) opened(p *process, file resolved, flags uint64) {
	if p.role != command || p.recipe == None {
		t.use(p, file, Wrote)
		return
	}
	if observe.IsMadeUp(file.path) {
		return
	}
	t.notePassed(p, file)
	t.noteTestedFolder(p, file.path)
	use := Use{File: t.file(file.path), At: t.now()}
	t.openings = append(t.openings, opening{use, p.recipe, flags, file.info})
}

// settleBelow settles a file, or all in a folder.
func (b *book) settleBelow(path string) {
	b.settle(func(o opening) bool { return fspath.Within(path, b.Files[o.File]) })
}

func (b *book) settle(isDue func(opening) bool) {
	b.openings = slices.DeleteFunc(b.openings, func(o opening) bool {
		if !isDue(o) {
			return false
		}
		after, _ := os.Lstat(b.Files[o.File])
		o.How = o.outcome(after)
		b.addUse(o.recipe, o.Use)
		return true
	})
}

func (o opening) outcome(after fs.FileInfo) How {
	if after == nil {
		return Wrote
	}
	isEmpty := after.Size() == 0
	switch {
	case isEmpty && o.before == nil:
		return Made
	case isEmpty && o.before.Size() == 0 && o.flags&unix.O_CREAT != 0:
		return Ensured
	case o.flags&unix.O_TRUNC != 0:
		return Wrote
	case o.before != nil && o.before.Size() == after.Size() && o.before.ModTime().Equal(after.ModTime()):
		return o.unchanged()
	case o.flags&unix.O_APPEND != 0:
		return Added
	}
	return Wrote
}

func (o opening) unchanged() How {
	if o.flags&unix.O_WRONLY != 0 {
		return Ensured
	}
	return Read
}
