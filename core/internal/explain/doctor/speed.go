package doctor

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"time"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/sys/fspath"
)

// from respells a position in the makefiles of dir for the user.
func (c *checkup) from(dir string, at rules.Position) rules.Position {
	if at.Line > 0 {
		at.File = c.spell(path.Clean(fspath.Join(dir, at.File)))
	}
	return at
}

// checkSpeed finds what costs time on every build, once for each line however many folders include it.
func (c *checkup) checkSpeed(timer Timer) {
	type cost struct {
		command string
		folders int
		took    time.Duration
	}
	costs, opaque := map[rules.Position]*cost{}, map[rules.Construct]int{}
	for _, dir := range slices.Sorted(maps.Keys(c.readings)) {
		read := c.readings[dir]
		if cause := read.Opaque; cause.Found() && read.Problem == reader.NoProblem {
			cause.Position = c.from(dir, cause.Position)
			opaque[cause]++
		}
		for _, call := range read.Calls {
			at := c.from(dir, call.Position)
			if call.Reach != shellcall.Folder {
				continue
			}
			if costs[at] == nil {
				command, took := timer(dir, call)
				costs[at] = &cost{command: command, took: took}
			}
			costs[at].folders++
		}
	}
	for _, at := range slices.SortedFunc(maps.Keys(costs), byText) {
		cost := costs[at]
		c.add(Note, "uncached", "move it into a recipe, or use a command that docs/speed.md lists as known",
			"%s runs `%s` on every build, in %s, for %.1f ms each", at, cost.command, count(cost.folders, "folder"), cost.took.Seconds()*1000)
	}
	for _, cause := range slices.SortedFunc(maps.Keys(opaque), byText) {
		c.add(Note, "uncached", "use $(wildcard) with fixed names for lists of files, and move other work into recipes",
			"%s has %s read on every run", cause, count(opaque[cause], "makefile"))
	}
	for _, folder := range c.Folders {
		if folder.Doubt.Found() {
			c.add(Note, "asked", "remove that if the folder's rules do not need it", "the make in %s is asked on every run, because of %s", c.spell(folder.Dir), folder.Doubt)
		}
	}
}

func byText[T fmt.Stringer](a, b T) int { return cmp.Compare(a.String(), b.String()) }

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
