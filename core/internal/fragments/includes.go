package fragments

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/read/scan"
	"autorecurse/core/internal/sys/fspath"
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
		depth := 0
		for line := range scan.Lines(text) {
			files, includes := line.Included()
			if depth += line.Nesting(); !includes || line.Indented || depth > 0 {
				continue
			}
			for _, file := range strings.Fields(folder.Replace(files)) {
				if file = path.Clean(file); slices.Contains(stack, file) {
					return Mistake{stack[len(stack)-1], lineAt(text, line.Offset), includeLoop(stack, file).Error()}
				}
				if checked[file] || path.Ext(file) == ".d" || strings.ContainsAny(file, "$()") || fspath.IsAbs(file) {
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
