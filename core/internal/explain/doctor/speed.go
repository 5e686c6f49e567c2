package doctor

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// from respells a position in the makefiles of dir for the user.
func (c *checkup) from(dir string, at makefile.Position) makefile.Position {
	if at.Line > 0 {
		at.File = c.spell(path.Clean(fspath.Join(dir, at.File)))
	}
	return at
}

// checkSpeed finds what costs time on every build, once for each line however many folders include it.
func (c *checkup) checkSpeed() {
	opaque := map[makefile.Construct]int{}
	for dir, read := range c.readings {
		if cause := read.UnknownInput; cause.Found() && read.Problem == reader.NoProblem {
			cause.Position = c.from(dir, cause.Position)
			opaque[cause]++
		}
	}
	for _, cause := range slices.SortedFunc(maps.Keys(opaque), func(a, b makefile.Construct) int { return cmp.Compare(a.String(), b.String()) }) {
		c.add(Note, "uncached", "move that work into a recipe, or use $(wildcard) or a command that docs/speed.md lists as known",
			"%s has %s read on every run", cause, count(opaque[cause], "makefile"))
	}
	for _, folder := range c.Folders {
		if folder.Unwatchable.Found() {
			c.add(Note, "asked", "remove that if the folder's rules do not need it", "the make in %s is asked on every run, because of %s", c.spell(folder.Dir), folder.Unwatchable)
		}
	}
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
