package trace

import "golang.org/x/sys/unix"

var olderCalls = [...]call{
	{unix.SYS_OPEN, none, 0, Read, 1},
	{unix.SYS_CREAT, none, 0, Wrote, none},
	{unix.SYS_MKDIR, none, 0, Made, none},
	{unix.SYS_RENAME, none, 1, Wrote, none},
	{unix.SYS_LINK, none, 1, Wrote, none},
	{unix.SYS_SYMLINK, none, 1, Wrote, none},
}
