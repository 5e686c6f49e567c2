package recording

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// toolsOwn are the files that tools share in a safe way, and that are no input of a recipe.
var toolsOwn = slices.Concat(marker.Repositories, []string{".cache", ".ccache", "__pycache__", "autom4te.cache", "CMakeFiles/Progress"})

// autotoolsScripts are run by the rules that automake writes, where no maintainer can name them.
var autotoolsScripts = []string{"libtool", "config.status", "ar-lib", "compile", "depcomp", "install-sh", "mdate-sh", "missing", "mkinstalldirs", "test-driver", "ylwrap"}

func isAutotoolsScript(file string) bool {
	if !slices.Contains(autotoolsScripts, path.Base(file)) {
		return false
	}
	text, _ := observe.Text(file)
	return slices.ContainsFunc([]string{"config.status", "scriptversion="}, func(mark string) bool { return strings.Contains(text, mark) })
}

// isCache recognises the tag that many tools leave, and Go's build and module caches.
func isCache(dir string) bool {
	return slices.ContainsFunc([]string{"CACHEDIR.TAG", "trim.txt", "cache/download"}, func(name string) bool { return observe.Exists(fspath.Child(dir, name)) })
}

// CheckGlobs refuses a malformed glob.
func CheckGlobs(globs []string) error {
	for _, glob := range globs {
		if _, err := path.Match(glob, ""); err != nil {
			return fmt.Errorf("%q is no glob; close its [ or quote it with a backslash", glob)
		}
	}
	return nil
}

// Ignorer returns the test for the files that an audit leaves out: those outside its folders, a cache, and what a glob matches or lies below a match.
func (r *Recording) Ignorer(globs []string) func(file string) bool {
	globs = slices.Concat(globs, toolsOwn)
	compilerCache, _ := observe.PhysicalDir(cmp.Or(os.Getenv("CCACHE_DIR"), r.cacheDir))
	known := map[string]bool{}
	var ignoresFolder func(dir string) bool
	ignoresFolder = func(dir string) bool {
		if slices.Contains(r.folders, dir) {
			return false
		}
		if _, isKnown := known[dir]; !isKnown {
			known[dir] = dir == compilerCache || r.matches(globs, dir) || isCache(dir) || ignoresFolder(fspath.Parent(dir))
		}
		return known[dir]
	}
	return func(file string) bool {
		if !r.lies(file) {
			return true
		}
		if !observe.IsFile(file) {
			return ignoresFolder(file)
		}
		return r.matches(globs, file) || isAutotoolsScript(file) || ignoresFolder(fspath.Parent(file))
	}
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
