package commands

import "golang.org/x/sys/unix"

var twoNames = []name{{none, 0}, {none, 1}}

// olderCalls are those that newer architectures lack.
var olderCalls = map[uint64]call{
	unix.SYS_OPEN:      {opens, plainName},
	unix.SYS_STAT:      {looks, plainName},
	unix.SYS_LSTAT:     {looks, plainName},
	unix.SYS_ACCESS:    {looks, plainName},
	unix.SYS_READLINK:  {looks, plainName},
	unix.SYS_GETDENTS:  {lists, nil},
	unix.SYS_CREAT:     {changes, plainName},
	unix.SYS_MKDIR:     {changes, plainName},
	unix.SYS_MKNOD:     {changes, plainName},
	unix.SYS_RMDIR:     {changes, plainName},
	unix.SYS_UNLINK:    {changes, plainName},
	unix.SYS_CHMOD:     {changes, plainName},
	unix.SYS_CHOWN:     {changes, plainName},
	unix.SYS_LCHOWN:    {changes, plainName},
	unix.SYS_UTIME:     {changes, plainName},
	unix.SYS_UTIMES:    {changes, plainName},
	unix.SYS_FUTIMESAT: {changes, nameAt},
	unix.SYS_RENAME:    {changes, twoNames},
	unix.SYS_LINK:      {changes, twoNames},
	unix.SYS_SYMLINK:   {changes, []name{{none, 1}}},
}
