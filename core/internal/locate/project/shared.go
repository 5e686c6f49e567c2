package project

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// IsSharedInclude reports whether the Rules.mk in dir is there for makefiles below it or beside it to include, and so is no fragment.
func IsSharedInclude(seen *observe.Observer, dir string) bool {
	const deepest = 3
	var includedFrom func(folder string, depth int) bool
	includedFrom = func(folder string, depth int) bool {
		names := seen.Markers(folder)
		if folder != dir && names.Has(marker.RulesFragment) {
			return false
		}
		if i := slices.IndexFunc(marker.Makefiles, names.Has); i >= 0 && includesRules(seen, fspath.Child(folder, marker.Makefiles[i]), dir) {
			return true
		}
		return depth < deepest && slices.ContainsFunc(names.Folders(), func(name string) bool { return name[0] != '.' && includedFrom(fspath.Child(folder, name), depth+1) })
	}
	return includedFrom(dir, 0) || !IsRepository(dir) && slices.ContainsFunc(seen.Markers(fspath.Parent(dir)).Folders(), func(name string) bool {
		return includedFrom(fspath.Child(fspath.Parent(dir), name), deepest)
	})
}

// includesRules reports whether a makefile may include the Rules.mk of another folder, dir.
func includesRules(seen *observe.Observer, file, dir string) bool {
	text, _ := seen.Read(file)
	for line := range makefile.Lines(text) {
		files, _ := line.Included()
		files, _ = expand.Scope{Trusts: func(string) bool { return false }, Placeholder: expand.Unknown}.Expand(files)
		for name := range strings.FieldsSeq(files) {
			folder, base := path.Split(name)
			known := folder[strings.LastIndex(folder, expand.Unknown)+1:]
			mayBeDir := path.Clean(fspath.Join(fspath.Parent(file), folder)) == dir ||
				known != folder && (fspath.Within(dir, file) || path.Base(known) == path.Base(dir))
			if base == marker.RulesFragment && mayBeDir {
				return true
			}
		}
	}
	return false
}
