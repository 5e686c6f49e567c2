//go:build unix

package observe

import (
	"golang.org/x/sys/unix"

	"autorecurse/core/internal/sys/fspath"
)

// statter keeps a folder open while its files come by, which saves the kernel
// from walking the whole path each time.
type statter struct {
	dir  string
	seen int
	fd   int
	open bool
}

func (s *statter) stat(p fspath.Path) Stat {
	if p.Dir != s.dir {
		s.close()
		*s = statter{dir: p.Dir}
	}
	if s.seen++; s.seen == 2 {
		fd, err := unix.Open(p.Dir, unix.O_RDONLY|unix.O_DIRECTORY|unix.O_CLOEXEC, 0)
		s.fd, s.open = fd, err == nil
	}
	if s.open && p.Name != "" {
		return statAt(s.fd, p.Name)
	}
	return StatOf(p.String())
}

func (s *statter) close() {
	if s.open {
		_ = unix.Close(s.fd)
	}
}

// StatOf looks at one file, following links.
func StatOf(path string) Stat { return statAt(unix.AT_FDCWD, path) }

func statAt(dir int, name string) Stat {
	var st unix.Stat_t
	err := unix.Fstatat(dir, name, &st, 0)
	for err == unix.EINTR {
		err = unix.Fstatat(dir, name, &st, 0)
	}
	if err != nil {
		return absent
	}
	return newStat(uint64(st.Size), st.Ino, st.Mtim.Nano(), st.Ctim.Nano(), st.Mode&unix.S_IFMT == unix.S_IFREG)
}

// Owner returns the user who owns a file.
func Owner(path string) (uid int, ok bool) {
	var st unix.Stat_t
	err := unix.Stat(path, &st)
	return int(st.Uid), err == nil
}
