package fragments

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

var ampersandMarkers = []string{marker.ModernFragment, marker.ClassicFragment}

func has(dir, name string) bool { return observe.Exists(fspath.Child(dir, name)) }

func readText(dir, name string) string {
	text, _ := observe.Text(fspath.Child(dir, name))
	return text
}

// upward returns dir and the folders above it, to the root of its repository.
func upward(dir string) []string {
	dirs := []string{dir}
	for fspath.Parent(dir) != dir && !project.IsRepository(dir) {
		dir = fspath.Parent(dir)
		dirs = append(dirs, dir)
	}
	return dirs
}

// Find returns the tree that dir, which has no makefile, belongs to. Sources,
// if set, is the source folder of an out-of-tree build in dir.
func Find(dir, sources string) (t Tree, ok bool) {
	if sources != "" {
		return outOfTree(dir, sources)
	}
	dirs := upward(dir)
	holds := func(top, name string) bool { return has(top, name) && project.Trusts(dir, fspath.Child(top, name)) }
	if has(dir, marker.DeclaredTop) || has(dir, marker.RulesFragment) {
		if i := slices.IndexFunc(dirs, func(top string) bool { return holds(top, marker.DeclaredTop) }); i >= 0 {
			carried := slices.ContainsFunc(dirs, func(top string) bool { return has(top, marker.DeclaredTop) && readsDeclaredTop(top) })
			return Tree{Top: dirs[i], Sources: dirs[i], Marker: marker.DeclaredTop}, !carried
		}
	}
	for _, fragment := range ampersandMarkers {
		if has(dir, fragment) {
			t = findAmpersand(dirs, fragment, holds)
			return t, !t.carriesSubdirmk()
		}
	}
	if has(dir, marker.RulesFragment) {
		t = findPlain(dirs, holds)
		isShared := t.Makefile == "" && !t.hasChildFragments() && project.IsSharedInclude(observe.New(), dir)
		return t, (t.Top != dir || !t.onlySettings()) && !isShared
	}
	for _, top := range dirs {
		if holds(top, configStatus) {
			t, ok = outOfTree(top, parseConfigStatus(readText(top, configStatus))["top_srcdir"])
			return t, ok && !t.carriesSubdirmk() && (top == dir || has(path.Join(t.Sources, fspath.Rel(top, dir)), t.Marker))
		}
	}
	return t, false
}

// readsDeclaredTop reports whether a folder's makefile builds its fragments, as the framework's does.
func readsDeclaredTop(dir string) bool {
	makefile := project.Makefile(dir)
	return makefile != "" && (has(dir, "mk/skel.mk") || strings.Contains(readText(dir, makefile), marker.DeclaredTop))
}

// Leftover returns the part of the framework in which projects keep settings, if the tree still has it.
func (t Tree) Leftover() (path string, found bool) {
	for _, dir := range settingsFolders {
		if path = dir + "/skel.mk"; t.Marker == marker.DeclaredTop && has(t.Top, path) {
			return path, true
		}
	}
	return "", false
}

// carriesSubdirmk reports whether the project builds by its own copy of the framework.
func (t Tree) carriesSubdirmk() bool {
	return has(t.Sources, "subdirmk/generate") || has(t.Top, MainMakefile)
}

// Nearest returns the fragment that is nearest to dir, in the tree whose top fragment is source.
func Nearest(source, dir string) string {
	top := fspath.Of(source)
	if top.Name == marker.DeclaredTop {
		top.Name = marker.RulesFragment
	}
	for ; dir != top.Dir && fspath.Within(top.Dir, dir); dir = fspath.Parent(dir) {
		if has(dir, top.Name) {
			return fspath.Child(dir, top.Name)
		}
	}
	return source
}

func outOfTree(top, sources string) (t Tree, ok bool) {
	dir, err := observe.PhysicalDir(fspath.Join(top, sources))
	i := slices.IndexFunc(ampersandMarkers, func(fragment string) bool { return has(dir, fragment) })
	if err != nil || i < 0 {
		return t, false
	}
	return Tree{Top: top, Sources: dir, Marker: ampersandMarkers[i]}, true
}

// findAmpersand passes folders without a fragment, and stops at a file that only a top has.
func findAmpersand(dirs []string, fragment string, holds func(dir, name string) bool) Tree {
	t := Tree{Top: dirs[0], Sources: dirs[0], Marker: fragment}
	for _, dir := range dirs {
		if !holds(dir, fragment) {
			continue
		}
		t.Top, t.Sources = dir, dir
		if slices.ContainsFunc(topOnlyFiles, func(name string) bool { return has(dir, name) }) {
			break
		}
	}
	return t
}

var topOnlyFiles = []string{"configure.ac", "Perdir.sd.mk", "Prefix.sd.mk", "Suffix.sd.mk", "Final.sd.mk"}

// findPlain passes folders without a fragment, and stops at one with a makefile.
// That one is the top only if it is the next folder or names the way down.
func findPlain(dirs []string, holds func(dir, name string) bool) Tree {
	t := Tree{Top: dirs[0], Marker: marker.RulesFragment}
	for _, dir := range dirs[1:] {
		adjacent, way := fspath.Parent(t.Top) == dir, fspath.Rel(dir, t.Top)
		leadsDown := func(name string) bool { return adjacent || strings.Contains(readText(dir, name), way) }
		makefile := project.Makefile(dir)
		if holds(dir, marker.RulesFragment) && (makefile == "" || leadsDown(marker.RulesFragment)) {
			t.Top = dir
		}
		if makefile != "" {
			if holds(dir, makefile) && strings.Contains(readText(dir, makefile), marker.RulesFragment) && (t.Top == dir || leadsDown(makefile)) {
				t.Top, t.Makefile = dir, makefile
			}
			break
		}
	}
	t.Sources = t.Top
	return t
}
