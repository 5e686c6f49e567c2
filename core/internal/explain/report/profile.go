package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/sys/fspath"
)

// Profile is a build's profile, with names from the user's folder.
type Profile struct{ measured analysis.Profile }

// NewProfile spells a profile.
func NewProfile(p analysis.Profile, here string) Profile {
	for i, step := range p.Steps {
		p.Steps[i].Path = fspath.Rel(here, step.Path)
		p.Steps[i].Dir = fspath.Rel(here, step.Dir)
	}
	for i, reading := range p.Readings {
		p.Readings[i].Makefile = fspath.Rel(here, reading.Makefile)
	}
	return Profile{p}
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.2f s", d.Seconds()) }

func nameOf(step analysis.Step) string {
	if step.IsReading {
		return "reading " + step.Path
	}
	return step.Path
}

func spellCommand(text string) string {
	const longest = 100
	letters := []rune(strings.Join(strings.Fields(text), " "))
	if len(letters) > longest {
		letters = append(letters[:longest], []rune("...")...)
	}
	return "$(shell " + string(letters) + ")"
}

// tally adds up the times of each name.
type tally map[string][]time.Duration

func (t tally) add(name string, took time.Duration) { t[name] = append(t[name], took) }

func total(times []time.Duration) (sum time.Duration) {
	for _, took := range times {
		sum += took
	}
	return sum
}

func row(took time.Duration, name string) string { return fmt.Sprintf("%10s  %s", seconds(took), name) }

// slowest returns a section of the report. With counts, it says how often a name came up.
func (t tally) slowest(heading string, counts bool) (lines []string) {
	const most = 10
	totals := map[string]time.Duration{}
	for name, times := range t {
		totals[name] = total(times)
	}
	names := slices.SortedFunc(maps.Keys(t), func(a, b string) int { return cmp.Or(cmp.Compare(totals[b], totals[a]), strings.Compare(a, b)) })
	for _, name := range names[:min(most, len(names))] {
		line := row(totals[name], name)
		if counts && len(t[name]) > 1 {
			line += fmt.Sprintf(", %d times", len(t[name]))
		}
		lines = append(lines, line)
	}
	if len(lines) == 0 {
		return nil
	}
	return append([]string{heading}, lines...)
}

// Lines returns the slowest targets, folders, makefiles and commands, the critical path, and the totals.
func (p Profile) Lines() []string {
	m := p.measured
	targets, folders := tally{}, tally{}
	for _, step := range m.Steps {
		if !step.IsReading {
			targets.add(step.Path, step.Own)
			folders.add(step.Dir, step.Own)
		}
	}
	lines := slices.Concat(targets.slowest("Slowest targets", false), folders.slowest("Slowest folders", false), p.readingLines())
	if len(targets) == 0 {
		return append(lines, fmt.Sprintf("The build took %s, and no recipe ran; run `make clean` first to time those.", seconds(m.Wall)))
	}
	lines = append(lines, "Critical path")
	for _, i := range m.Critical {
		if step := m.Steps[i]; step.Own*200 >= m.Length { // a shorter step would only be noise
			lines = append(lines, row(step.Own, nameOf(step)))
		}
	}
	return append(lines,
		fmt.Sprintf("The build took %s, with %.1f jobs on average.", seconds(m.Wall), m.Busy.Seconds()/m.Wall.Seconds()),
		fmt.Sprintf("The critical path takes %s. With only the observed edges it would take %s.", seconds(m.Length), seconds(m.Observed)))
}

func (p Profile) readingLines() []string {
	const slow = 5 * time.Millisecond // less shows as zero
	readings, commands := tally{}, tally{}
	for _, reading := range p.measured.Readings {
		name := reading.Makefile
		if reading.ForShim {
			name += ", for autorecurse's plan"
		}
		readings.add(name, reading.Length())
	}
	for _, command := range p.measured.Commands {
		commands.add(spellCommand(command.Text), command.Length())
	}
	maps.DeleteFunc(commands, func(_ string, times []time.Duration) bool { return total(times) < slow })
	return slices.Concat(readings.slowest("Reading makefiles, with their commands", true), commands.slowest("Slowest commands in makefiles", true))
}
