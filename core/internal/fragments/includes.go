package fragments

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

func lineAt(text string, offset int) int { return strings.Count(text[:offset], "\n") + 1 }

func includeLoop(stack []string, name string) error {
	return fmt.Errorf("include loop: %s -> %s; remove one of the includes", strings.Join(stack, " -> "), name)
}

// checkIncludes finds a loop among the unconditional includes of a fragment of
// the folder dir. Make itself would crash on it.
func (g *generator) checkIncludes(dir, name, text string) error {
	folder := strings.NewReplacer("$(d)", dir, "${d}", dir, "$(TOP)", ".", "${TOP}", ".", "$(top_srcdir)", ".")
	checked := map[string]bool{}
	var check func(stack []string, text string) error
	check = func(stack []string, text string) error {
		if !strings.Contains(text, "include") {
			return nil
		}
		for line := range makefile.Lines(text) {
			files, includes := line.Included()
			if !includes || line.Conditions+line.Defines > 0 {
				continue
			}
			for _, file := range strings.Fields(folder.Replace(files)) {
				if file = path.Clean(file); slices.Contains(stack, file) {
					return Mistake{stack[len(stack)-1], line.Number, includeLoop(stack, file).Error()}
				}
				if checked[file] || makefile.NamesDepfile(file) || strings.ContainsAny(file, "$()") || fspath.IsAbs(file) {
					continue
				}
				checked[file] = true
				included, _ := g.read(file)
				if err := check(append(slices.Clip(stack), file), included); err != nil {
					return err
				}
			}
		}
		return nil
	}
	return check([]string{name}, text)
}

// maxIncludeDepth bounds chains of includes that we expand ourselves.
const maxIncludeDepth = 50

func includesTooDeep(name string) error {
	return fmt.Errorf("cannot include %s: includes are nested more than %d deep, which is the limit; flatten the chain", name, maxIncludeDepth)
}

// withIncluded returns the text of a fragment of the folder dir, and the texts of all
// files that it may include. A variable in a name stands for any part of one name.
func (g *generator) withIncluded(dir, text string, read map[string]bool) []string {
	texts := []string{text}
	if !strings.Contains(text, "include") {
		return texts
	}
	scope := expand.Scope{Placeholder: "*", Trusts: func(string) bool { return false }}.Bind("d", dir).Bind("TOP", ".").Bind("CURDIR", ".")
	for line := range makefile.Lines(text) {
		files, _ := line.Included()
		files, _ = scope.Expand(files)
		for _, pattern := range strings.Fields(files) {
			if strings.HasSuffix(pattern, "*") || makefile.NamesDepfile(pattern) {
				continue
			}
			for _, file := range g.seen.Glob(g.Sources, pattern) {
				if file = path.Clean(file); !read[file] && !slices.Contains(marker.BuildFiles, path.Base(file)) {
					read[file] = true
					included, _ := g.read(file)
					texts = append(texts, g.withIncluded(dir, included, read)...)
				}
			}
		}
	}
	return texts
}
