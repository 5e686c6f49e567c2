package reader

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/expand"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/scan"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// alwaysSeen are the variables that make consults whatever the text says.
var alwaysSeen = []string{"VPATH", "GPATH", "MAKEFILES", ".EXTRA_PREREQS", ".DEFAULT_GOAL", ".RECIPEPREFIX", "HOME"}

// inspection works out what shaped a database.
type inspection struct {
	Request
	values invocation
	dump   *database.Dump
	seen   *observe.Observer
	texts  map[string]string // read before make started
}

func (q Request) path(name string) string { return fspath.Join(q.Dir, name) }

// FileScope answers the functions that ask about files, and records what they saw.
func FileScope(seen *observe.Observer, dir string) expand.Scope {
	return expand.Scope{
		Dir:  dir,
		Glob: func(pattern string) []string { return seen.Glob(dir, pattern) },
		Realpath: func(name string) string {
			path := fspath.Join(dir, name)
			for part := path; fspath.Parent(part) != part; part = fspath.Parent(part) {
				seen.Readlink(part)
			}
			if !seen.Exists(path) {
				return ""
			}
			resolved, _ := filepath.EvalSymlinks(path)
			return filepath.ToSlash(resolved)
		},
	}
}

func (in *inspection) fill(read *Folder) {
	senses := in.senses()
	for _, dir := range in.dump.Listed {
		in.seen.List(in.path(dir))
	}
	scope := FileScope(in.seen, in.Dir)
	scope.Variables, scope.Trusts = in.dump.Variables, senses.Steady
	for _, query := range senses.FileQueries {
		if _, ok := scope.Expand(query); !ok && senses.Opaque == "" {
			senses.Opaque = "a $(wildcard) or $(realpath) whose argument changes"
		}
	}
	judgeRecipes(in.dump, in.Dir)

	read.Set, read.Opaque, read.ScopedExports = in.dump.Set, senses.Opaque, senses.ScopedExports
	read.Serial, read.SeesGoals = senses.Serial, senses.Variables["MAKECMDGOALS"]
	read.SeesFlags = senses.Variables["MAKEFLAGS"] || senses.Variables["MFLAGS"]
	if !in.Setting.nested { // setting a variable of the environment exports it
		maps.Copy(senses.Variables, senses.Written)
	}
	read.Seen, read.Inputs = in.Setting.See(senses.Variables, senses.AnyVariable), in.seen.Inputs()
	if slices.ContainsFunc(read.Patterns, needsVariables) {
		read.Variables = in.dump.Variables
	}
}

func needsVariables(p rules.Pattern) bool {
	if p.Deferred == "" {
		return false
	}
	_, ok := expand.Scope{Trusts: func(string) bool { return false }}.Bind("@", "x").Bind("*", "x").Expand(p.Deferred)
	return !ok
}

// senses scans every makefile that make read, and notes those it missed.
func (in *inspection) senses() *scan.Senses {
	senses, isRecipe := scan.NewSenses(), recipeLines(in.dump)
	for _, name := range alwaysSeen {
		senses.Variables[name] = true
	}
	for _, text := range in.values.command.Values(argparse.Eval) {
		senses.Add(text, isRecipe)
	}
	listed := map[string]bool{}
	var makefiles []rules.Makefile
	for _, makefile := range in.dump.Makefiles {
		if listed[makefile.Name] || cache.ProbeFile.Is(makefile.Name) {
			continue
		}
		listed[makefile.Name] = true
		text, found := in.texts[makefile.Name]
		if !found {
			text, found = in.findInclude(&makefile)
		}
		makefile.Name, makefile.Missing = fspath.TrimDot(makefile.Name), !found
		makefiles = append(makefiles, makefile)
		senses.Add(text, isRecipe)
	}
	in.dump.Makefiles = makefiles
	in.addGivenValues(senses)
	return senses
}

// addGivenValues scans what the makefiles use of the environment and the command
// line. Make expands such a value like its own, so it may call functions too.
func (in *inspection) addGivenValues(senses *scan.Senses) {
	pending := slices.Clone(in.values.command.Assignments)
	for _, entry := range in.values.env {
		if name, value, _ := strings.Cut(entry, "="); strings.ContainsAny(value, "$*?[") && !transient(name) && !strings.HasPrefix(name, "BASH_FUNC_") {
			pending = append(pending, argparse.Assignment{Name: name, Value: value})
		}
	}
	used := func(a argparse.Assignment) bool { return senses.AnyVariable || senses.Variables[a.Name] }
	for i := slices.IndexFunc(pending, used); i >= 0; i = slices.IndexFunc(pending, used) {
		if head, _, _ := strings.Cut(pending[i].Text, "="); strings.HasSuffix(head, "!") {
			senses.Opaque = "!="
		}
		senses.AddValue(pending[i].Value)
		pending = slices.Delete(pending, i, i+1)
	}
}

// findInclude looks where make did, and records each place that lacks the file.
func (in *inspection) findInclude(makefile *rules.Makefile) (text string, found bool) {
	if text, found = in.seen.Read(in.path(makefile.Name)); found || fspath.IsAbs(makefile.Name) {
		return text, found
	}
	dirs := in.values.command.Values(argparse.IncludeDir)
	if !strings.HasSuffix(makefile.Name, ".d") { // depfiles are many, and never in a system folder
		dirs = append(dirs, strings.Fields(in.dump.Variables[".INCLUDE_DIRS"])...)
	}
	for _, dir := range dirs {
		name := fspath.Child(dir, makefile.Name)
		if text, found = in.seen.Read(in.path(name)); found {
			makefile.Name = name
			break
		}
	}
	return text, found
}
