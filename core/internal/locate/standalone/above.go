package standalone

import (
	"autorecurse/core/internal/locate/marker"
	"autorecurse/core/internal/sys/preinit"
)

// missesFileAbove reports whether the text spells out a missing file, such as
// ../lib/libz.a, and a makefile on its path mentions it. That one is out of reach.
func (h *hints) missesFileAbove() bool {
	if len(h.above) == 0 {
		return false
	}
	for _, name := range marker.Repositories {
		if preinit.Exists(h.dir + "/" + name) {
			return false
		}
	}
	for _, name := range h.above {
		if !preinit.Contains(name, "$") && !preinit.Contains(name, "%") && !preinit.Contains(name, "*") && !preinit.Exists(h.dir+"/"+name) && h.mentionedOnPath(name) {
			return true
		}
	}
	return false
}

func (h *hints) mentionedOnPath(name string) bool {
	var dirs []string
	start := 0
	for i := range len(name) {
		if name[i] == '/' {
			dirs, start = append(dirs, h.dir+"/"+name[:i+1]), i+1
		}
	}
	// The makefile may add the rest, as in lib$(NAME).a.
	stem, _ := preinit.Cut(name[start:], '.')
	if len(stem) > len("lib") && preinit.HasPrefix(stem, "lib") {
		stem = stem[len("lib"):]
	}
	for _, dir := range dirs {
		for _, makefile := range marker.Makefiles {
			if stem != "" && preinit.Contains(preinit.Read(dir+makefile, longestText), stem) {
				return true
			}
		}
	}
	return false
}
