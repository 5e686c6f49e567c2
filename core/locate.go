package core

import (
	"errors"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/fragments"
	"autorecurse/core/internal/link/nested"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// location is where a make works.
type location struct {
	// here is where the user's names start from; dir is the execution directory.
	// They differ only in a tree of fragments.
	here, dir, root string
	marked          bool
	makefiles       []string
	// source is the path of the file that the user wrote.
	source string
	// tree is set if the makefile is to be generated from fragments.
	tree *fragments.Tree
	// lacksMakefile says that the folder has none, but a goal leads to one above.
	lacksMakefile bool
}

type noMakefile struct{ dir string }

func (e noMakefile) Error() string { return "no makefile in " + e.dir }

// locate finds the execution directory, its makefiles and the project's root.
// In a tree of fragments, it turns the arguments into those for the tree's top.
func locate(args arguments) (_ arguments, where location, err error) {
	if where.dir, err = executionDirectory(args); err != nil {
		return args, where, leaveToMake{err}
	}
	where.here = where.dir
	for _, name := range args.command.Values(argparse.File, argparse.TempStdin) {
		where.makefiles = append(where.makefiles, args.expandHome(name))
	}
	restartsInTree := len(where.makefiles) == 1 && cache.FragmentFile.Is(where.makefiles[0]) && args.env.Get("MAKE_RESTARTS") != ""
	if restartsInTree || namesAbsentMain(where) {
		args, where, err = reenterTree(args, where)
	} else if len(where.makefiles) == 0 {
		args, where, err = findMakefile(args, where)
	}
	if err != nil {
		return args, where, err
	}
	for _, name := range where.makefiles {
		if name != "-" && !isOrdinaryFile(where.dir, name) {
			return args, where, plainBecause("%s is not a regular file", name)
		}
	}
	if args.isSubMake { // its first file is ours
		where.source = fspath.Join(where.dir, where.makefiles[1])
	}
	if where.source == "" {
		where.source = fspath.Join(where.dir, fspath.TrimDot(where.makefiles[0]))
	}
	where.root, where.marked = findRoot(args, where), project.Marked(where.dir) != ""
	args.env = submake.PassReach(args.env, where.dir, where.root)
	return args, where, nil
}

func executionDirectory(args arguments) (string, error) {
	dir := "."
	for _, next := range args.command.Values(argparse.Directory) {
		if next = args.expandHome(next); fspath.IsAbs(next) {
			dir = next
		} else {
			dir += "/" + next
		}
	}
	return observe.PhysicalDir(dir)
}

func isOrdinaryFile(dir, name string) bool {
	return observe.IsFile(fspath.Join(dir, name)) && name != "/dev/stdin" && !strings.HasPrefix(name, "/dev/fd/")
}

func findMakefile(args arguments, where location) (arguments, location, error) {
	if name := project.Makefile(where.dir); name != "" {
		where.makefiles = []string{name}
		return args, where, nil
	}
	entered, inTree, err := enterTree(args, where)
	if !errors.As(err, &noMakefile{}) {
		return entered, inTree, err
	}
	leadsToMakefile := makefileAboveGoals(args, where.dir) != "" || project.Marked(where.dir) != "" && slices.ContainsFunc(args.command.Goals, leavesFolder)
	if leadsToMakefile && !args.called {
		where.lacksMakefile, where.source = true, fspath.Child(where.dir, "Makefile")
		return args, where, nil
	}
	if slices.ContainsFunc(args.command.Goals, func(goal string) bool { return strings.HasPrefix(goal+"/", ".../") }) {
		complain(fmt.Errorf(`"..." starts from a makefile, and %s has none; put an empty one there`, where.dir), 0)
	}
	return args, where, err
}

func leavesFolder(goal string) bool { return strings.Contains(goal, "/") || goal == "..." }

// makefileAboveGoals returns the nearest folder with a makefile that the "../" of a goal leads to, or "".
func makefileAboveGoals(args arguments, dir string) string {
	for _, goal := range args.command.Goals {
		above := dir
		for rest := fspath.TrimDot(goal); strings.HasPrefix(rest, "../") && !project.IsRepository(above); rest = rest[len("../"):] {
			if above = fspath.Parent(above); hasTrustedMakefile(dir, above) {
				return above
			}
		}
	}
	return ""
}

func hasTrustedMakefile(execDir, dir string) bool {
	name := project.Makefile(dir)
	return name != "" && project.Trusts(execDir, fspath.Child(dir, name))
}

// findRoot returns the highest folder whose makefile may build something for this make.
func findRoot(args arguments, where location) string {
	if args.called && project.Marked(where.dir) == "" { // a parent make in another folder is in charge of what lies above
		return submake.InheritedRoot(args.env, where.dir, args.isSubMake || args.env.Get("MAKE_RESTARTS") != "")
	}
	if where.tree != nil || project.Makefile(where.dir) != "" || project.Marked(where.dir) != "" {
		return project.Root(where.dir)
	}
	// A folder without a makefile belongs to a project only if the call points there.
	if above := makefileAboveGoals(args, where.dir); above != "" {
		return project.Root(above)
	}
	sources, err := observe.PhysicalDir(fspath.Join(where.dir, path.Dir(where.makefiles[0])))
	if err == nil && !fspath.Within(where.dir, sources) && hasTrustedMakefile(where.dir, sources) {
		return project.Root(sources)
	}
	pointsUp := func(text string) bool { return strings.Contains(text, "../") }
	if slices.ContainsFunc(args.args, pointsUp) || slices.ContainsFunc(where.makefiles, func(name string) bool {
		text, _ := os.ReadFile(fspath.Join(where.dir, name))
		return cache.FragmentFile.Is(name) || pointsUp(string(text))
	}) {
		return project.Root(where.dir)
	}
	return where.dir
}

// needsShim does the cheap checks that let most calls go straight to make.
func (where location) needsShim(args arguments) error {
	isLone := where.root == where.dir && !where.marked && where.tree == nil
	if isLone && nested.RuledOutByListing(where.dir, where.makefiles, args.goalsAndVariables(), args.called) {
		return plainBecause("no nested makefiles")
	}
	if project.Ignored(where.dir) {
		return plainBecause("%s is in force", marker.Ignore)
	}
	return nil
}

// pathFinder returns a function that gives the path which the graph has for a name that the user typed in dir.
func (where location) pathFinder(args arguments) func(dir, name string) string {
	paths := project.New(where.root, &project.Place{Dir: where.dir}, observe.New())
	return func(dir, name string) string { return paths.Path(dir, args.expandHome(name)) }
}
