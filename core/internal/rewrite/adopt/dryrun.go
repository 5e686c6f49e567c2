package adopt

import (
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
)

// dryRunLimit ends a dry run that works or waits instead of printing.
const dryRunLimit = 2 * time.Minute

// command is a line of a dry run, with the folder that it would run in.
type command struct{ dir, text string }

type commands map[command]bool

// runMake runs a make in the copy, and returns its two streams as one.
func (a *adoption) runMake(program []string, dir string, args ...string) string {
	ctx, cancel := context.WithTimeout(context.Background(), dryRunLimit)
	defer cancel()
	cmd := exec.CommandContext(ctx, program[0], slices.Concat(program[1:], args)...)
	cmd.Dir, cmd.WaitDelay = path.Join(a.copy, dir), time.Second
	cmd.Env = environ.List(os.Environ()).With("LANGUAGE", "C").With("PWD", cmd.Dir).Without("MAKEFLAGS").Without("MAKELEVEL").Without("AUTORECURSE").Without(private.Trail)
	if len(program) == 1 { // plain make, also for a recipe that spells it "make"
		cmd.Env = append(cmd.Env, "AUTORECURSE=0")
	}
	out, _ := cmd.CombinedOutput()
	return string(out)
}

var (
	folderLine = pattern("^\\S+: (Entering|Leaving) directory [`'](.*)'$")
	noRuleLine = pattern("^\\S+: \\*\\*\\* No rule to make target [`'](.*?)', needed by")
	ownLine    = pattern(`^(\S*make(\.exe)?(\[\d+\])?|autorecurse): `)
	runsMake   = pattern(`(^|[\s/;&|("])g?make(\.exe)?"?(\s|$|[;)])|--autorecurse-`)
)

// dryRun returns all commands that a goal would run from nothing, and the files that make had no rule for.
func (a *adoption) dryRun(program []string, goal string) (all commands, lacking []string) {
	all, stack := commands{}, []string{a.copy}
	out := a.runMake(program, ".", "-n", "-B", "-k", "-w", goal)
	for line := range strings.Lines(strings.ReplaceAll(out, "\\\n", " ")) {
		line, dir := strings.Join(strings.Fields(line), " "), stack[len(stack)-1]
		if m := folderLine().FindStringSubmatch(line); m != nil {
			if m[1] == "Entering" {
				stack = append(stack, m[2])
			} else if len(stack) > 1 {
				stack = stack[:len(stack)-1]
			}
		} else if m := noRuleLine().FindStringSubmatch(line); m != nil {
			lacking = append(lacking, a.builtAs(m[1])...)
			all[command{dir, "no rule for " + m[1]}] = true
		} else if line != "" && !ownLine().MatchString(line) && !runsMake().MatchString(line) && !a.removesIntermediates(line) {
			all[command{dir, line}] = true
		}
	}
	return all, lacking
}

// removesIntermediates recognises the line with which each make tidies up. It is no recipe's command.
func (a *adoption) removesIntermediates(line string) bool {
	names, ok := strings.CutPrefix(line, "rm ")
	return ok && !slices.ContainsFunc(strings.Fields(names), func(name string) bool { return !a.intermediates[name] })
}

// builtAs returns the files with a recipe that a folder may mean by a name, perhaps through VPATH.
func (a *adoption) builtAs(name string) (files []string) {
	for name = path.Clean(name); strings.HasPrefix(name, "../"); {
		name = name[len("../"):]
	}
	for file := range a.builds {
		if file == name || strings.HasSuffix(file, "/"+name) {
			files = append(files, file)
		}
	}
	return files
}

// commandsOf returns a goal's commands. A dry run makes no files, so an
// empty one stands in for each that a later folder needs from an earlier one.
func (a *adoption) commandsOf(program []string, goal string) commands {
	for {
		all, lacking := a.dryRun(program, goal)
		if !standIn(lacking) {
			return all
		}
	}
}

// standIn creates those of the files that are missing, and reports whether it created any.
func standIn(files []string) (created bool) {
	for _, file := range files {
		if !observe.Exists(file) && os.MkdirAll(path.Dir(file), 0o777) == nil && os.WriteFile(file, nil, 0o666) == nil {
			created = true
		}
	}
	return created
}

// difference describes the first command that only one of two dry runs has, or returns "".
func (a *adoption) difference(before, after commands) string {
	// With --no-print-directory in a makefile, nothing says where a command runs.
	unplaced := !slices.ContainsFunc(slices.Collect(maps.Keys(before)), func(c command) bool { return c.dir != a.copy })
	only := func(these, those commands, verb string) (found []string) {
		texts := map[string]bool{}
		for c := range those {
			texts[c.text] = true
		}
		for c := range these {
			isChatter := strings.HasPrefix(c.text, "echo ") && !strings.Contains(c.text, ">") && verb == "would lose"
			if !those[c] && !isChatter && (!unplaced || !texts[c.text]) {
				found = append(found, fmt.Sprintf("%s `%.80s` in %s", verb, c.text, fspath.Rel(a.copy, c.dir)))
			}
		}
		return found
	}
	found := append(only(before, after, "would lose"), only(after, before, "would gain")...)
	if len(found) == 0 {
		return ""
	}
	return slices.Max(found)
}

// lineFor is a line of a makefile in the recipe of one target.
type lineFor struct {
	line   int
	target string
}

type expansions map[lineFor]string

// expand has make itself expand each rule's prerequisites and each line that may be a call.
func (a *adoption) expand(m *makefile) (expansions, error) {
	const mark = "autorecurse-line "
	var probe strings.Builder
	var asked []lineFor
	ask := func(line int, target, text string) {
		fmt.Fprintf(&probe, "define ar.line\n%s\nendef\n$(foreach MAKE,%s,$(foreach @,%s,$(info %s%d $(strip $(ar.line)))))\n", text, makeWord, target, mark, len(asked))
		asked = append(asked, lineFor{line, target})
	}
	for _, r := range m.recipes {
		for _, target := range r.targets {
			if !plainName().MatchString(target.Name) {
				continue
			}
			prereqs := m.lines[r.header].Prereqs
			ask(r.header, target.Name, prereqs)
			for _, i := range r.body {
				if text := m.lines[i].Text; strings.Contains(text, "MAKE") || strings.HasPrefix(strings.TrimLeft(text, "@"), "echo ") {
					ask(i, target.Name, text)
				}
			}
		}
	}
	file := path.Join(path.Dir(a.copy), "probe.mk")
	if err := os.WriteFile(file, []byte(probe.String()+"ar.nothing: ;\n"), 0o600); err != nil {
		return nil, err
	}
	expanded := expansions{}
	for line := range strings.Lines(a.runMake(a.Plain, m.dir, "-n", "-f", path.Base(m.name), "-f", file, "ar.nothing")) {
		rest, ok := strings.CutPrefix(strings.TrimRight(line, "\r\n"), mark)
		number, text, _ := strings.Cut(rest, " ")
		if i, err := strconv.Atoi(number); ok && err == nil && i < len(asked) {
			expanded[asked[i]] = text
		}
	}
	return expanded, nil
}
