package tracer

import "golang.org/x/sys/unix"

const architecture = unix.AUDIT_ARCH_X86_64

// olderSyscalls returns those that newer architectures lack.
func olderSyscalls() map[uint64]Syscall {
	twoNames := []Name{{None, 0}, {None, 1}}
	return map[uint64]Syscall{
		unix.SYS_STAT:      {Stats, plainName},
		unix.SYS_LSTAT:     {Stats, plainName},
		unix.SYS_ACCESS:    {Checks, plainName},
		unix.SYS_READLINK:  {Checks, plainName},
		unix.SYS_GETDENTS:  {Lists, nil},
		unix.SYS_OPEN:      {Opens, plainName},
		unix.SYS_CREAT:     {Opens, plainName},
		unix.SYS_MKDIR:     {MakesFolder, plainName},
		unix.SYS_MKNOD:     {MakesNode, plainName},
		unix.SYS_SYMLINK:   {MakesNode, []Name{{None, 1}}},
		unix.SYS_RMDIR:     {Removes, plainName},
		unix.SYS_UNLINK:    {Removes, plainName},
		unix.SYS_RENAME:    {Renames, twoNames},
		unix.SYS_LINK:      {Links, twoNames},
		unix.SYS_CHMOD:     {Relabels, plainName},
		unix.SYS_CHOWN:     {Relabels, plainName},
		unix.SYS_LCHOWN:    {Relabels, plainName},
		unix.SYS_UTIME:     {Relabels, plainName},
		unix.SYS_UTIMES:    {Relabels, plainName},
		unix.SYS_FUTIMESAT: {Relabels, nameAt},
	}
}

func isCreat(number uint64) bool { return number == unix.SYS_CREAT }
