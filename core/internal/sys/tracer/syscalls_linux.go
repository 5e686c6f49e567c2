//go:build amd64 || arm64

package tracer

import (
	"maps"
	"sync"

	"golang.org/x/sys/unix"
)

var (
	plainName = []Name{{None, 0}}
	nameAt    = []Name{{0, 1}}
	twoAt     = []Name{{0, 1}, {2, 3}}
)

var syscalls = sync.OnceValue(allSyscalls)

// allSyscalls returns the calls of Linux that take a path, by number. It leaves out those that need
// an administrator and build nothing (mount, swapon, acct, quotactl), and those that only wait for changes (inotify, fanotify).
func allSyscalls() map[uint64]Syscall {
	all := map[uint64]Syscall{
		unix.SYS_NEWFSTATAT:        {Stats, nameAt},
		unix.SYS_STATX:             {Stats, nameAt},
		unix.SYS_FACCESSAT:         {Checks, nameAt},
		unix.SYS_FACCESSAT2:        {Checks, nameAt},
		unix.SYS_READLINKAT:        {Checks, nameAt},
		unix.SYS_STATFS:            {Checks, plainName},
		unix.SYS_GETXATTR:          {Checks, plainName},
		unix.SYS_LGETXATTR:         {Checks, plainName},
		unix.SYS_GETXATTRAT:        {Checks, nameAt},
		unix.SYS_LISTXATTR:         {Checks, plainName},
		unix.SYS_LLISTXATTR:        {Checks, plainName},
		unix.SYS_LISTXATTRAT:       {Checks, nameAt},
		unix.SYS_FILE_GETATTR:      {Checks, nameAt},
		unix.SYS_NAME_TO_HANDLE_AT: {Checks, nameAt},
		unix.SYS_CHDIR:             {Enters, plainName},
		unix.SYS_GETDENTS64:        {Lists, nil},
		unix.SYS_EXECVE:            {Runs, plainName},
		unix.SYS_EXECVEAT:          {Runs, nameAt},
		unix.SYS_OPENAT:            {Opens, nameAt},
		unix.SYS_OPENAT2:           {Opens, nameAt},
		unix.SYS_TRUNCATE:          {Truncates, plainName},
		unix.SYS_MKDIRAT:           {MakesFolder, nameAt},
		unix.SYS_MKNODAT:           {MakesNode, nameAt},
		unix.SYS_SYMLINKAT:         {MakesNode, []Name{{1, 2}}},
		unix.SYS_UNLINKAT:          {Removes, nameAt},
		unix.SYS_RENAMEAT:          {Renames, twoAt},
		unix.SYS_RENAMEAT2:         {Renames, twoAt},
		unix.SYS_LINKAT:            {Links, twoAt},
		unix.SYS_FCHMODAT:          {Relabels, nameAt},
		unix.SYS_FCHMODAT2:         {Relabels, nameAt},
		unix.SYS_FCHOWNAT:          {Relabels, nameAt},
		unix.SYS_UTIMENSAT:         {Relabels, nameAt},
		unix.SYS_SETXATTR:          {Relabels, plainName},
		unix.SYS_LSETXATTR:         {Relabels, plainName},
		unix.SYS_SETXATTRAT:        {Relabels, nameAt},
		unix.SYS_REMOVEXATTR:       {Relabels, plainName},
		unix.SYS_LREMOVEXATTR:      {Relabels, plainName},
		unix.SYS_REMOVEXATTRAT:     {Relabels, nameAt},
		unix.SYS_FILE_SETATTR:      {Relabels, nameAt},
		unix.SYS_SOCKET:            {MakesSocket, nil},
		unix.SYS_CONNECT:           {Connects, nil},
		unix.SYS_OPEN_BY_HANDLE_AT: {Escapes, nil},
		unix.SYS_CHROOT:            {Escapes, nil},
		unix.SYS_PIVOT_ROOT:        {Escapes, nil},
	}
	maps.Copy(all, olderSyscalls())
	return all
}

// statFlags gives the argument with the flags, for the calls that also ask about an open file.
var statFlags = map[uint64]uint32{unix.SYS_NEWFSTATAT: 3, unix.SYS_STATX: 2}
