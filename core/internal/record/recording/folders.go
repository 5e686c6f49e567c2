package recording

import (
	"cmp"
	"os"
	"path"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
)

// This file finds the folders outside the project whose files count, as for a staged install or an out-of-tree build.

func (r *Recording) lies(file string) bool {
	return slices.ContainsFunc(r.folders, func(dir string) bool { return fspath.Within(dir, file) })
}

func (r *Recording) addFoldersOfVariables(m trace.Make) {
	command, _ := argparse.Parse(m.Args)
	dir := m.Dir
	for _, next := range command.Values(argparse.Directory) {
		dir = fspath.Join(dir, next)
	}
	values := []string{environ.List(m.Env).Get("DESTDIR")}
	for _, a := range command.Assignments {
		if !slices.Contains([]string{"HOME", "TMPDIR"}, a.Name) {
			values = append(values, a.Value)
		}
	}
	for _, value := range values {
		if rest, inHome := strings.CutPrefix(value, "~/"); inHome {
			value = fspath.Child(os.Getenv("HOME"), rest)
		}
		if value != "" {
			r.addFolder(fspath.Join(dir, value))
		}
	}
}

func (r *Recording) addFoldersOfRules(linked linker.Result) {
	dirs := map[string]bool{}
	for id := range linked.Nodes {
		if !linked.Nodes[id].Is(graph.Phony) {
			dirs[linked.Files[linked.Nodes[id].File].Dir] = true
		}
	}
	for _, folder := range linked.Folders {
		dirs[fspath.Parent(folder.Source)] = true
		for _, search := range linked.Readings[folder.Dir].VPaths {
			for _, dir := range search.Dirs {
				dirs[path.Clean(fspath.Join(folder.Dir, dir))] = true
			}
		}
	}
	for dir := range dirs {
		if !r.lies(dir) && !trace.IsSystems(dir) {
			r.addFolder(dir)
			r.addFolder(cmp.Or(project.Repository(dir), dir))
		}
	}
}

// addFolder leaves out the folders that hold everybody's files.
func (r *Recording) addFolder(dir string) {
	dir, err := observe.PhysicalDir(dir)
	if err != nil || observe.IsFile(dir) || r.lies(dir) {
		return
	}
	for _, shared := range []string{os.Getenv("HOME"), os.TempDir()} {
		shared, _ = observe.PhysicalDir(cmp.Or(shared, "/"))
		if fspath.Within(dir, shared) {
			return
		}
	}
	r.folders = append(r.folders, dir)
}

func pathOf(recipe trace.Recipe) string { return path.Clean(fspath.Join(recipe.Dir, recipe.Target)) }
