package observe

import (
	"io/fs"
	"os"
	"slices"
	"strings"

	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/marker"
)

// Listing holds the names in a folder with their types. It is nil for a folder
// that cannot be read.
type Listing map[string]fs.FileMode

func readListing(dir string) Listing {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil
	}
	listing := make(Listing, len(entries))
	for _, entry := range entries {
		listing[entry.Name()] = entry.Type()
	}
	return listing
}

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
	return name == marker.Ignore || name == marker.Project || name == ".gitignore" || slices.Contains(marker.BuildFiles, name)
}

// Endings selects the files whose names have certain endings. It always selects
// what is no regular file, and SCCS's "s." files, which make finds by their start. The zero value selects everything.
type Endings string

// EndingIn selects the files with any of the endings, which hold no slash.
func EndingIn(endings ...string) Endings {
	return Endings("/" + strings.Join(slices.Compact(slices.Sorted(slices.Values(endings))), "/"))
}

func (e Endings) selects(name string, mode fs.FileMode) bool {
	for ending := range strings.SplitSeq(string(e), "/") {
		if ending != "" && strings.HasSuffix(name, ending) {
			return true
		}
	}
	return e == "" || !mode.IsRegular() || strings.HasPrefix(name, "s.")
}

func (l Listing) sum(kind Kind, only Endings) digest.Sum {
	if l == nil {
		return digest.Of("unreadable")
	}
	sum := digest.Empty
	for name, mode := range l {
		if kind == Entries && only.selects(name, mode) || kind == Markers && (isMarker(name) || mode.IsDir()) {
			sum += digest.Of(name).AddNumber(uint64(mode))
		}
	}
	return sum
}
