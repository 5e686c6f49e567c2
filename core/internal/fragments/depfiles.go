package fragments

import (
	"os"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/marker"
)

// addDepfiles includes those of a tree of plain fragments, less any that a fragment
// has included. Make copies MAKEFILE_LIST for each include, so it is kept short meanwhile.
func (g *generator) addDepfiles(top *rulesFile, includes bool) {
	g.Line("ar.depfiles :=\nar.makefiles := $(MAKEFILE_LIST)")
	if includes {
		g.Line("$(foreach f,$(filter %%.d,$(MAKEFILE_LIST:./%%=%%)),$(eval ar.included.$$f := 1))")
	}
	for _, r := range top.all() {
		files := strings.Join(g.depfiles(r.dir), " ")
		if files == "" {
			continue
		}
		g.Line("ar.depfiles += %s", files)
		if includes {
			files = "$(foreach f," + files + ",$(if $(ar.included.$f),,$f))"
		}
		g.Line("MAKEFILE_LIST :=\n-include %s", files)
	}
	g.Line("MAKEFILE_LIST := $(ar.makefiles)")
}

// depfiles finds what compilers wrote in a fragment's folder and, at any depth, in its subfolders without fragments.
func (g *generator) depfiles(dir string) []string {
	var found []string
	names := g.seen.List(path.Join(g.Sources, dir))
	for name, mode := range names {
		file := path.Join(dir, name)
		if makefile.NamesDepfile(name) && mode.IsRegular() && checkFolder(file) == nil && isDepfile(path.Join(g.Sources, file)) {
			found = append(found, file)
		}
	}
	for _, name := range names.Folders() {
		sub := path.Join(dir, name)
		if name != "node_modules" && !slices.Contains(marker.Repositories, name) && !slices.ContainsFunc(marker.BuildFiles, g.list(sub).Has) {
			found = append(found, g.depfiles(sub)...)
		}
	}
	slices.Sort(found)
	return found
}

// isDepfile looks at a file's start. A depfile stays one, so the look is not recorded.
func isDepfile(file string) bool {
	opened, err := os.Open(file)
	if err != nil {
		return false
	}
	defer opened.Close()
	head := make([]byte, 1024)
	n, _ := opened.Read(head)
	return makefile.IsDepfileOf(file, string(head[:n]))
}
