package observe

import (
	"path"
	"strings"

	"autorecurse/core/internal/sys/fspath"
)

// AsOnDisk spells the last part of a path as its folder lists it. On a disk that ignores
// case, "Lib" and "lib" must give one folder, with one lock.
func AsOnDisk(file string) string {
	named := fspath.Of(file)
	if named.Name == "" || !Exists(file) {
		return file
	}
	listing := readListing(named.Dir)
	if listing.Has(named.Name) {
		return file
	}
	for name := range listing {
		if strings.EqualFold(name, named.Name) {
			return fspath.Child(named.Dir, name)
		}
	}
	return file
}

// wholeAsOnDisk does so for each part of an absolute path.
func wholeAsOnDisk(file string) string {
	if parent := fspath.Parent(file); parent != file {
		return AsOnDisk(fspath.Child(wholeAsOnDisk(parent), path.Base(file)))
	}
	return file
}
