//go:build linux && amd64 && !go1.27

package preinit

import "unsafe"

//go:linkname rawSyscall syscall.RawSyscall6
func rawSyscall(trap, a1, a2, a3, a4, a5, a6 uintptr) (r1, r2, errno uintptr)

const (
	atCwd    = ^uintptr(99) // -100
	oCloexec = 0x80000
)

// onPath makes a system call that takes a folder, a path, a buffer if there is one, and a number.
func onPath(trap uintptr, path string, buffer unsafe.Pointer, number uintptr) (result uintptr, ok bool) {
	var space [256]byte
	text := append(append(space[:0], path...), 0)
	var errno uintptr
	if buffer != nil {
		result, _, errno = rawSyscall(trap, atCwd, uintptr(unsafe.Pointer(&text[0])), uintptr(buffer), number, 0, 0)
	} else {
		result, _, errno = rawSyscall(trap, atCwd, uintptr(unsafe.Pointer(&text[0])), number, 0, 0, 0)
	}
	return result, errno == 0
}

func fill(trap, fd uintptr, buffer []byte) (filled []byte, ok bool) {
	n, _, errno := rawSyscall(trap, fd, uintptr(unsafe.Pointer(&buffer[0])), uintptr(len(buffer)), 0, 0, 0)
	if errno != 0 {
		return nil, false
	}
	return buffer[:n], true
}

func closeFile(fd uintptr) { rawSyscall(sysClose, fd, 0, 0, 0, 0, 0) }

// Exists reports whether a file exists.
func Exists(path string) bool {
	_, ok := onPath(sysFaccessat, path, nil, 0)
	return ok
}

// File is what Stat shows.
type File struct {
	Device, Inode, Size uint64
	Regular             bool
}

// Stat looks at a file, following links.
func Stat(path string) (file File, ok bool) {
	const typeBits, regular = 0o170000, 0o100000
	var words [18]uint64 // struct stat
	_, ok = onPath(sysFstatat, path, unsafe.Pointer(&words), 0)
	return File{words[0], words[1], words[6], words[modeAt/8]&typeBits == regular}, ok
}

// Read returns up to limit bytes of a regular file: reading a pipe would take make's input.
func Read(path string, limit uint64) string {
	file, _ := Stat(path)
	if !file.Regular || file.Size == 0 {
		return ""
	}
	fd, ok := onPath(sysOpenat, path, nil, oCloexec)
	if !ok {
		return ""
	}
	defer closeFile(fd)
	data, _ := fill(sysRead, fd, make([]byte, min(file.Size, limit)))
	return unsafe.String(unsafe.SliceData(data), len(data))
}

// records is not on the stack, which would have to grow for it.
var records [4096]byte

// List returns what may be a folder in dir, and shows file each regular file,
// whose name is valid only during that call. It is not safe for concurrent use.
func List(dir string, file func(name string)) (subfolders []Subfolder, ok bool) {
	fd, ok := onPath(sysOpenat, dir, nil, oDirectory|oCloexec)
	if !ok {
		return nil, false
	}
	defer closeFile(fd)
	const sizeAt, typeAt, nameAt = 16, 18, 19 // in struct linux_dirent64
	const regular, link = 8, 10
	for {
		record, ok := fill(sysGetdents64, fd, records[:])
		if len(record) == 0 {
			return subfolders, ok
		}
		for len(record) > 0 {
			size := *(*uint16)(unsafe.Pointer(&record[sizeAt]))
			switch name, _ := Cut(unsafe.String(&record[nameAt], size-nameAt), 0); {
			case record[typeAt] == regular:
				file(name)
			case name != "." && name != "..":
				subfolders = append(subfolders, Subfolder{string(record[nameAt : nameAt+len(name)]), record[typeAt] == link})
			}
			record = record[size:]
		}
	}
}
