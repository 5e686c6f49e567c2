//go:build !go1.27

package preinit

const (
	sysRead, sysClose, sysExecve, sysGetdents64 = 0, 3, 59, 217
	sysOpenat, sysFstatat, sysFaccessat         = 257, 262, 269
	oDirectory                                  = 0x10000
	modeAt                                      = 24 // in struct stat
)
