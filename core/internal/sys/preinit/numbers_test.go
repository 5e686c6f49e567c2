//go:build linux && amd64 && !go1.27

package preinit

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// Each index must be zero for this to compile.
var _ = [...]int{
	[1]int{}[sysRead-unix.SYS_READ], [1]int{}[sysClose-unix.SYS_CLOSE], [1]int{}[sysExecve-unix.SYS_EXECVE],
	[1]int{}[sysGetdents64-unix.SYS_GETDENTS64], [1]int{}[sysOpenat-unix.SYS_OPENAT], [1]int{}[sysFstatat-unix.SYS_NEWFSTATAT],
	[1]int{}[sysFaccessat-unix.SYS_FACCESSAT], [1]int{}[oDirectory-unix.O_DIRECTORY], [1]int{}[oCloexec-unix.O_CLOEXEC],
	[1]int{}[modeAt-unsafe.Offsetof(unix.Stat_t{}.Mode)], [1]int{}[unsafe.Offsetof(unix.Stat_t{}.Size)-6*8],
	[1]int{}[unsafe.Offsetof(unix.Stat_t{}.Ino)-8], [1]int{}[(unsafe.Sizeof(unix.Stat_t{})-1)/(18*8)],
}
