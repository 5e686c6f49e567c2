package recording

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"slices"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// toolsOwn are the files that tools share in a safe way, and that are no input of a recipe.
var toolsOwn = []string{".git", ".ccache", "__pycache__", "autom4te.cache", "CMakeFiles/Progress"}

// CheckGlobs refuses a malformed glob.
func CheckGlobs(globs []string) error {
	for _, glob := range globs {
		if _, err := path.Match(glob, ""); err != nil {
			return fmt.Errorf("%q is no glob; close its [ or quote it with a backslash", glob)
		}
	}
	return nil
}

// Ignorer returns the test for the files that an audit leaves out: a cache, and what a glob matches or lies below a match.
func (r *Recording) Ignorer(globs []string) func(file string) bool {
	globs = slices.Concat(globs, toolsOwn)
	compilerCache, _ := observe.PhysicalDir(cmp.Or(os.Getenv("CCACHE_DIR"), r.cacheDir))
	known := map[string]bool{}
	var ignores func(file string) bool
	ignores = func(file string) bool {
		_, isKnown := known[file]
		if !isKnown && file != r.Root && fspath.Within(r.Root, file) {
			isCache := file == compilerCache || observe.Exists(file+"/CACHEDIR.TAG")
			known[file] = isCache || ignores(fspath.Parent(file)) || r.matches(globs, file)
		}
		return known[file]
	}
	return ignores
}

func (r *Recording) matches(globs []string, file string) bool {
	names := []string{fspath.Rel(r.Here, file), path.Base(file), path.Base(fspath.Parent(file)) + "/" + path.Base(file)}
	for _, glob := range globs {
		for _, name := range names {
			if matches, _ := path.Match(path.Clean(glob), name); matches {
				return true
			}
		}
	}
	return false
}
