package trace

import (
	"slices"

	"autorecurse/core/internal/sys/fspath"
)

var (
	systemFolders = []string{"/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/etc", "/nix/store", "/gnu/store"}
	sourceFolders = []string{"/usr/src", "/usr/local/src"}
)

// IsSystems reports whether a file belongs to the system. No makefile is expected to name those.
func IsSystems(file string) bool {
	holds := func(dir string) bool { return fspath.Within(dir, file) }
	return slices.ContainsFunc(systemFolders, holds) && !slices.ContainsFunc(sourceFolders, holds)
}
