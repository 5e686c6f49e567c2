package adopt

import (
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// This file writes the new prerequisites in the makefile's own words, so that
// its lists of folders can still change. Each variable goes through the shell's
// parser as a token, and is put back afterwards.

const wait = ".WAIT"

// tokens holds the references that the tokens of one line stand for.
type tokens []string

// target is the token for $@. A static pattern rule spells it "%".
const target = "%"

func token(index int) string { return "\x03" + strconv.Itoa(index) + "\x03" }

// hide replaces each reference that gives folders or goals.
func (t *tokens) hide(r *rule, text string) string {
	var out strings.Builder
	for start := strings.IndexByte(text, '$'); start >= 0; start = strings.IndexByte(text, '$') {
		end := expand.ReferenceEnd(text, start)
		out.WriteString(text[:start])
		written := text[start:end]
		reference, value := makefile.ParseReference(written), recipe.Expand(written, r.scope.Bind("@", "all"))
		startsLine := strings.Trim(out.String(), "@+- \t") == ""
		isData := !strings.ContainsAny(value, "\x01=;&|$'\"") && !strings.HasPrefix(strings.TrimSpace(value), "-") && reference.Name != "MFLAGS" && reference.Name != "MAKEFLAGS"
		switch args := expand.Split(reference.Args, ","); {
		case !isData && reference.Calls("foreach") && len(args) > 2:
			*t = append(*t, strings.TrimSpace(args[1]))
			written = "$(foreach " + args[0] + "," + token(len(*t)-1) + "," + strings.Join(args[2:], ",") + ")"
		case isData && !startsLine && reference.Name != "@":
			*t, written = append(*t, written), token(len(*t))
		}
		out.WriteString(written)
		text = text[end:]
	}
	return out.String() + text
}

func (t tokens) restore(text string) string {
	for i, written := range t {
		text = strings.ReplaceAll(text, token(i), written)
	}
	return text
}

// spell writes the move's lines, and makes sure that they expand to its goals.
func (a *adoption) spell(r *rule, m *move) error {
	header, stem := r.lines[r.header], r.targets[0]
	if header.Targets != stem {
		stem = target
	}
	var texts []string
	for _, c := range r.commands[m.from:m.to] {
		text, err := a.spellCommand(r, m, c, stem)
		if err != nil {
			return err
		}
		texts = append(texts, text)
	}
	all := strings.Join(texts, " ")
	spellsEach := slices.ContainsFunc(r.targets, func(name string) bool { return !r.expandsFor(all, m, name) })
	if spellsEach && (stem != target || m.inConditionals) {
		return refusal("its variables do not spell its goals")
	}
	line := func(targets, prereqs string, isFirst bool) string {
		hasOwn := slices.ContainsFunc(r.targets, func(name string) bool { return len(r.taken(name).Prereqs) > 0 })
		if prereqs = strings.TrimSpace(prereqs); m.step != "" {
			prereqs = wait + " " + m.step + " " + prereqs
		}
		switch waitsFirst := strings.HasPrefix(prereqs, wait) || m.ordered; {
		case isFirst && !hasOwn:
			prereqs = strings.TrimPrefix(prereqs, wait+" ")
		case isFirst && !waitsFirst:
			prereqs = wait + " " + prereqs
		}
		if strings.Contains(prereqs, target) && stem == target {
			prereqs = "%: " + prereqs
		}
		return targets + r.colon() + " " + strings.Join(strings.Fields(prereqs), " ")
	}
	switch m.lines = []string{line(header.Targets, all, true)}; {
	case spellsEach: // as for folders with different default goals
		m.lines = nil
		var odd []string
		for _, name := range r.targets {
			if !r.expandsFor(all, m, name) {
				m.lines, odd = append(m.lines, line(name, spellOut(m.goals[fspath.TrimDot(name)]), true)), append(odd, name)
			}
		}
		if len(odd) < len(r.targets) {
			m.lines = append(m.lines, line("$(filter-out "+strings.Join(odd, " ")+","+header.Targets+")", all, true))
		}
		m.atEnd = m.atEnd || slices.Contains(r.targets, r.read.DefaultGoal) // the first line may name another target
	case m.inConditionals:
		m.lines = texts
		for i, text := range texts {
			if text != "" {
				m.lines[i] = line(header.Targets, text, false)
			}
		}
	}
	if slices.ContainsFunc(r.targets, func(name string) bool { return !r.taken(name).Phony }) { // or make would look for a built-in rule
		m.lines = append(m.lines, ".PHONY: "+header.Targets)
	}
	return nil
}

// expandsFor reports whether prerequisites give a target the goals of its calls.
func (r *rule) expandsFor(prereqs string, m *move, name string) bool {
	text, known := r.scope.Expand(prereqs)
	got := slices.DeleteFunc(strings.Fields(strings.ReplaceAll(text, target, name)), func(word string) bool { return word == wait })
	return known && slices.EqualFunc(got, m.goals[fspath.TrimDot(name)], func(word string, g goal) bool { return path.Clean(word) == g.name })
}

func spellOut(goals []goal) (text string) {
	for _, g := range goals {
		if g.waits {
			text += " " + wait
		}
		text += " " + g.name
	}
	return text
}

func (a *adoption) spellCommand(r *rule, m *move, c command, stem string) (string, error) {
	var t tokens
	var parts []string
	hidden := t.hide(r, r.lines[c.line].Command)
	for _, call := range recipe.Calls(recipe.Expand(hidden, r.scope.Bind("@", stem))) {
		folder, list := t.restore(call.Dir), ""
		for i, written := range t {
			if value, _ := r.scope.Expand(written); strings.Contains(call.Dir, token(i)) && (c.script.Loops || len(strings.Fields(value)) != 1) {
				folder, list = t.restore(strings.ReplaceAll(call.Dir, token(i), "$d")), written
			}
		}
		goals := t.restore(strings.Join(call.Goals, " "))
		if name := strings.ToUpper(goals); strings.Contains(name, "FLAGS") || strings.Contains(name, "OPTS") || strings.Contains(name, "ARGS") {
			return "", passesVariables // it is empty here, but is meant for those
		}
		if written := t.emptyAmong(r, call.Goals); written != "" {
			return "", refusal(written + " is empty here, and may hold options elsewhere")
		}
		text, exceptions := a.spellGoals(r, c, call, folder, goals)
		if m.ordered {
			text = wait + " " + text
		}
		if list != "" {
			text = "$(foreach d," + list + "," + text + ")"
		}
		for _, exception := range exceptions {
			if list != "" {
				text = fmt.Sprintf("$(patsubst %s,%s)", exception, text)
			}
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, " "), nil
}

// spellGoals names a call's goals in a folder. For default goals it takes the commonest, and lists the exceptions as "from,to".
func (a *adoption) spellGoals(r *rule, c command, call recipe.Call, folder, goals string) (text string, exceptions []string) {
	if expanded, _ := r.scope.Expand(goals); strings.TrimSpace(expanded) != "" {
		if !strings.ContainsAny(goals, " $") {
			return folder + "/" + goals, nil
		}
		return "$(addprefix " + folder + "/," + goals + ")", nil
	}
	defaults, counts, usual := map[string]string{}, map[string]int{}, "all"
	for _, name := range r.targets {
		for _, made := range r.analyse(c.line, name).Calls {
			if isThis := made.Dir == call.Dir || strings.ContainsAny(call.Dir, "\x03"+target); isThis && len(made.Goals) == 0 {
				defaults[made.Dir] = a.goalsOf(r, made)[0]
				if counts[defaults[made.Dir]]++; counts[defaults[made.Dir]] > counts[usual] {
					usual = defaults[made.Dir]
				}
			}
		}
	}
	for _, dir := range slices.Sorted(maps.Keys(defaults)) {
		if defaults[dir] != usual {
			exceptions = append(exceptions, path.Join(dir, usual)+","+path.Join(dir, defaults[dir]))
		}
	}
	if goals == "" {
		return folder + "/" + usual, exceptions
	}
	return "$(foreach g,$(or " + goals + "," + usual + ")," + wait + " " + folder + "/$g)", exceptions
}

// emptyAmong returns a reference among a call's words that gives nothing in this configuration, but that some line may set to an option.
func (t tokens) emptyAmong(r *rule, words []string) string {
	for i, written := range t {
		name := makefile.ParseReference(written).Name
		mayHoldOptions := slices.ContainsFunc(r.lines, func(l makefile.Line) bool { return l.Name == name && optionLike.MatchString(l.Value) })
		if value, _ := r.scope.Expand(written); mayHoldOptions && strings.TrimSpace(value) == "" && slices.Contains(words, token(i)) {
			return written
		}
	}
	return ""
}

// optionLike matches an option or a variable assignment among other text.
var optionLike = regexp.MustCompile(`(^|[\s"',])(--?[A-Za-z]|\w+=)`)
