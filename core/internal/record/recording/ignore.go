package recording

import (
	"cmp"
	"os"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/globs"
	"autorecurse/core/internal/sys/marker"
)

// toolsOwn are the files that tools share in a safe way, and that are no input of a recipe.
var toolsOwn = slices.Concat(marker.Repositories, []string{".cache", ".ccache", "__pycache__", "autom4te.cache", "CMakeFiles/Progress", "CMakeFiles/*/cmake_clean_target.cmake"})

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

// Ignorer returns the test for the files that an audit leaves out: those outside its folders, a cache, and what a glob matches or lies below a match.
func (r *Recording) Ignorer(ignored globs.List) func(file string) bool {
	ignored = slices.Concat(ignored, toolsOwn)
	matches := func(file string) bool { return ignored.Matches(fspath.Rel(r.Here, file)) || ignored.Matches(file) }
	compilerCache, _ := observe.PhysicalDir(cmp.Or(os.Getenv("CCACHE_DIR"), r.cacheDir))
	known := map[string]bool{}
	var ignoresFolder func(dir string) bool
	ignoresFolder = func(dir string) bool {
		if slices.Contains(r.folders, dir) {
			return false
		}
		if _, isKnown := known[dir]; !isKnown {
			known[dir] = dir == compilerCache || matches(dir) || isCache(dir) || ignoresFolder(fspath.Parent(dir))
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
		return matches(file) || isAutotoolsScript(file) || ignoresFolder(fspath.Parent(file))
	}
}
