package reader

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/fspath"
)

// This file repeats what a makefile asked about files, so that the cache can watch the answers.

// FileScope answers the functions that ask about files, and records what they saw.
func FileScope(seen *observe.Observer, dir string) expand.Scope {
	return expand.Scope{
		Dir:  dir,
		Glob: func(pattern string) []string { return seen.Glob(dir, pattern) },
		Realpath: func(name string) string {
			file := fspath.Join(dir, name)
			for part := file; fspath.Parent(part) != part; part = fspath.Parent(part) {
				seen.Readlink(part)
			}
			if !seen.Exists(file) {
				return ""
			}
			resolved, _ := filepath.EvalSymlinks(file)
			return filepath.ToSlash(resolved)
		},
	}
}

// watchFiles records the listings that make's wildcards saw, and the files that it asked about. It returns those that it found.
func (in *inspection) watchFiles(text *scan.Influences) (found map[string]bool) {
	var only observe.Endings
	if !text.HiddenGlobs {
		only = observe.PatternEndings(text.Globs...)
	}
	for _, dir := range in.database.Listed {
		in.seen.ListOnly(in.path(dir), only)
	}
	scope := FileScope(in.seen, in.Dir)
	found, glob := map[string]bool{}, scope.Glob
	scope.Variables, scope.Glob = in.database.Variables, func(pattern string) []string {
		names := glob(pattern)
		for _, name := range names {
			found[fspath.TrimDot(name)] = strings.ContainsAny(pattern, "*?[") || found[fspath.TrimDot(name)]
		}
		return names
	}
	for _, list := range text.NameLists { // make looks up the last part of a word such as $(PARTS)/a.txt unseen
		if !text.HiddenGlobs {
			break
		}
		words, _ := expand.Scope{Variables: scope.Variables}.Expand(list)
		for word := range strings.FieldsSeq(words) {
			if strings.ContainsAny(path.Dir(word), "*?[") && !strings.Contains(word, "%") {
				scope.Glob(word)
			}
		}
	}
	for _, query := range text.FileQueries {
		if in.repeat(scope, text, query) {
			continue
		}
		in.missedQuery = true
		if !text.UnknownInput.Found() {
			text.UnknownInput = makefile.Construct{What: "a $(wildcard) or $(realpath) whose argument changes", Position: query.Position}
		}
	}
	if in.missedQuery {
		followCalls(scope, text.FunctionCalls)
	}
	for _, file := range in.database.Makefiles {
		if text.FindsItself && !makefile.NamesDepfile(file.Name) {
			scope.Realpath(file.Name)
		}
	}
	return found
}

// followCalls watches the files that a function such as "has = $(wildcard $(1)/enabled)" is asked about, as far as
// the final values of the variables tell. A result of "nothing nested" is kept although the reading has unknown inputs.
func followCalls(scope expand.Scope, calls []string) {
	scope.Glob = namesOnly(scope.Glob)
	for _, call := range slices.Compact(slices.Sorted(slices.Values(calls))) {
		scope.Expand(call)
	}
}

// repeat asks a query again, and reports whether that is surely what make asked.
func (in *inspection) repeat(scope expand.Scope, text *scan.Influences, query scan.FileQuery) bool {
	var used []string // of the variables that the makefiles set
	scope.Trusts = func(name string) bool {
		at, isSet := in.database.SetAt[name]
		if isSet && !slices.Contains(used, name) {
			used = append(used, name)
		}
		return text.Steady(name, query) && (!isSet || text.Shows(name, at.Line))
	}
	if !ask(scope, query) {
		return false
	}
	// Make may have asked before it read the assignment in another file. Only single names
	// are watched for that: with an empty variable, a pattern could list the whole disk.
	scope.Trusts, scope.Glob = nil, namesOnly(scope.Glob)
	allUnset := scope
	for _, name := range used {
		given := in.values.env.Get(name)
		ask(scope.Bind(name, given), query)
		allUnset = allUnset.Bind(name, given)
	}
	if len(used) > 1 {
		ask(allUnset, query)
	}
	return true
}

func ask(scope expand.Scope, query scan.FileQuery) (ok bool) {
	fails := func(expression string) bool {
		_, ok := scope.Expand(expression)
		return !ok
	}
	return !slices.ContainsFunc(query.Calls, fails) || !fails(query.Expression)
}

func namesOnly(glob func(string) []string) func(string) []string {
	return func(pattern string) []string {
		if strings.ContainsAny(pattern, "*?[") {
			return nil
		}
		return glob(pattern)
	}
}
