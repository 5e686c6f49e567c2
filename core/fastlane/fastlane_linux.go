package fastlane

import (
	"syscall"
	"unsafe"

	"autorecurse/core/internal/marker"
)

var buffer [4096]byte

func init() {
	argv := arguments()
	if len(argv) == 0 || argv[0] != "make" && !hasSuffix(argv[0], "/make") {
		return
	}
	env := syscall.Environ()
	// A wrapper that calls back arrives at the same depth, and is for core to handle.
	depth := get(env, "MAKELEVEL") + "/" + get(env, "MAKE_RESTARTS")
	if hasPrefix(get(env, "AUTORECURSE_VIA")+",", depth+",") || contains(get(env, "MAKEFLAGS")+get(env, "GNUMAKEFLAGS"), "AUTORECURSE") ||
		get(env, "AUTORECURSE_MAKE")+get(env, "AUTORECURSE_DEBUG")+get(env, "AUTORECURSE_READING") != "" {
		return
	}
	dir, ok := executionDirectory(argv[1:])
	if !ok || get(env, "AUTORECURSE") != "0" && !standsAlone(dir, get(env, "MAKELEVEL")) {
		return
	}
	if real := nextMake(get(env, "PATH")); real != "" {
		_ = syscall.Exec(real, argv, set(env, "AUTORECURSE_VIA", depth))
	}
}

// arguments reads what package os, which is not yet initialised, would call Args.
func arguments() (argv []string) {
	fd, err := syscall.Open("/proc/self/cmdline", syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return nil
	}
	defer syscall.Close(fd)
	n, err := syscall.Read(fd, buffer[:])
	if err != nil || n == len(buffer) {
		return nil
	}
	for text := string(buffer[:n]); text != ""; {
		var arg string
		arg, text = cut(text, 0)
		argv = append(argv, arg)
	}
	return argv
}

// executionDirectory understands goals, variables, one -C and flags without values.
func executionDirectory(args []string) (dir string, ok bool) {
	for i := 0; i < len(args); i++ {
		switch arg := args[i]; {
		case contains(arg, "...") || contains(arg, "AUTORECURSE"):
			return "", false
		case arg == "-C" && dir == "" && i+1 < len(args) && args[i+1] != "" && args[i+1][0] != '~':
			i++
			dir = args[i]
		case hasPrefix(arg, "-") && arg != "--no-print-directory":
			for j := 1; j < len(arg); j++ {
				if !contains("BeijknqrRsStw0123456789", arg[j:j+1]) {
					return "", false
				}
			}
		}
	}
	if dir == "" {
		dir = "."
	}
	return dir, true
}

// standsAlone reports whether dir has a makefile and no other folder can matter to it.
func standsAlone(dir, level string) bool {
	makefile := first(dir, marker.Makefiles)
	called := level != "" && level[0] > '0' && level[0] <= '9'
	return makefile != "" && (called || first(dir+"/..", marker.Makefiles) == "") && !hasNested(dir) && !namesAMakefile(makefile)
}

func first(dir string, names []string) string {
	for _, name := range names {
		if syscall.Access(dir+"/"+name, syscall.F_OK) == nil {
			return dir + "/" + name
		}
	}
	return ""
}

func hasNested(dir string) bool {
	fd, err := syscall.Open(dir, syscall.O_RDONLY|syscall.O_DIRECTORY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return true
	}
	defer syscall.Close(fd)
	const sizeAt, typeAt, nameAt = 16, 18, 19 // in struct linux_dirent64
	for {
		n, err := syscall.ReadDirent(fd, buffer[:])
		if n <= 0 {
			return err != nil
		}
		for entry := buffer[:n]; len(entry) > 0; {
			size := *(*uint16)(unsafe.Pointer(&entry[sizeAt]))
			if entry[typeAt] != syscall.DT_REG {
				if name, _ := cut(string(entry[nameAt:size]), 0); name != "." && name != ".." && first(dir+"/"+name, marker.BuildFiles) != "" {
					return true
				}
			}
			entry = entry[size:]
		}
	}
}

// namesAMakefile reports whether the text may generate a nested makefile.
func namesAMakefile(path string) bool {
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_NONBLOCK|syscall.O_CLOEXEC, 0)
	if err != nil {
		return true
	}
	defer syscall.Close(fd)
	const overlap = len("/GNUmakefile")
	for offset := 0; ; offset += len(buffer) - overlap {
		n, err := syscall.Pread(fd, buffer[:], int64(offset))
		if err != nil {
			return true
		}
		text := unsafe.String(&buffer[0], n)
		for _, name := range marker.Makefiles {
			if contains(text, "/"+name) {
				return true
			}
		}
		if n < len(buffer) {
			return false
		}
	}
}

// nextMake returns the second make on PATH, if the first is this binary and the second too small to be a shim.
func nextMake(path string) string {
	var self, found syscall.Stat_t
	if syscall.Stat("/proc/self/exe", &self) != nil {
		return ""
	}
	for passedSelf := false; path != ""; {
		var dir string
		if dir, path = cut(path, ':'); !hasPrefix(dir, "/") {
			return ""
		}
		switch {
		case syscall.Stat(dir+"/make", &found) != nil:
		case found.Dev == self.Dev && found.Ino == self.Ino:
			passedSelf = true
		case passedSelf && found.Size < 1<<20:
			return dir + "/make"
		default:
			return ""
		}
	}
	return ""
}
