package adopt

import (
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

// judgeWords refuses a call unless the makefile's own words can stand for its folders and goals.
func (r *rule) judgeWords(c command) error {
	var t tokens
	hidden := t.hide(r, r.lines[c.line].Command)
	for _, call := range recipe.Calls(recipe.Expand(hidden, r.scopeFor(r.targets[0]))) {
		for i, written := range t {
			isTypedGoals := makefile.ParseReference(written).Name == "MAKECMDGOALS"
			if !isTypedGoals && strings.Contains(strings.Join(call.Goals, " "), token(i)) {
				return refusal(written + " may hold any goal or option")
			}
		}
	}
	if name, found := r.frozenIn(hidden); found {
		return refusal("a prerequisite would keep today's value of " + name)
	}
	return nil
}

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
	return func(c command, target string) (string, error) {
		name := fspath.TrimDot(target)
		k, goals := key{c.line, !r.unordered[name]}, m.goals[name][c.line]
		if _, known := spelled[k]; !known {
			spelled[k] = a.spellCommand(r, c, k.ordered)
		}
		if !r.expandsTo(spelled[k], target, goals) {
			return "", refusal("its variables do not spell its goals")
		}
		return spelled[k], nil
	}
}

// expandsTo reports whether prerequisites give a target the goals of its calls, by names that nested.mk can have too.
func (r *rule) expandsTo(prereqs, target string, goals []goal) bool {
	text, known := r.scope.Expand(prereqs)
	got := slices.DeleteFunc(strings.Fields(text), func(word string) bool { return word == wait })
	return known && !strings.Contains(prereqs, r.dir+"/") && slices.EqualFunc(got, goals, func(word string, g goal) bool {
		isPortable := !fspath.IsAbs(word) || strings.HasPrefix(word, r.dir+"/")
		named := r.path(strings.Replace(word, stemMark, r.stemOf(target), 1))
		return isPortable && (named == r.path(g.name) || g.isDefault && named == r.path(g.asDefault()))
	})
}

func (a *adoption) spellCommand(r *rule, c command, ordered bool) string {
	var t tokens
	var parts []string
	hidden := t.hide(r, r.lines[c.line].Command)
	for _, call := range recipe.Calls(recipe.Expand(hidden, r.scopeFor(r.anyName()))) {
		folder := t.restore(call.Dir)
		list := ""
		for i, written := range t {
			value, _ := r.scope.Expand(written)
			isList := c.script.Loops || len(strings.Fields(value)) != 1
			if isList && strings.Contains(call.Dir, token(i)) {
				folder = t.restore(strings.ReplaceAll(call.Dir, token(i), "$d"))
				list = written
			}
		}
		text := a.spellGoals(r, folder, t.restore(strings.Join(call.Goals, " ")))
		if ordered {
			text = wait + " " + text
		}
		if list != "" {
			text = "$(foreach d," + list + "," + text + ")"
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, " ")
}

// spellGoals names a call's goals in a folder.
func (a *adoption) spellGoals(r *rule, folder, goals string) string {
	typed, _ := r.scope.Expand(goals)
	switch {
	case goals == "":
		return folder + "/" + a.spellDefault(r, folder)
	case strings.TrimSpace(typed) == "": // $(MAKECMDGOALS)
		return "$(foreach g,$(or " + goals + "," + a.spellDefault(r, folder) + ")," + wait + " " + folder + "/$g)"
	case strings.ContainsAny(goals, " $"):
		return "$(addprefix " + folder + "/," + goals + ")"
	}
	return folder + "/" + goals
}
