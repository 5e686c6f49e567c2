// Package standalone decides at a glance whether a make can need the makefile of another folder.
//
// This is all that a make without nested makefiles pays for. The fast lane uses
// it, so it imports nothing that needs initialising.
package standalone

import (
	"autorecurse/core/internal/locate/marker"
	"autorecurse/core/internal/sys/preinit"
)

// StandsAlone reports whether no other folder can matter to a make in dir, which is its project's root.
// Args holds its goals and variables. Called says that another make started it.
func StandsAlone(dir string, makefiles, args []string, called bool) bool {
	subfolders, ok := preinit.List(dir, func(string) {})
	if !ok || hasNested(dir, subfolders) {
		return false
	}
	text := hints{dir: dir, called: called}
	if len(subfolders) > 0 && !called {
		text.names = map[string]bool{}
	}
	for _, arg := range args {
		text.addWords(arg)
	}
	for _, name := range makefiles {
		text.addFile(name)
	}
	// A hand-written call may build anything, so the shim would have nothing to say.
	return !text.reaches && (text.calls || !text.leadsToMakefile(dir, subfolders, 0) && !text.missesFileAbove())
}

func hasNested(dir string, subfolders []preinit.Subfolder) bool {
	here := func(name string) bool { return preinit.Exists(dir + "/" + name) }
	for _, sub := range subfolders {
		for _, name := range marker.BuildFiles {
			if here(sub.Name+"/"+name) && !here(sub.Name+"/"+marker.Ignore) && !marker.ContinuesTree(name, here) {
				return true
			}
		}
	}
	return false
}

// leadsToMakefile looks, in the folders that the text names, for a makefile
// that is out of reach and for the template of one that is yet to be generated.
func (h *hints) leadsToMakefile(dir string, subfolders []preinit.Subfolder, depth int) bool {
	const deepest = 8
	for _, sub := range subfolders {
		if first, _ := preinit.Cut(sub.Name, ' '); !h.names[first] || sub.IsLink || sub.Name[0] == '.' || depth > deepest {
			continue
		}
		found, ignored, empty := false, false, true
		below, isFolder := preinit.List(dir+"/"+sub.Name, func(file string) {
			empty = false
			stem, suffix := preinit.Cut(file, '.')
			found = found || marker.IsMakefile(stem) && (suffix == "" || suffix == "in")
			ignored = ignored || file == marker.Ignore
		})
		mayArrive := isFolder && empty && len(below) == 0 // as in a submodule that the build fetches
		if !ignored && (found || mayArrive || h.leadsToMakefile(dir+"/"+sub.Name, below, depth+1)) {
			return true
		}
	}
	return false
}
