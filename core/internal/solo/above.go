package solo

import (
	"autorecurse/core/internal/bare"
	"autorecurse/core/internal/marker"
)

// missesFileAbove reports whether the text spells out a missing file, such as
// ../lib/libz.a, and a makefile on its path mentions it. That one is out of reach.
func (h *hints) missesFileAbove() bool {
	if len(h.above) == 0 {
		return false
	}
	for _, name := range marker.Repositories {
		if bare.Exists(h.dir + "/" + name) {
			return false
		}
	}
	for _, name := range h.above {
		if !bare.Contains(name, "$") && !bare.Contains(name, "%") && !bare.Contains(name, "*") && !bare.Exists(h.dir+"/"+name) && h.mentionedOnPath(name) {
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
	stem, _ := bare.Cut(name[start:], '.')
	if len(stem) > len("lib") && bare.HasPrefix(stem, "lib") {
		stem = stem[len("lib"):]
	}
	for _, dir := range dirs {
		for _, makefile := range marker.Makefiles {
			if stem != "" && bare.Contains(bare.Read(dir+makefile, longestText), stem) {
				return true
			}
		}
	}
	return false
}
