package solo

import (
	"syscall"
	"unsafe"

	"autorecurse/core/internal/bare"
)

// Exists reports whether a file exists.
func Exists(path string) bool { return syscall.Access(path, syscall.F_OK) == nil }

// list returns what may be a folder in dir, and shows file the regular files.
// Their names are valid only during that call.
func list(dir string, file func(name string)) (subfolders []subfolder, ok bool) {
	fd, err := syscall.Open(dir, syscall.O_RDONLY|syscall.O_DIRECTORY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return nil, false
	}
	defer syscall.Close(fd)
	const sizeAt, typeAt, nameAt = 16, 18, 19 // in struct linux_dirent64
	for {
		n, err := syscall.ReadDirent(fd, records[:])
		if n <= 0 {
			return subfolders, err == nil
		}
		for record := records[:n]; len(record) > 0; {
			size := *(*uint16)(unsafe.Pointer(&record[sizeAt]))
			switch name, _ := bare.Cut(unsafe.String(&record[nameAt], size-nameAt), 0); {
			case record[typeAt] == syscall.DT_REG:
				file(name)
			case name != "." && name != "..":
				subfolders = append(subfolders, subfolder{string(record[nameAt : nameAt+len(name)]), record[typeAt] == syscall.DT_LNK})
			}
			record = record[size:]
		}
	}
}

// records is not on the stack, which would have to grow for it.
var records [4096]byte

// read returns the text of a regular file: reading a pipe would take make's input.
func read(path string) string {
	var info syscall.Stat_t
	if syscall.Stat(path, &info) != nil || info.Mode&syscall.S_IFMT != syscall.S_IFREG {
		return ""
	}
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return ""
	}
	defer syscall.Close(fd)
	data := make([]byte, min(info.Size, longestText)+1)
	n, _ := syscall.Read(fd, data)
	return unsafe.String(&data[0], max(n, 0))
}
