package fragments

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/locate/marker"
	"autorecurse/core/internal/store/observe"
)

// addDepfiles includes those of a tree of plain fragments, less any that a fragment
// has included. Make copies MAKEFILE_LIST for each include, so it is kept short meanwhile.
func (g *generator) addDepfiles(top *rulesFile, includes bool) {
	g.Line("ar.makefiles := $(MAKEFILE_LIST)")
	if includes {
		g.Line("$(foreach f,$(filter %%.d,$(MAKEFILE_LIST:./%%=%%)),$(eval ar.included.$$f := 1))")
	}
	for _, r := range top.all() {
		files := strings.Join(g.depfiles(r.dir), " ")
		if files == "" {
			continue
		}
		if includes {
			files = "$(foreach f," + files + ",$(if $(ar.included.$f),,$f))"
		}
		g.Line("MAKEFILE_LIST :=\n-include %s", files)
	}
	g.Line("MAKEFILE_LIST := $(ar.makefiles)")
}

// depfiles finds what compilers wrote in a fragment's folder and in its
// subfolders without fragments. A name must match a C file or an output, since
// D sources and configuration folders end in ".d" too.
func (g *generator) depfiles(dir string) []string {
	var found []string
	own := g.seen.List(path.Join(g.Sources, dir))
	add := func(dir string, names observe.Listing) {
		for name, mode := range names {
			stem, ok := strings.CutSuffix(name, ".d")
			if !ok || !mode.IsRegular() {
				continue
			}
			stem = strings.TrimPrefix(stem, ".")
			matches := strings.HasSuffix(stem, ".o") || names.Has(stem) || slices.ContainsFunc([]string{".c", ".cc", ".cpp", ".cxx", ".S"}, func(suffix string) bool {
				return names.Has(stem+suffix) || own.Has(stem+suffix)
			})
			if file := path.Join(dir, name); matches && checkFolder(file) == nil {
				found = append(found, file)
			}
		}
	}
	add(dir, own)
	for _, name := range own.Folders() {
		if sub := path.Join(dir, name); name != ".git" && !slices.ContainsFunc(marker.BuildFiles, g.list(sub).Has) {
			add(sub, g.seen.List(path.Join(g.Sources, sub)))
		}
	}
	slices.Sort(found)
	return found
}
