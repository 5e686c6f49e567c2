//go:build unix && !linux

package observe

import "golang.org/x/sys/unix"

const lookOnly = unix.O_RDONLY
