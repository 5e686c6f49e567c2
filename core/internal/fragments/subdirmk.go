package fragments

import (
	"embed"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/fragments/ampersand"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

//go:embed mk
var builtins embed.FS

func builtin(name string) string {
	text, _ := builtins.ReadFile("mk/" + name)
	return string(text)
}

// subdirmk is the front end for ampersand fragments.
type subdirmk struct {
	*generator
	dialect ampersand.Dialect
	values  map[string]string // of config.status; nil without one
	texts   map[string]*string
	goals   map[string][]string // by folder
	// templates are the included files that were read from NAME.in.
	templates []string
}

func (g *generator) ampersand() error {
	s := &subdirmk{generator: g, texts: map[string]*string{}, goals: map[string][]string{}}
	before, after, final := []string{}, []string{"Perdir.sd.mk"}, []string{}
	if g.Marker == marker.ModernFragment {
		s.dialect, before, after, final = ampersand.Modern, []string{"Prefix.sd.mk"}, []string{"Suffix.sd.mk"}, []string{"Final.sd.mk"}
	}
	sources := fspath.Rel(g.Top, g.Sources)
	if text, ok := g.seen.Read(fspath.Child(g.Top, configStatus)); ok {
		if s.values = parseConfigStatus(text); s.values["prefix"] == "" {
			log, _ := g.seen.Read(fspath.Child(g.Top, "config.log"))
			maps.Copy(s.values, parseConfigLog(log))
		}
		maps.Copy(s.values, map[string]string{
			"srcdir": sources, "top_srcdir": sources, "abs_srcdir": g.Sources, "abs_top_srcdir": g.Sources,
			"builddir": ".", "top_builddir": ".", "abs_builddir": g.Top, "abs_top_builddir": g.Top, "configure_input": "generated",
		})
	}
	folders, err := s.folders()
	if err != nil {
		return err
	}
	g.Line("override top_srcdir := %s\nabs_top_srcdir := %s\n.DEFAULT_GOAL := all", maketext.Value(sources), maketext.Value(g.Sources))
	g.Line("SUBDIRMK_MAKEFILES := $(patsubst ./%%,%%,$(addsuffix /%s,%s))", s.generatedFragment(), strings.Join(folders, " "))
	if g.Top != g.Sources {
		g.Line("VPATH = $(top_srcdir)")
	}
	for _, dir := range folders {
		if err := s.addFolder(dir, slices.Concat(before, []string{path.Join(dir, g.Marker)}, after)); err != nil {
			return err
		}
	}
	if err := s.addFolder(".", final); err != nil {
		return err
	}
	s.addGoals(folders)
	s.addGeneratedNames(folders, slices.Concat(before, after, final))
	g.Line("%s", builtin("regen-templates.mk"))
	return nil
}

// folders returns the tree's folders, parents first, and creates them for an out-of-tree build.
func (s *subdirmk) folders() ([]string, error) {
	configure, _ := s.read("configure.ac")
	found, listed := listedFolders(configure)
	if !listed {
		found = s.discover(".")
	}
	folders := []string{"."}
	known := map[string]bool{".": true}
	for _, dir := range found {
		if err := checkFolder(dir); err != nil {
			return nil, err
		}
		parts := strings.Split(path.Clean(dir), "/")
		for i := range parts {
			if dir := strings.Join(parts[:i+1], "/"); !known[dir] {
				known[dir], folders = true, append(folders, dir)
			}
		}
		if s.Top != s.Sources {
			if err := os.MkdirAll(fspath.Child(s.Top, dir), 0o777); err != nil {
				return nil, err
			}
		}
	}
	return folders, nil
}

// discover leaves out the framework's own folder, build folders and other projects.
func (s *subdirmk) discover(dir string) []string {
	var found []string
	for _, name := range s.list(dir).Folders() {
		sub := path.Join(dir, name)
		if holdsNoSources(name) || sub == "subdirmk" || path.Join(s.Sources, sub) == s.Top {
			continue
		}
		names := s.list(sub)
		if names.Has(marker.Ignore) || names.Has(s.Marker) && slices.ContainsFunc(topOnlyFiles, names.Has) {
			continue
		}
		if names.Has(s.Marker) {
			found = append(found, sub)
		}
		found = append(found, s.discover(sub)...)
	}
	return found
}

// source returns a fragment's text. Those for every folder are read once.
func (s *subdirmk) source(name string) (string, bool) {
	text, known := s.texts[name]
	if !known {
		if read, ok := s.read(name); ok {
			text = &read
		}
		s.texts[name] = text
	}
	if text == nil {
		return "", false
	}
	return *text, true
}

// folderExpansion is the state of expanding the files of one folder.
type folderExpansion struct {
	*subdirmk
	*ampersand.Folder
	dir   string
	stack []string
}

func (s *subdirmk) addFolder(dir string, files []string) error {
	f := &folderExpansion{subdirmk: s, dir: dir}
	f.Folder = ampersand.NewFolder(s.dialect, dir, f.include)
	for _, name := range files {
		directive, err := f.include(name, true, false)
		if err != nil {
			return err
		}
		if directive != "" {
			s.Line("%s", directive)
		}
	}
	// Make copies this list for each include, which takes most of the time once it holds every depfile.
	s.Line("MAKEFILE_LIST := $(filter-out %%.d,$(MAKEFILE_LIST))")
	s.goals[dir] = append(s.goals[dir], f.Goals...)
	return nil
}

func (f *folderExpansion) include(name string, optional, inline bool) (string, error) {
	name = path.Clean(strings.TrimPrefix(name, "$(top_srcdir)/"))
	text, found := f.source(name)
	if !found && path.Dir(name) == "subdirmk" {
		text = builtin(path.Base(name))
		found = text != ""
	}
	switch {
	case !found && optional:
		return "", nil
	case !found:
		return "", fmt.Errorf("cannot include %s: there is no such file below the top; create it, or use -include", name)
	case slices.Contains(f.stack, name):
		return "", includeLoop(f.stack, name)
	case len(f.stack) > maxIncludeDepth:
		return "", includesTooDeep(name)
	}
	f.stack = append(f.stack, name)
	expanded, err := f.Expand(text)
	f.stack = f.stack[:len(f.stack)-1]
	var mistake Mistake
	var at ampersand.Error
	switch {
	case errors.As(err, &mistake):
		return "", mistake
	case errors.As(err, &at):
		return "", Mistake{name, at.Line, at.Err.Error()}
	}
	if err := f.checkIncludes(f.dir, name, expanded); err != nil {
		return "", err
	}
	expanded = f.withTemplates(substitute(expanded, f.values), nil)
	if inline || strings.HasPrefix(expanded, "\t") { // it continues a define or a recipe
		return expanded, nil
	}
	return f.includeCopy(name, expanded), nil
}

// addGoals gives each folder its recursive goals: "all", and those declared at or below it.
func (s *subdirmk) addGoals(folders []string) {
	children := map[string][]string{}
	for _, dir := range slices.Backward(folders) {
		folder := ampersand.NewFolder(s.dialect, dir, nil)
		for _, goal := range slices.Compact(slices.Sorted(slices.Values(append(s.goals[dir], "all")))) {
			target, variable := path.Join(dir, goal), folder.Variable()+"_TARGETS_"+goal
			if goal == "all" {
				variable = folder.Variable() + "_TARGETS) $(" + variable
			}
			slices.Reverse(children[target])
			s.Line(".PHONY: %s\n%[1]s:: $(%s) %s", target, variable, strings.Join(children[target], " "))
			if parent := path.Dir(dir); dir != "." {
				s.goals[parent] = append(s.goals[parent], goal)
				children[path.Join(parent, goal)] = append(children[path.Join(parent, goal)], target)
			}
		}
	}
}
