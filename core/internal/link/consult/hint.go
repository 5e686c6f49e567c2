package consult

import (
	"slices"
	"strings"

	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// Way leads to the makefile that may build a missing file but is out of reach.
// It is found by text, so that makefile's $(shell) calls do not run.
type Way struct {
	File, Builder string
	Gaps          []string // the makefiles that the way lacks
}

// Remedy tells a user in the folder here how to open the way.
func (w Way) Remedy(here string) string {
	var makefiles []string
	for _, gap := range w.Gaps {
		makefiles = append(makefiles, fspath.Rel(here, gap))
	}
	return "put an empty file " + marker.Project + " at the project's root, or put an empty makefile at " + strings.Join(makefiles, " and ")
}

// WayAbove is for a file outside the project. It has no gaps if the project could not grow that far.
func (c *Chooser) WayAbove(file string) Way {
	var between []string
	common := c.Project.Root
	for !fspath.Within(common, file) {
		if project.IsRepository(common) || fspath.Parent(common) == fspath.Parent(fspath.Parent(common)) {
			return Way{}
		}
		common = fspath.Parent(common)
		between = append(between, common)
	}
	w := c.WayDown(common, file)
	if len(between) == 0 || w.Builder == "" || !project.Trusts(c.top().Dir, w.Builder) {
		return Way{}
	}
	for _, dir := range between {
		if makefile := c.MakefileIn(dir); makefile != "" && !project.Trusts(c.top().Dir, makefile) {
			return Way{}
		} else if makefile == "" && dir != common {
			w.Gaps = append(w.Gaps, fspath.Child(dir, "Makefile"))
		}
	}
	return w
}

// WayDown looks for the builder of a file in the folder from and below. From is no root.
func (c *Chooser) WayDown(from, file string) Way {
	w := Way{File: file}
	for dir := fspath.Parent(file); fspath.Within(from, dir); dir = fspath.Parent(dir) {
		switch makefile := c.MakefileIn(dir); {
		case c.Seen.Markers(dir).Has(marker.Ignore):
			return Way{}
		case makefile == "" && w.Builder != "":
			w.Gaps = slices.Insert(w.Gaps, 0, fspath.Child(dir, "Makefile"))
		case makefile != "" && w.Builder == "" && c.outlineAlone(makefile).MayBuild(fspath.Rel(dir, file)):
			w.Builder = makefile
		}
	}
	return w
}

// MakefileIn returns the path of the makefile in dir, whether or not the project reaches it.
func (c *Chooser) MakefileIn(dir string) string {
	if i := slices.IndexFunc(marker.Makefiles, c.Seen.Markers(dir).Has); i >= 0 {
		return fspath.Child(dir, marker.Makefiles[i])
	}
	return ""
}
