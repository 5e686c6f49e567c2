package doctor

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// from respells a position in the makefiles of dir for the user.
func (c *checkup) from(dir string, at makefile.Position) makefile.Position {
	if at.Line > 0 {
		at.File = c.spell(path.Clean(fspath.Join(dir, at.File)))
	}
	return at
}

// Speed returns only the findings of Project that are about makefiles which are read or asked on every run.
func Speed(view report.View, linked linker.Result) []Finding {
	c := &checkup{View: view, readings: linked.Readings}
	c.checkSpeed()
	return c.findings
}

// cost is what one line of a makefile costs on every run.
type cost struct {
	makefiles int
	took      time.Duration
	// why says why observing does not help.
	why string
	// commands holds those of the line, as they are written.
	commands []string
}

// checkSpeed finds what costs time on every build, once for each line however many folders include it.
func (c *checkup) checkSpeed() {
	costs := map[makefile.Construct]*cost{}
	for _, dir := range slices.Sorted(maps.Keys(c.readings)) {
		c.addCosts(costs, dir)
	}
	for _, cause := range slices.SortedFunc(maps.Keys(costs), func(a, b makefile.Construct) int { return cmp.Compare(a.String(), b.String()) }) {
		cost := costs[cause]
		c.add(Note, "uncached", c.remedyFor(cost), "%s has %s read on every run, which takes %v%s",
			cause, count(cost.makefiles, "makefile"), cost.took.Round(time.Millisecond), cost.why)
	}
	for _, folder := range c.Folders {
		if folder.Unwatchable.Found() {
			c.add(Note, "asked", "remove that if the folder's rules do not need it", "the make in %s is asked on every run, because of %s", c.spell(folder.Dir), folder.Unwatchable)
		}
	}
}

func (c *checkup) addCosts(costs map[makefile.Construct]*cost, dir string) {
	read := c.readings[dir]
	if read.Problem != reader.NoProblem || !read.UnknownInput.Found() {
		return
	}
	causes := []makefile.Construct{read.UnknownInput}
	for _, at := range read.Costly {
		causes = append(causes, makefile.Construct{What: "$(shell)", Position: at})
	}
	for _, cause := range slices.Compact(causes) {
		commands := commandsAt(dir, cause.Position)
		cause.Position = c.from(dir, cause.Position)
		if costs[cause] == nil {
			costs[cause] = &cost{commands: commands}
		}
		costs[cause].makefiles++
		costs[cause].took += read.Took
		if read.Observing.Why != "" {
			costs[cause].why = "; observing does not help, as " + read.Observing.Why
		}
	}
}

// commandsAt returns the commands of a makefile's line. The cache does not hold them.
func commandsAt(dir string, at makefile.Position) (commands []string) {
	text, _ := observe.Text(fspath.Join(dir, at.File))
	influences := scan.NewInfluences()
	influences.Add(at.File, text, func(string) bool { return false })
	for _, command := range influences.Commands {
		if command.Position == at {
			commands = append(commands, command.What)
		}
	}
	return commands
}

func (c *checkup) remedyFor(cost *cost) string {
	remedy := "move that work into a recipe"
	var lines []string
	for _, command := range cost.commands {
		if pattern := patternFor(command); strings.Trim(pattern, "* ") != "" {
			lines = append(lines, "`stable "+pattern+"`")
		}
	}
	if len(lines) > 0 {
		remedy += "; or if its answer never changes what is stale, add " + strings.Join(lines, " and ") + " to " + marker.Project
	}
	if !observe.Exists(fspath.Child(c.Root, marker.Project)) {
		remedy += "; on Linux, an empty " + marker.Project + " at the root has commands observed instead of run"
	}
	return remedy
}

// patternFor puts a "*" for each reference in a command.
func patternFor(command string) string {
	pattern := strings.Join(makefile.LiteralPieces(command), "*")
	return strings.Join(strings.Fields(pattern), " ")
}

// checkMarker warns of a line that does nothing, as a misspelt one would.
func (c *checkup) checkMarker() {
	file := fspath.Child(c.Root, marker.Project)
	text, _ := observe.Text(file)
	for _, line := range marker.Parse(text).Unclear {
		c.add(Warning, "project", "write `stable PATTERN`, or start the line with #", "%s:%d is not understood", c.spell(file), line)
	}
}
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
