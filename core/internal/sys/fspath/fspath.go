// Package fspath works on clean absolute paths with forward slashes, the one
// form that make and every supported system accept. It touches no file.
package fspath

import (
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
)

// Path is a file, split so that files of one folder share its string.
type Path struct{ Dir, Name string }

// Of splits an absolute path. A root has an empty name.
func Of(path string) Path {
	i := strings.LastIndexByte(path, '/')
	if i <= len(filepath.VolumeName(path)) {
		return Path{path[:i+1], path[i+1:]}
	}
	return Path{path[:i], path[i+1:]}
}

func (p Path) String() string { return Child(p.Dir, p.Name) }

// Child appends a relative name to dir, without cleaning it.
func Child(dir, name string) string {
	if name == "" || strings.HasSuffix(dir, "/") {
		return dir + name
	}
	return dir + "/" + name
}

// Parent returns the folder above; a root is its own parent.
func Parent(path string) string { return Of(path).Dir }

// IsAbs also counts a Windows path that starts at the root of the current drive.
func IsAbs(name string) bool { return strings.HasPrefix(name, "/") || filepath.IsAbs(name) }

// Join returns the path that opens name from dir. It keeps "..", which only
// the file system can resolve.
func Join(dir, name string) string {
	name = filepath.ToSlash(name)
	switch {
	case filepath.IsAbs(name):
		return name
	case IsAbs(name):
		return filepath.VolumeName(dir) + name
	}
	return Child(dir, name)
}

// Within reports whether path is dir or lies below it.
func Within(dir, path string) bool {
	return strings.HasPrefix(path, dir) && (len(path) == len(dir) || path[len(dir)] == '/' || strings.HasSuffix(dir, "/"))
}

// Rel spells path as seen from dir, or leaves it absolute on another drive.
func Rel(dir, path string) string {
	if len(path) > len(dir) && Within(dir, path) {
		return strings.TrimPrefix(path[len(dir):], "/")
	}
	rel, err := filepath.Rel(dir, path)
	if err != nil {
		return path
	}
	return filepath.ToSlash(rel)
}

// TrimDot removes the leading "./" that make removes from every name.
func TrimDot(name string) string {
	for len(name) > 2 && strings.HasPrefix(name, "./") {
		rest := strings.TrimLeft(name[2:], "/")
		if rest == "" {
			break
		}
		name = rest
	}
	return name
}

// MayIgnoreCase says that the system's usual disks take "Lib" for "lib".
const MayIgnoreCase = runtime.GOOS == "darwin" || runtime.GOOS == "windows"

// Printable quotes the characters of a name that a terminal would act on.
func Printable(name string) string {
	quoted := strconv.Quote(name)
	return quoted[1 : len(quoted)-1]
}
