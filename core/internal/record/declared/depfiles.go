package declared

import (
	"path"
	"strings"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

type edge struct{ dir, target, prereq string }

// depfiles knows which edges were not there yet while the build ran.
type depfiles struct {
	// makefiles holds the paths of all that the make includes.
	makefiles map[string]bool
	// isNew counts the edges in the depfiles that the build has written and that make had not read.
	isNew map[edge]int
	// defers holds the folders whose makefiles take in the compiler's depfiles on their next run, as CMake's do.
	defers map[string]bool
}

func findDepfiles(linked linker.Result, m Make) depfiles {
	d := depfiles{map[string]bool{}, map[edge]int{}, map[string]bool{}}
	for dir, read := range linked.Readings {
		for _, include := range read.Makefiles {
			file := path.Clean(fspath.Join(dir, include.Name))
			d.makefiles[file] = true
			if path.Base(file) == "compiler_depend.make" {
				d.defers[dir] = true
			}
			if m.Written[file] && !m.Read[file] {
				eachEdge(file, func(target, prereq string) { d.isNew[edge{dir, target, prereq}]++ })
			}
		}
	}
	return d
}

// takeNew reports whether an edge is new. Make lists it once more if a makefile has it too.
func (d depfiles) takeNew(e edge) bool {
	if d.isNew[e] == 0 {
		return false
	}
	d.isNew[e]--
	return true
}

func (d depfiles) laterNeeds(dir, target string) (paths []string) {
	if d.defers[dir] {
		eachEdge(target+".d", func(_, prereq string) { paths = append(paths, path.Clean(fspath.Join(dir, prereq))) })
	}
	return paths
}

func eachEdge(depfile string, visit func(target, prereq string)) {
	text, _ := observe.Text(depfile)
	lines, _ := makefile.Depfile(text)
	for _, line := range lines {
		for target := range strings.FieldsSeq(line.Targets) {
			for prereq := range strings.FieldsSeq(line.Prereqs) {
				visit(fspath.TrimDot(target), fspath.TrimDot(prereq))
			}
		}
	}
}
