//go:build unix

package cache

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/unix"
)

// lastResorts serve when TMPDIR is unusable too.
var lastResorts = []string{"/tmp", "/var/tmp"}

// ensurePrivate creates dir if need be, and refuses one that others could have
// written: make runs what it finds there.
func ensurePrivate(dir string) error {
	if _, err := os.Lstat(dir); err != nil {
		// Under sudo, HOME may be another user's, who must not be left a folder of root's.
		if parent := existingParent(dir); !trusted(parent) {
			return fmt.Errorf("%s belongs to another user", parent)
		}
		if err := makeFolder(dir); err != nil {
			return err
		}
	}
	link, err := os.Lstat(dir)
	if err != nil {
		return err
	}
	info, err := os.Stat(dir)
	switch {
	case err != nil:
		return err
	case !info.IsDir():
		return fmt.Errorf("%s is not a folder", dir)
	case owner(link) != os.Geteuid() || owner(info) != os.Geteuid():
		return fmt.Errorf("%s belongs to another user", dir)
	case info.Mode().Perm()&0o022 != 0 || !trusted(filepath.Dir(dir)):
		return fmt.Errorf("others can write to %s", dir)
	case info.Mode().Perm()&0o700 != 0o700 || unix.Access(dir, unix.W_OK) == unix.EROFS:
		return fmt.Errorf("%s is read-only", dir)
	case info.Mode().Perm() != 0o700:
		return os.Chmod(dir, 0o700)
	}
	return nil
}

// trusted reports whether no other user can replace an entry of dir.
func trusted(dir string) bool {
	info, err := os.Stat(dir)
	if err != nil {
		return false
	}
	shared := info.Mode().Perm()&0o002 != 0 && info.Mode()&os.ModeSticky == 0
	return !shared && (owner(info) == os.Geteuid() || owner(info) == 0)
}

func existingParent(dir string) string {
	for {
		parent := filepath.Dir(dir)
		if _, err := os.Stat(parent); err == nil || parent == dir {
			return parent
		}
		dir = parent
	}
}

func owner(info os.FileInfo) int { return int(info.Sys().(*syscall.Stat_t).Uid) }

func alive(pid int) bool { return syscall.Kill(pid, 0) != syscall.ESRCH }
