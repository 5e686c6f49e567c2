package adopt

import (
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// This file writes the new prerequisites in the makefile's own words, so that
// its lists of folders can still change. Each variable goes through the shell's
// parser as a token, and is put back afterwards.

// tokens holds the references that the tokens of one line stand for.
type tokens []string

// stemMark stands for the stem of the target, which a static pattern rule spells "%".
const stemMark = "\x04"

// anyName stands for each of the rule's targets.
func (r *rule) anyName() string {
	if r.line().Targets == r.targets[0] && !r.isStatic {
		return r.targets[0]
	}
	return strings.Replace(r.pattern, "%", stemMark, 1)
}

func token(index int) string { return "\x03" + strconv.Itoa(index) + "\x03" }

// hide replaces each reference that gives folders or goals.
func (t *tokens) hide(r *rule, text string) string {
	var out strings.Builder
	for start := strings.IndexByte(text, '$'); start >= 0; start = strings.IndexByte(text, '$') {
		end := expand.ReferenceEnd(text, start)
		out.WriteString(text[:start])
		written := text[start:end]
		reference, value := makefile.ParseReference(written), recipe.Expand(written, r.scopeFor(r.targets[0]))
		startsLine := strings.Trim(out.String(), "@+- \t") == ""
		isData := !strings.ContainsAny(value, "\x01=;&|$'\"") && !strings.HasPrefix(strings.TrimSpace(value), "-") && reference.Name != "MFLAGS" && reference.Name != "MAKEFLAGS"
		switch args := expand.Split(reference.Args, ","); {
		case !isData && reference.Calls("foreach") && len(args) > 2:
			*t = append(*t, strings.TrimSpace(args[1]))
			written = "$(foreach " + args[0] + "," + token(len(*t)-1) + "," + strings.Join(args[2:], ",") + ")"
		case isData && !startsLine && !r.dependsOnTarget(written):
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

// emptyAmong returns a reference among a call's words that gives nothing in this configuration, but that may give an option in another.
func (t tokens) emptyAmong(r *rule, words []string, command string) string {
	for i, written := range t {
		if value, _ := r.scope.Expand(written); strings.TrimSpace(value) != "" || !slices.Contains(words, token(i)) {
			continue
		}
		used := r.referencesIn(written)
		setsOption := func(l makefile.Line) bool { return used[l.Name] && optionLike().MatchString(l.Value) }
		standsAmongOptions := strings.Contains(command, token(i)+" -")
		if standsAmongOptions || optionLike().MatchString(written) || slices.ContainsFunc(r.lines, setsOption) {
			return written
		}
	}
	return ""
}

// optionLike matches an option or a variable assignment among other text.
var optionLike = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(^|[\s"',])(--?[A-Za-z]|\w+=)`) })

func (r *rule) dependsOnTarget(text string) bool {
	return recipe.Expand(text, r.scopeFor(r.targets[0])) != recipe.Expand(text, r.scopeFor(strings.Replace(r.pattern, "%", stemMark, 1)))
}

// wording returns the prerequisites that replace a command for a target.
type wording func(c command, target string) (string, error)

func (a *adoption) newWording(r *rule, m *move) wording {
	type key struct {
		line    int
		ordered bool
	}
	spelled := map[key]string{}
	return func(c command, target string) (text string, err error) {
		name := fspath.TrimDot(target)
		k, goals := key{c.line, !r.unordered[name]}, m.goals[name][c.line]
		if _, known := spelled[k]; !known {
			if spelled[k], err = a.spellCommand(r, c, k.ordered); err != nil {
				return "", err
			}
		}
		switch {
		case r.expandsTo(spelled[k], target, goals):
			return spelled[k], nil
		case c.script.Loops || r.anyName() == target:
			return "", refusal("its variables do not spell its goals")
		}
		for _, g := range goals { // as for folders with different default goals
			text += " " + g.name
		}
		if k.ordered {
			text = wait + text
		}
		return strings.TrimSpace(text), nil
	}
}

// expandsTo reports whether prerequisites give a target the goals of its calls, by names that nested.mk can have too.
func (r *rule) expandsTo(prereqs, target string, goals []goal) bool {
	text, known := r.scope.Expand(prereqs)
	got := slices.DeleteFunc(strings.Fields(text), func(word string) bool { return word == wait })
	return known && !strings.Contains(prereqs, r.dir+"/") && slices.EqualFunc(got, goals, func(word string, g goal) bool {
		isPortable := !fspath.IsAbs(word) || strings.HasPrefix(word, r.dir+"/")
		return isPortable && r.path(strings.Replace(word, stemMark, r.stemOf(target), 1)) == r.path(g.name)
	})
}

func (a *adoption) spellCommand(r *rule, c command, ordered bool) (string, error) {
	var t tokens
	var parts []string
	hidden := t.hide(r, r.lines[c.line].Command)
	for _, call := range recipe.Calls(recipe.Expand(hidden, r.scopeFor(r.anyName()))) {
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
		if written := t.emptyAmong(r, call.Goals, hidden); written != "" {
			return "", refusal(written + " is empty here, and may hold options elsewhere")
		}
		text, exceptions := a.spellGoals(r, c, call, folder, goals)
		if ordered {
			text = wait + " " + text
		}
		if list != "" {
			text = "$(foreach d," + list + "," + text + ")"
			for _, exception := range exceptions {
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
			if isThis := made.Dir == call.Dir || strings.ContainsAny(call.Dir, "\x03"+stemMark); isThis && len(made.Goals) == 0 {
				defaults[made.Dir] = a.defaultGoal(r, made)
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
