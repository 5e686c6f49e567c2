package consult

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

// NothingNested reports whether the text shows that no name of the top can be another makefile's to build.
func (c *Chooser) NothingNested(goals []string) bool {
	pieces, ok := c.Outline(c.top()).Names()
	if !ok {
		return false
	}
	dirs := []string{c.top().Dir}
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
	return !c.mayMissAFile(goals) && !slices.ContainsFunc(dirs, c.hasLinkToFile) && !c.othersMayBuildIn(dirs, mentions)
}

// folderNamedIn returns the folder that a piece of a name leads to, if that is surely the top's own.
func (c *Chooser) folderNamedIn(piece string) (dir string, stays bool) {
	if strings.Contains(piece, "..") || strings.HasPrefix(piece, "~") || strings.HasPrefix(piece, "-l") {
		return "", false
	}
	spelled, _ := path.Split(piece)
	if spelled == "" {
		return c.top().Dir, true
	}
	if fspath.IsAbs(spelled) || strings.ContainsAny(spelled, `$%*?[()\`) {
		return "", false
	}
	dir = c.Project.Path(c.top().Dir, spelled)
	// Other pieces may be joined to this one, so no makefile may lie below it either.
	return dir, fspath.Within(c.top().Dir, dir) && c.holdsOnlyFiles(dir) && c.Project.Above(dir)[0] == c.top()
}

// holdsOnlyFiles is false for a folder in which a makefile is, may be further down, or may yet arrive.
func (c *Chooser) holdsOnlyFiles(dir string) bool {
	if dir == c.top().Dir {
		return len(c.Project.Below(dir)) == 1
	}
	names := c.Seen.List(dir)
	return len(names) > 0 && len(names.Folders()) == 0 && c.makefileIn(dir) == "" && !names.Has("Makefile.in")
}

// hasLinkToFile reports whether a name in dir may stand for a file of another folder.
func (c *Chooser) hasLinkToFile(dir string) bool {
	for name, mode := range c.Seen.ListOnly(dir, observe.EndingIn()) {
		if mode&fs.ModeSymlink != 0 {
			if target, _ := c.Project.Follow(fspath.Child(dir, name)); fspath.Parent(target) != dir {
				return true
			}
		}
	}
	return false
}

// othersMayBuildIn reports whether another makefile may have a rule for a file in one of the folders.
func (c *Chooser) othersMayBuildIn(dirs []string, mentions func(name string) bool) bool {
	ancestors := c.Project.Above(c.top().Dir)[1:]
	if c.SearchesComputedNames() {
		mayBuildBelow := func(p *project.Place) bool { return c.Outline(p).MayBuildBelow() }
		hasTargets := func(p *project.Place) bool { return len(c.Outline(p).Targets()) > 0 }
		return slices.ContainsFunc(ancestors, mayBuildBelow) || len(c.Computers()) > 0 || slices.ContainsFunc(c.foreign, hasTargets)
	}
	var spelled []spelling
	for _, place := range ancestors {
		spelled = append(spelled, c.spelledBy(place)...)
	}
	if !c.Called {
		for _, list := range c.spelledOutside() {
			spelled = append(spelled, list...)
		}
	}
	return slices.ContainsFunc(spelled, func(s spelling) bool {
		return s.Place != c.top() && slices.ContainsFunc(dirs, func(dir string) bool { return c.mayLandIn(s, dir, mentions) })
	})
}

func (c *Chooser) mayLandIn(s spelling, dir string, mentions func(name string) bool) bool {
	if !strings.Contains(s.name, "%") {
		if s.dir == "" {
			return mentions(s.name) || c.Project.Exists(fspath.Child(dir, s.name))
		}
		// A function may compute the name, and an implicit rule may need the file for another of its stem.
		stem, _, _ := strings.Cut(s.name, ".")
		return s.dir == dir && (mentions(stem) || mentions("$") || mentions("%") || mentions("*"))
	}
	if !fspath.Within(s.dir, dir) {
		return false
	}
	_, suffix, _ := strings.Cut(s.name, "%")
	for name := range c.Seen.List(dir) {
		if c.covers(s, fspath.Child(dir, name)) {
			return true
		}
	}
	return suffix != "" && mentions(suffix)
}

// mayMissAFile reports whether the text plainly needs a file that is absent and
// has no rule. Any makefile may be its builder, under a name that it computes.
func (c *Chooser) mayMissAFile(goals []string) bool {
	isMissing := func(name string) bool { return !c.Project.Exists(c.Project.Path(c.top().Dir, name)) }
	return !c.SearchesComputedNames() && slices.ContainsFunc(c.Outline(c.top()).WithoutRule(goals), isMissing)
}
