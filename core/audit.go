package core

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/rewrite/adopt"
	"autorecurse/core/internal/rewrite/mend"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/realmake"
)

// Audit is what one build shows of the edges that its makefiles lack.
type Audit struct {
	report.Audit
	// Failed says that make has ended with an error.
	Failed bool

	query Query
	built *observed
	edges []analysis.Edge
}

// Audit builds, and compares what each recipe did with what the makefiles say. Make's output goes to
// stdout. A file is left out if a glob of ignored matches its name, or that of a folder above it.
func (q Query) Audit(ignored []string, stdout *os.File) (*Audit, error) {
	for _, glob := range ignored {
		if _, err := path.Match(glob, ""); err != nil {
			return nil, fmt.Errorf("%q is no glob; close its [ or quote it with a backslash", glob)
		}
	}
	built, err := q.observe(stdout)
	if err != nil {
		return nil, err
	}
	found := analysis.Check(built.Build, built.ignorer(ignored))
	a := &Audit{Audit: report.NewAudit(found, len(built.Recipes), built.here), Failed: built.Status != 0, query: q, built: built}
	for _, f := range found.Findings {
		a.edges = append(a.edges, f.Remedy)
	}
	return a, nil
}

// toolsOwn are the files that tools share in a safe way, and that are no input of a recipe.
var toolsOwn = []string{".git", ".ccache", "__pycache__", "autom4te.cache", "CMakeFiles/Progress"}

func (o *observed) ignorer(globs []string) func(string) bool {
	globs, known := slices.Concat(globs, toolsOwn), map[string]bool{}
	compilerCache, _ := observe.PhysicalDir(cmp.Or(os.Getenv("CCACHE_DIR"), o.cacheDir))
	var ignores func(file string) bool
	ignores = func(file string) bool {
		if _, seen := known[file]; !seen && file != o.root && fspath.Within(o.root, file) {
			parent := fspath.Parent(file)
			known[file] = ignores(parent) || file == compilerCache || observe.Exists(file+"/CACHEDIR.TAG") || slices.ContainsFunc(globs, func(glob string) bool {
				return slices.ContainsFunc([]string{fspath.Rel(o.here, file), path.Base(file), path.Base(parent) + "/" + path.Base(file)}, func(name string) bool {
					matches, _ := path.Match(path.Clean(glob), name)
					return matches
				})
			})
		}
		return known[file]
	}
	return ignores
}

// Mend adds the missing edges to the makefiles, or prints that change as a patch. Notes gets what it has to leave.
func (a *Audit) Mend(write bool, diff, notes io.Writer) error {
	top := a.built.root
	changes := mend.Makefiles(a.edges, a.built.version >= realmake.V403)
	for _, note := range changes.Left {
		fmt.Fprintln(notes, "autorecurse:", note)
	}
	var files []patch.File
	for _, f := range changes.Files {
		f.Name = fspath.Rel(top, f.Name)
		files = append(files, f)
	}
	if len(files) > 0 {
		portable, err := a.refreshedPortable(changes)
		if err != nil {
			return err
		}
		files = append(files, portable...)
	}
	return applyOrPrint(files, top, write, diff)
}

// refreshedPortable returns the change to the project's nested.mk, if it has one.
func (a *Audit) refreshedPortable(changes mend.Changes) ([]patch.File, error) {
	root := project.Root(a.built.here)
	file := fspath.Child(root, adopt.PortableFile)
	old, _ := observe.Text(file)
	if !strings.HasPrefix(old, makefile.PortableHeader) {
		return nil, nil
	}
	command, _ := argparse.Parse(a.query.Args)
	t, args, where, err := Query{Args: append([]string{"-C", root}, argparse.Command{Assignments: command.Assignments}.Args()[1:]...)}.open()
	if err != nil {
		return nil, err
	}
	in, err := t.inspect(args, where, true, changes.Edit)
	if err != nil {
		return nil, err
	}
	text, err := render.Portable(in.linked, file, makefileText)
	if text = patch.Spell(old, strings.Split(strings.TrimSuffix(text, "\n"), "\n")...); text == old {
		return nil, err
	}
	return []patch.File{{Name: fspath.Rel(a.built.root, file), Before: old, After: text}}, err
}

// Profile is where the time of one build went.
type Profile struct {
	report.Profile
	// Failed says that make has ended with an error.
	Failed bool
}

// Profile builds, and times each recipe.
func (q Query) Profile() (*Profile, error) {
	built, err := q.observe(os.Stdout)
	if err != nil {
		return nil, err
	}
	return &Profile{report.NewProfile(analysis.Measure(built.Build), built.here), built.Status != 0}, nil
}
