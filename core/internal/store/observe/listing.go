package observe

import (
	"io/fs"
	"os"
	"slices"
	"strings"

	"autorecurse/core/internal/locate/marker"
	"autorecurse/core/internal/store/digest"
)

// Listing holds the names in a folder with their types. It is nil for a folder
// that cannot be read.
type Listing map[string]fs.FileMode

func readListing(dir string) Listing {
	folder, err := openFolder(dir)
	if err != nil {
		return nil
	}
	defer folder.Close()
	entries, err := folder.ReadDir(-1)
	if err != nil {
		return nil
	}
	listing := make(Listing, len(entries))
	for _, entry := range entries {
		listing[entry.Name()] = entry.Type()
	}
	return listing
}

// openFolder opens dir; the slash keeps it from waiting on a pipe of that name.
func openFolder(dir string) (*os.File, error) { return os.Open(strings.TrimSuffix(dir, "/") + "/") }

// Has reports whether the folder holds name.
func (l Listing) Has(name string) bool {
	_, ok := l[name]
	return ok
}

// Folders returns the subfolders in order, leaving out links to folders.
func (l Listing) Folders() []string {
	var names []string
	for name, mode := range l {
		if mode.IsDir() {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func isMarker(name string) bool {
	return name == marker.Ignore || slices.Contains(marker.BuildFiles, name)
}

func (l Listing) sum(kind Kind) digest.Sum {
	if l == nil {
		return digest.Of("unreadable")
	}
	sum := digest.Empty
	for name, mode := range l {
		if kind == Entries || isMarker(name) || mode.IsDir() {
			sum += digest.Of(name).AddNumber(uint64(mode))
		}
	}
	return sum
}
