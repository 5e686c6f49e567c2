package reader

import (
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/replay"
	"autorecurse/core/internal/sys/environ"
)

// This file gets the values of a cached reading's exports without another make. The cache
// has only their digests, so they are worked out from the text, and count if those agree.

// unknownOutput stands for what only running a command shows.
const unknownOutput = "\x02unknown"

func (r *Reader) recompute(q Request, read *Folder) (down given, ok bool) {
	values := q.Setting.values()
	_, env := q.Setting.Invocation()
	text := func(name string) string {
		text, _ := observe.Text(q.path(name))
		return text
	}
	followed := replay.New(FileScope(observe.New(), q.Dir), env, values.command.Assignments, text, func(command string) string { return r.knownOutput(q, read, command) })
	followed.Set("MAKECMDGOALS", strings.Join(q.Goals, " "))
	for _, name := range q.Makefiles {
		followed.Read(name)
	}
	for _, target := range q.Chain {
		followed.Enter(target)
	}
	var changes environ.Changes
	for _, export := range read.Exports.Variables {
		if export.Sum == 0 {
			changes = append(changes, export.Name)
		} else {
			changes = append(changes, export.Name+"="+followed.Value(export.Name))
		}
	}
	down = given{values.env.Apply(changes), values.command}
	for _, name := range read.Exports.Switches {
		added, _ := argparse.Parse([]string{"--" + string(name)})
		down.command.Options = append(slices.Clip(down.command.Options), added.Options...)
	}
	sums := down.sums()
	sameFlags := read.Exports.Flags == 0 || read.Exports.Flags == flagsSum(down.command, shapingFlags)
	return down, sameFlags && !slices.ContainsFunc(read.Exports.Variables, func(e Export) bool { return sums[e.Name] != e.Sum })
}

// knownOutput returns what a command prints, if that takes no process beyond the check of the reading.
func (r *Reader) knownOutput(q Request, read *Folder, command string) string {
	for _, call := range read.Calls {
		if strings.TrimSpace(q.Setting.unmask(call.Text)) == strings.TrimSpace(command) {
			_, answer := r.ask(q, call)
			return answer.Output
		}
	}
	switch words := strings.Fields(command); {
	case slices.Equal(words, []string{"pwd"}):
		return q.Dir
	case len(words) == 2 && words[0] == "cat" && observe.IsFile(q.path(words[1])):
		text, _ := observe.Text(q.path(words[1]))
		return text
	}
	return unknownOutput
}

// mayExportOutput reports whether an export may hold the output of a command that reads what a recipe can write.
func (r *Reader) mayExportOutput(q Request, read *Folder) bool {
	if len(read.Exports.Variables) == 0 {
		return false
	}
	down, ok := r.recompute(q, read)
	return !ok && read.Opaque.Found() || slices.ContainsFunc(down.env, func(entry string) bool { return strings.Contains(entry, unknownOutput) })
}
