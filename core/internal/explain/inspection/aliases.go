package inspection

import (
	"os"
	"path"
	"path/filepath"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// Aliases returns a path and each that its links lead to, even if the last is gone.
func Aliases(file string) []string {
	const mostLinks = 40
	paths := []string{file}
	for len(paths) < mostLinks {
		target, err := os.Readlink(file)
		if err != nil {
			break
		}
		file = path.Clean(fspath.Join(fspath.Parent(file), filepath.ToSlash(target)))
		if dir, err := observe.PhysicalDir(fspath.Parent(file)); err == nil {
			file = fspath.Child(dir, path.Base(file))
		}
		paths = append(paths, file)
	}
	return paths
}
