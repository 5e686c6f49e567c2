package preinit

const (
	sysRead, sysClose, sysExecve, sysGetdents64 = 63, 57, 221, 61
	sysOpenat, sysFstatat, sysFaccessat         = 56, 79, 48
	oDirectory                                  = 0x4000
	modeAt                                      = 16 // in struct stat
)
