package nested

import (
	"os"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// RuledOutByListing reports whether no other folder can matter to a make in dir, which is its project's root.
// Args holds its goals and variables. Called says that another make started it.
// This is all that a make without nested makefiles pays for.
func RuledOutByListing(dir string, makefiles, args []string, called bool) bool {
	entries, err := os.ReadDir(dir)
	if err != nil || slices.ContainsFunc(entries, func(e os.DirEntry) bool { return !e.Type().IsRegular() && hasBuildFile(dir, e.Name()) }) {
		return false
	}
	include := func(name string) (string, bool) { return observe.Text(fspath.Join(dir, name)) }
	var text string
	for _, name := range makefiles {
		part, _ := include(name)
		text += part + "\n"
	}
	outline := scan.NewOutline(text, func(string) (string, bool) { return "", false }, include)
	names := outline.Pieces()
	for _, arg := range args {
		names = append(names, strings.FieldsFunc(arg, func(r rune) bool { return r == '=' || r == ' ' })...)
	}
	if slices.ContainsFunc(names, hasEllipsis) || slices.ContainsFunc(slices.Concat(outline.Targets(), args), isMakefileBelow) {
		return false
	}
	mayNeedOthers := !called && (leadsToMakefile(dir, entries, partsOf(names), 0) || missesFileAbove(dir, names)) || outline.Runs("git", "clone")
	// A call may build anything, so the shim would have nothing to say.
	return !mayNeedOthers || consult.IsRecursive(func() *scan.Outline { return outline }, nil)
}

func hasBuildFile(dir, subfolder string) bool {
	here := func(name string) bool { return observe.Exists(dir + "/" + name) }
	return slices.ContainsFunc(marker.BuildFiles, func(name string) bool {
		return here(subfolder+"/"+name) && !here(subfolder+"/"+marker.Ignore) && !marker.ContinuesTree(name, here)
	})
}

func hasEllipsis(name string) bool {
	return slices.Contains(strings.Split(strings.TrimRight(name, ")"), "/"), "...")
}

func isMakefileBelow(name string) bool {
	dir, base := path.Split(name)
	return dir != "" && marker.IsMakefile(base) && !strings.HasSuffix(dir, "../")
}

// partsOf returns the words that could each be one folder's name.
func partsOf(names []string) map[string]bool {
	parts := map[string]bool{}
	for part := range strings.FieldsFuncSeq(strings.Join(names, "/"), func(r rune) bool { return strings.ContainsRune(`/(){}$;\`, r) }) {
		parts[part] = true
	}
	return parts
}

// leadsToMakefile looks, in the folders that the text names, for a makefile
// that is out of reach and for the template of one that is yet to be generated.
func leadsToMakefile(dir string, entries []os.DirEntry, named map[string]bool, depth int) bool {
	const deepest = 8
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		if first, _, _ := strings.Cut(entry.Name(), " "); !entry.IsDir() || !named[first] || first[0] == '.' || depth > deepest {
			return false
		}
		sub := fspath.Child(dir, entry.Name())
		below, err := os.ReadDir(sub)
		mayArrive := err == nil && len(below) == 0 // as in a submodule that the build fetches
		hasMakefile := slices.ContainsFunc(below, func(file os.DirEntry) bool { return marker.IsMakefile(strings.TrimSuffix(file.Name(), ".in")) })
		return !observe.Exists(fspath.Child(sub, marker.Ignore)) && (hasMakefile || mayArrive || leadsToMakefile(sub, below, named, depth+1))
	})
}

// missesFileAbove reports whether the text spells out a missing file, such as
// ../lib/libz.a, that a makefile on its path may build. That one is out of reach.
func missesFileAbove(dir string, names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		if !strings.HasPrefix(name, "../") || strings.ContainsAny(name, "$%*") || observe.Exists(fspath.Child(dir, name)) || project.IsRepository(dir) {
			return false
		}
		for folder := path.Dir(name); folder != "."; folder = path.Dir(folder) {
			if project.Makefile(fspath.Child(dir, folder)) != "" {
				return true
			}
		}
		return false
	})
}
