package linker

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// This file spares the top makefile a reading, which would run its $(shell) calls once more.

// textShowsNothingNested reports whether no name of the top can be another makefile's to build.
func (l *linker) textShowsNothingNested() bool {
	// Make may remake a makefile, and then restart without the shim.
	mayRestartAlone := l.OwnIncludes && (l.outlineOf(l.top).Includes || l.outlineOf(l.top).Lists(l.top.makefile))
	if mayRestartAlone || l.Top.Setting.Evaluates() {
		return false
	}
	l.sensed["MAKEFILES"] = true
	pieces, ok := l.outlineOf(l.top).Names()
	if !ok {
		return false
	}
	dirs := []string{l.top.Dir}
	for _, piece := range slices.Concat(pieces, l.Top.Goals, l.Top.Makefiles) {
		dir, stays := l.folderNamedIn(piece)
		if !stays {
			return false
		}
		if !slices.Contains(dirs, dir) {
			dirs = append(dirs, dir)
		}
	}
	mentions := func(name string) bool {
		return slices.ContainsFunc(slices.Concat(pieces, l.Top.Goals), func(piece string) bool { return strings.Contains(piece, name) })
	}
	return !l.mayMissAFile() && !slices.ContainsFunc(dirs, l.hasLinkToFile) && !l.othersMayBuildIn(dirs, mentions)
}

// folderNamedIn returns the folder that a piece of a name leads to, if that is surely the top's own.
func (l *linker) folderNamedIn(piece string) (dir string, stays bool) {
	if strings.Contains(piece, "..") || strings.HasPrefix(piece, "~") || strings.HasPrefix(piece, "-l") {
		return "", false
	}
	spelled, _ := path.Split(piece)
	if spelled == "" {
		return l.top.Dir, true
	}
	if fspath.IsAbs(spelled) || strings.ContainsAny(spelled, `$%*?[()\`) {
		return "", false
	}
	dir = l.top.path(spelled)
	// Other pieces may be joined to this one, so no makefile may lie below it either.
	return dir, fspath.Within(l.top.Dir, dir) && l.holdsOnlyFiles(dir) && l.project.Above(dir)[0] == l.top.Place
}

// holdsOnlyFiles is false for a folder in which a makefile is, may be further down, or may yet arrive.
func (l *linker) holdsOnlyFiles(dir string) bool {
	if dir == l.top.Dir {
		return len(l.project.Below(dir)) == 1
	}
	names := l.seen.List(dir)
	return len(names) > 0 && len(names.Folders()) == 0 && l.makefileIn(dir) == "" && !names.Has("Makefile.in")
}

// hasLinkToFile reports whether a name in dir may stand for a file of another folder.
func (l *linker) hasLinkToFile(dir string) bool {
	for name, mode := range l.seen.ListOnly(dir, observe.EndingIn()) {
		if mode&fs.ModeSymlink != 0 {
			if target, _ := l.project.Follow(fspath.Child(dir, name)); fspath.Parent(target) != dir {
				return true
			}
		}
	}
	return false
}

// othersMayBuildIn reports whether another makefile may have a rule for a file in one of the folders.
func (l *linker) othersMayBuildIn(dirs []string, mentions func(name string) bool) bool {
	ancestors := l.project.Above(l.top.Dir)[1:]
	if l.searchesComputedNames() {
		return slices.ContainsFunc(ancestors, func(p *project.Place) bool { return l.outlineOf(l.folderAt(p)).MayBuildBelow() }) ||
			slices.ContainsFunc(l.everyFolder(), func(f *folder) bool { return f != l.top && l.mayBuildOutside(f) })
	}
	var spelled []spelling
	for _, place := range ancestors {
		spelled = append(spelled, l.spelledBy(l.folderAt(place))...)
	}
	if !l.Called {
		for _, list := range l.spelledOutside() {
			spelled = append(spelled, list...)
		}
	}
	return slices.ContainsFunc(spelled, func(s spelling) bool {
		return s.folder != l.top && slices.ContainsFunc(dirs, func(dir string) bool { return l.mayLandIn(s, dir, mentions) })
	})
}

func (l *linker) mayLandIn(s spelling, dir string, mentions func(name string) bool) bool {
	if !strings.Contains(s.name, "%") {
		if s.dir == "" {
			return mentions(s.name) || l.project.Exists(fspath.Child(dir, s.name))
		}
		// A function may compute the name, and an implicit rule may need the file for another of its stem.
		stem, _, _ := strings.Cut(s.name, ".")
		return s.dir == dir && (mentions(stem) || mentions("$") || mentions("%") || mentions("*"))
	}
	if !fspath.Within(s.dir, dir) {
		return false
	}
	_, suffix, _ := strings.Cut(s.name, "%")
	for name := range l.seen.List(dir) {
		if l.covers(s, fspath.Child(dir, name)) {
			return true
		}
	}
	return suffix != "" && mentions(suffix)
}

// mayMissAFile reports whether the text plainly needs a file that is absent and
// has no rule. Any makefile may be its builder, under a name that it computes.
func (l *linker) mayMissAFile() bool {
	if l.searchesComputedNames() {
		return false // that search covers it
	}
	return slices.ContainsFunc(l.outlineOf(l.top).WithoutRule(l.Top.Goals), func(name string) bool { return !l.top.Exists(name) })
}
