package callback

import (
	"fmt"
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/maketext"
)

// This file spells a job as a command line: folder, makefile and targets, then each flag with its words.

// field is a part of a job that a flag stands for.
type field interface {
	// get returns the words after the flag, and whether the flag is given at all.
	get() (words []string, isSet bool)
	set(words []string)
}

type flag struct {
	name string
	field
}

// flags lists the job's flags. Rule files that users keep have some of them, so their names must stay.
func (j *Job) flags() []flag {
	what, others, how := &j.What, &j.Others, &j.How
	return []flag{
		{"--goals", (*names)(&what.Goals)},
		{"--added", (*edges)(&what.Added)},
		{"--added-order", (*edges)(&what.AddedOrder)},
		{"--forced", (*names)(&what.Forced)},
		{"--kept", (*names)(&what.Kept)},
		{"--awaited", (*names)(&what.Awaited)},
		{"--awaited-targets", (*names)(&what.AwaitedTargets)},
		{"--pinned", (*edges)(&what.Pins.Forcing)},
		{"--pinned-first", (*edges)(&what.Pins.First)},
		{"--pinned-ahead", (*names)(&what.Pins.Ahead)},
		{"--pinned-phony", (*names)(&what.Pins.Phony)},
		{"--pinned-always", (*toggle)(&what.Pins.AlwaysMake)},

		{"--built", (*names)(&others.Built)},
		{"--fresh", (*names)(&others.Fresh)},
		{"--pending", (*names)(&others.Pending)},
		{"--old", (*names)(&others.Old)},
		{"--new", (*names)(&others.New)},
		{"--done-by-call", (*names)(&others.DoneByCall)},
		{"--since", (*names)(&others.Since)},

		{"--direct", (*toggle)(&how.Direct)},
		{"--exports", (*text)(&how.Exports)},
		{"--beside", (*toggle)(&how.Beside)},
		{"--spared", (*toggle)(&how.Spared)},
		{"--plain-depfiles", (*toggle)(&how.PlainDepfiles)},
		{"--has-waits", (*toggle)(&how.HasWaits)},
		{"--watch", &how.Turn.Watch},
		{"--if-changed", (*toggle)(&how.Turn.IfChanged)},
		{"--links-again", (*toggle)(&how.Turn.LinksAgain)},
		{"--siblings", (*toggle)(&how.Sharing.Siblings)},
		{"--independent", (*toggle)(&how.Sharing.Independent)},
		{"--step", (*toggle)(&how.Sharing.Step)},
		{"--claim", (*text)(&how.Sharing.Claim)},
		{"--last", (*names)(&how.Sharing.Last)},
		{"--late", (*toggle)(&how.Late)},
		{"--may-stay-missing", (*toggle)(&how.MayStayMissing)},
	}
}

type (
	toggle bool
	text   string
	names  []string
	edges  []Edge
)

func (t *toggle) get() ([]string, bool) { return nil, bool(*t) }
func (t *toggle) set([]string)          { *t = true }

func (t *text) get() ([]string, bool) { return []string{string(*t)}, *t != "" }
func (t *text) set(words []string)    { *t = text(strings.Join(words, "")) }

func (n *names) get() ([]string, bool) { return *n, len(*n) > 0 }
func (n *names) set(words []string)    { *n = words }

func (e *edges) get() (words []string, isSet bool) {
	for _, edge := range *e {
		words = append(words, edge.Target, edge.Prereq)
	}
	return words, len(words) > 0
}

func (e *edges) set(words []string) {
	for ; len(words) >= 2; words = words[2:] {
		*e = append(*e, Edge{words[0], words[1]})
	}
}

// String spells the job as words that no shell would change.
func (j *Job) String() string {
	line := spell([]string{j.What.Dir, j.What.Makefile})
	line = append(line, spell(j.What.Targets)...)
	for _, flag := range j.flags() {
		if words, isSet := flag.get(); isSet {
			line = append(line, flag.name)
			line = append(line, spell(words)...)
		}
	}
	for _, shared := range j.Others.Shared {
		line = append(line, string(shared.Kind))
		line = append(line, spell([]string{shared.Name})...)
		line = append(line, spell(shared.Dependents)...)
	}
	return strings.Join(line, " ")
}

// spell also hides a leading dash, which only flags have.
func spell(names []string) []string {
	words := make([]string, len(names))
	for i, name := range names {
		words[i] = maketext.Word(name)
		if isFlag(words[i]) {
			words[i] = "@2D" + words[i][1:]
		}
	}
	return words
}

func isFlag(word string) bool { return strings.HasPrefix(word, "-") }

// Parse reverses String.
func Parse(line []string) (*Job, error) {
	words, rest := cutWords(line)
	if len(words) < 2 {
		return nil, fmt.Errorf("the sub-make %q lacks a folder or a makefile; run make again", line)
	}
	j := &Job{What: What{Dir: words[0], Makefile: words[1], Targets: words[2:]}}
	flags := j.flags()
	for len(rest) > 0 {
		name := rest[0]
		words, rest = cutWords(rest[1:])
		at := slices.IndexFunc(flags, func(f flag) bool { return f.name == name })
		switch {
		case at >= 0:
			flags[at].set(words)
		case strings.HasPrefix(name, string(SharedFile)) && len(words) > 0:
			j.Others.Shared = append(j.Others.Shared, Shared{words[0], SharedKind(name), words[1:]})
		default:
			return nil, fmt.Errorf("the sub-make flag %s is from another version of autorecurse; write the rule file again", name)
		}
	}
	return j, nil
}

// cutWords returns the names up to the next flag.
func cutWords(line []string) (names, rest []string) {
	for len(line) > 0 && !isFlag(line[0]) {
		names = append(names, maketext.ParseWord(line[0]))
		line = line[1:]
	}
	return names, line
}
