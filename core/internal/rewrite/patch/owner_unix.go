//go:build unix

package patch

import (
	"io/fs"
	"os"
	"syscall"
)

// mayGiveTo reports whether this user can make a file with the owner of another.
func mayGiveTo(model fs.FileInfo) bool {
	return os.Geteuid() == 0 || int(model.Sys().(*syscall.Stat_t).Uid) == os.Geteuid()
}

func giveTo(file string, model fs.FileInfo) {
	owner := model.Sys().(*syscall.Stat_t)
	_ = os.Chown(file, int(owner.Uid), int(owner.Gid)) // some file systems have no owners
}
