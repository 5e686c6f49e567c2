package nested

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// This file spares the top makefile a reading, which would run its $(shell) calls once more.

// RuledOutByText reports whether the text shows that no name of the top can be another makefile's to build.
// OwnIncludes says that the shim, not make, must remake the top's includes.
func RuledOutByText(c *consult.Chooser, top reader.Request, ownIncludes bool) bool {
	outline := c.Outline(c.Project.Top)
	mayRestartWithoutShim := ownIncludes && (outline.Includes || outline.Lists(top.Makefiles[0]))
	return !mayRestartWithoutShim && !top.Setting.Evaluates() && text{c}.namesOnlyOwnFiles(top.Goals)
}

type text struct{ *consult.Chooser }

func (c text) namesOnlyOwnFiles(goals []string) bool {
	pieces, ok := c.Outline(c.Project.Top).Names()
	if !ok {
		return false
	}
	dirs := []string{c.Project.Top.Dir}
	for _, piece := range slices.Concat(pieces, goals, c.Makefiles) {
		dir, stays := c.folderNamedIn(piece)
		if !stays {
			return false
		}
		if !slices.Contains(dirs, dir) {
			dirs = append(dirs, dir)
		}
	}
	mentions := func(name string) bool {
		return slices.ContainsFunc(slices.Concat(pieces, goals), func(piece string) bool { return strings.Contains(piece, name) })
	}
	return !c.mayMissAFile(goals) && !slices.ContainsFunc(dirs, c.hasLinkToFile) && !c.OthersMayBuildIn(dirs, mentions)
}

// folderNamedIn returns the folder that a piece of a name leads to, if that is surely the top's own.
func (c text) folderNamedIn(piece string) (dir string, stays bool) {
	if strings.Contains(piece, "..") || strings.HasPrefix(piece, "~") || strings.HasPrefix(piece, "-l") {
		return "", false
	}
	spelled, _ := path.Split(piece)
	if spelled == "" {
		return c.Project.Top.Dir, true
	}
	if fspath.IsAbs(spelled) || strings.ContainsAny(spelled, `$%*?[()\`) {
		return "", false
	}
	dir = c.Project.Path(c.Project.Top.Dir, spelled)
	// Other pieces may be joined to this one, so no makefile may lie below it either.
	return dir, fspath.Within(c.Project.Top.Dir, dir) && c.holdsOnlyFiles(dir) && c.Project.Above(dir)[0] == c.Project.Top
}

// holdsOnlyFiles is false for a folder in which a makefile is, may be further down, or may yet arrive.
func (c text) holdsOnlyFiles(dir string) bool {
	if dir == c.Project.Top.Dir {
		return len(c.Project.Below(dir)) == 1
	}
	names := c.Seen.List(dir)
	return len(names) > 0 && len(names.Folders()) == 0 && c.MakefileIn(dir) == "" && !names.Has("Makefile.in")
}

// hasLinkToFile reports whether a name in dir may stand for a file of another folder.
func (c text) hasLinkToFile(dir string) bool {
	for name, mode := range c.Seen.ListOnly(dir, observe.EndingIn()) {
		if mode&fs.ModeSymlink != 0 {
			if target, _ := c.Project.Follow(fspath.Child(dir, name)); fspath.Parent(target) != dir {
				return true
			}
		}
	}
	return false
}

// mayMissAFile reports whether the text plainly needs a file that is absent and
// has no rule. Any makefile may be its builder, under a name that it computes.
func (c text) mayMissAFile(goals []string) bool {
	isMissing := func(name string) bool { return !c.Project.Exists(c.Project.Path(c.Project.Top.Dir, name)) }
	return c.IsGuest() && slices.ContainsFunc(c.Outline(c.Project.Top).WithoutRule(goals), isMissing)
}
