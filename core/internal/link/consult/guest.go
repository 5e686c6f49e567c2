package consult

import (
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/fspath"
)

// This file decides whether the shim is a guest in a recursive project.

// IsRecursive reports whether a makefile has a hand-written call: by its reading if there is one, and else by its text.
func IsRecursive(text func() *scan.Outline, reading *rules.Set) bool {
	if reading != nil {
		return reading.CallsMake()
	}
	return text().Calls()
}

// IsGuest reports whether the project was not written for the shim: it has no marker, and the top
// of the build or of the project has a hand-written call. Such a project is not searched for computed names.
func (c *Chooser) IsGuest() bool {
	if c.isGuest == nil {
		isGuest := !c.Project.Marked && c.hasRecursiveTop()
		c.isGuest = &isGuest
	}
	return *c.isGuest
}

func (c *Chooser) hasRecursiveTop() bool {
	top := c.Project.Top
	textOf := func(p *project.Place) func() *scan.Outline {
		return func() *scan.Outline { return c.Outline(p) }
	}
	if IsRecursive(textOf(top), c.TopRules) {
		return true
	}
	root := c.Project.At(c.Project.Root)
	if root != nil && root != top && IsRecursive(textOf(root), nil) {
		return true
	}
	// A make that is called with -f is a helper of the folder's usual makefile.
	usual := project.Makefile(top.Dir)
	isHelper := c.Called && usual != "" && usual != c.Makefiles[0]
	return isHelper && IsRecursive(func() *scan.Outline { return c.outlineAlone(fspath.Child(top.Dir, usual)) }, nil)
}
