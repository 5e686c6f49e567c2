package observe

import "golang.org/x/sys/unix"

// lookOnly opens a folder only to look up names in it, which costs the kernel less.
const lookOnly = unix.O_PATH
