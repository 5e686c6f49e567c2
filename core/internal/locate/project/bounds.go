package project

import (
	"os"
	"slices"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// Makefile returns the name of the makefile that make would read in dir, or "".
// It is spelled as on disk, also where the file system ignores case.
func Makefile(dir string) string {
	found := slices.DeleteFunc(slices.Clone(marker.Makefiles), func(name string) bool { return !observe.IsFile(fspath.Child(dir, name)) })
	if len(found) > 1 {
		if i := slices.IndexFunc(found, observe.New().Markers(dir).Has); i >= 0 {
			return found[i]
		}
	}
	return append(found, "")[0]
}

// IsRepository reports whether dir is the root of a checkout.
func IsRepository(dir string) bool {
	return slices.ContainsFunc(marker.Repositories, func(name string) bool { return observe.Exists(fspath.Child(dir, name)) })
}

// Repository returns the root of the checkout around dir, or "".
func Repository(dir string) string {
	for ; !IsRepository(dir); dir = fspath.Parent(dir) {
		if dir == fspath.Parent(dir) {
			return ""
		}
	}
	return dir
}

// Trusts reports whether a file belongs to the user or to the owner of the
// execution directory. Reading a makefile runs its $(shell) calls.
func Trusts(execDir, file string) bool {
	owner, ok := observe.Owner(file)
	if ok && owner != os.Geteuid() {
		dirOwner, _ := observe.Owner(execDir)
		return owner == dirOwner
	}
	return ok
}

// Marked returns the nearest folder at or above dir that has the project marker, or "".
func Marked(dir string) string {
	for root := dir; ; root = fspath.Parent(root) {
		if file := fspath.Child(root, marker.Project); observe.IsFile(file) && Trusts(dir, file) {
			return root
		}
		if root == fspath.Parent(root) || IsRepository(root) {
			return ""
		}
	}
}

// Root returns the highest folder of the project around dir.
func Root(dir string) string {
	if root := Marked(dir); root != "" {
		return root
	}
	for root := dir; ; {
		parent := fspath.Parent(root)
		name := Makefile(parent)
		if parent == root || name == "" || IsRepository(root) || !Trusts(dir, fspath.Child(parent, name)) {
			return root
		}
		root = parent
	}
}

// Ignored reports whether dir, or a folder above it, is left to plain make.
func Ignored(dir string) bool {
	for !observe.Exists(fspath.Child(dir, marker.Ignore)) {
		if fspath.Parent(dir) == dir {
			return false
		}
		dir = fspath.Parent(dir)
	}
	return true
}
