package tracer

import "golang.org/x/sys/unix"

const architecture = unix.AUDIT_ARCH_AARCH64
