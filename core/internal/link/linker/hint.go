package linker

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/locate/marker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/scan"
	"autorecurse/core/internal/sys/fspath"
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
	return "put an empty makefile at " + strings.Join(makefiles, " and ")
}

// hint says where empty makefiles would let the walk reach the one that builds a file.
func (l *linker) hint(w Way) {
	if len(w.Gaps) > 0 {
		l.notice(fmt.Sprintf("%s may build %s but is out of reach; %s", l.literal(w.Builder), l.literal(w.File), w.Remedy(l.top.Dir)))
	}
}

// hintAbove is for a file outside the project, unless the project could not grow that far.
func (l *linker) hintAbove(file string) {
	var between []string
	common := l.Root
	for !fspath.Within(common, file) {
		if project.IsRepository(common) {
			return
		}
		if common = fspath.Parent(common); common == fspath.Parent(common) {
			return
		}
		between = append(between, common)
	}
	if len(between) == 0 {
		return
	}
	w := l.wayDown(common, file)
	if w.Builder == "" || !project.Trusts(l.top.Dir, w.Builder) {
		return
	}
	for _, dir := range between {
		if makefile := l.makefileIn(dir); makefile != "" && !project.Trusts(l.top.Dir, makefile) {
			return
		} else if makefile == "" && dir != common {
			w.Gaps = append(w.Gaps, fspath.Child(dir, "Makefile"))
		}
	}
	if len(w.Gaps) > 0 {
		l.above = append(l.above, w)
	}
	l.hint(w)
}

// wayDown looks for the builder of a file in the folder from and below. From is no root.
func (l *linker) wayDown(from, file string) Way {
	w := Way{File: file}
	for dir := fspath.Parent(file); fspath.Within(from, dir); dir = fspath.Parent(dir) {
		switch makefile := l.makefileIn(dir); {
		case l.seen.Markers(dir).Has(marker.Ignore):
			return Way{}
		case makefile == "" && w.Builder != "":
			w.Gaps = slices.Insert(w.Gaps, 0, fspath.Child(dir, "Makefile"))
		case makefile != "" && w.Builder == "" && l.mayBuild(makefile, fspath.Rel(dir, file)):
			w.Builder = makefile
		}
	}
	return w
}

func (l *linker) makefileIn(dir string) string {
	if i := slices.IndexFunc(marker.Makefiles, l.seen.Markers(dir).Has); i >= 0 {
		return fspath.Child(dir, marker.Makefiles[i])
	}
	return ""
}

func (l *linker) mayBuild(makefile, name string) bool {
	text, _ := l.seen.Read(makefile)
	outline := scan.NewOutline(text, l.given, noIncludes)
	return outline.MayBuild(name) || strings.Contains(text, path.Base(name))
}
