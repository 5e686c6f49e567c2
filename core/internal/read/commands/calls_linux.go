//go:build amd64 || arm64

package commands

import (
	"golang.org/x/sys/unix"

	"autorecurse/core/internal/sys/tracer"
)

// effect is what a system call does with a name.
type effect uint8

const (
	looks effect = iota
	opens        // its flags follow the name, and say whether it changes the file
	changes
	lists // the folder that its first argument stands for
	makesSocket
	connects
)

// name gives the arguments that name a file. Dir is none if the path is from the working folder.
type name struct{ dir, path int }

const none = tracer.None

type call struct {
	effect effect
	names  []name
}

var (
	plainName = []name{{none, 0}}
	nameAt    = []name{{0, 1}}
	twoAt     = []name{{0, 1}, {2, 3}}
)

var calls = map[uint64]call{
	unix.SYS_OPENAT:     {opens, nameAt},
	unix.SYS_OPENAT2:    {opens, nameAt},
	unix.SYS_EXECVE:     {looks, plainName},
	unix.SYS_EXECVEAT:   {looks, nameAt},
	unix.SYS_CHDIR:      {looks, plainName},
	unix.SYS_NEWFSTATAT: {looks, nameAt},
	unix.SYS_STATX:      {looks, nameAt},
	unix.SYS_FACCESSAT:  {looks, nameAt},
	unix.SYS_FACCESSAT2: {looks, nameAt},
	unix.SYS_READLINKAT: {looks, nameAt},
	unix.SYS_GETDENTS64: {lists, nil},
	unix.SYS_MKDIRAT:    {changes, nameAt},
	unix.SYS_MKNODAT:    {changes, nameAt},
	unix.SYS_UNLINKAT:   {changes, nameAt},
	unix.SYS_FCHMODAT:   {changes, nameAt},
	unix.SYS_FCHMODAT2:  {changes, nameAt},
	unix.SYS_FCHOWNAT:   {changes, nameAt},
	unix.SYS_UTIMENSAT:  {changes, nameAt},
	unix.SYS_TRUNCATE:   {changes, plainName},
	unix.SYS_RENAMEAT:   {changes, twoAt},
	unix.SYS_RENAMEAT2:  {changes, twoAt},
	unix.SYS_LINKAT:     {changes, twoAt},
	unix.SYS_SYMLINKAT:  {changes, []name{{1, 2}}},
	unix.SYS_SOCKET:     {makesSocket, nil},
	unix.SYS_CONNECT:    {connects, nil},
}
