package tracer

import "golang.org/x/sys/unix"

const architecture = unix.AUDIT_ARCH_AARCH64

func olderSyscalls() map[uint64]Syscall { return nil }

func isCreat(uint64) bool { return false }
