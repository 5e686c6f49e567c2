package adopt

import (
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/syntax/makefile"
)

// This file puts a move's lines into the makefile.

// rewrite edits the pieces of the text, one for each line, and returns the lines for the makefile's end.
func (m *move) rewrite(r *rule, pieces []string) (last []string) {
	m.removeCommands(r, pieces)
	if m.dropsRule || m.forwardsTo != "" {
		pieces[r.header] = patch.Spell(r.text, m.header...)
		return nil
	}
	if m.header != nil {
		pieces[r.header] = patch.Spell(r.text, m.header...)
	}
	first, hasRest := m.phonyLine(r), len(m.commands(rest)) > 0
	ahead := map[int][]string{} // by the index of a line
	for i, p := range m.parts {
		switch lines := m.lines[p.stretch]; {
		case i > 0 && m.parts[i-1].stretch == p.stretch:
		case m.atEnd:
			last = lines
		case hasRest && m.isPlain(): // make takes the prerequisites of the line with the recipe first, wherever that is
			first = append(first, lines...)
		case len(lines) > 0:
			ahead[p.start] = lines
		}
		if p.fate == step {
			ahead[p.start] = append(slices.Clip(ahead[p.start]), r.stepNames(p)+":")
		} else if p.fate == rest && len(ahead) > 0 {
			ahead[p.start] = append(slices.Clip(ahead[p.start]), r.line().Targets+":")
		}
	}
	if keepsRecipe := hasRest && len(ahead) == 0; m.header == nil && !keepsRecipe && m.makesHeaderNeedless(r) {
		pieces[r.header] = ""
	}
	for line, added := range ahead {
		if line == r.header {
			pieces[line] += patch.Spell(r.text, added...)
		} else {
			pieces[line] = patch.Spell(r.text, added...) + pieces[line]
		}
	}
	pieces[r.header] = patch.Spell(r.text, first...) + pieces[r.header]
	return last
}

// removeCommands leaves only the comments of the replaced commands.
func (m *move) removeCommands(r *rule, pieces []string) {
	for _, c := range m.commands(replaced) {
		switch comment := r.lines[c.line].Comment; {
		case c.line == r.header:
			pieces[c.line] = patch.Spell(r.text, r.bareHeader())
		case comment != "":
			pieces[c.line] = patch.Spell(r.text, comment)
		default:
			pieces[c.line] = ""
		}
	}
	for i := r.header + 1; i < len(r.lines) && slices.Contains([]makefile.Kind{makefile.Recipe, makefile.Blank, makefile.Conditional}, r.lines[i].Kind); i++ {
		if r.lines[i].Kind == makefile.Recipe && strings.TrimSpace(r.lines[i].Command) == "" { // a lone tab would stay as an empty recipe
			pieces[i] = patch.Spell(r.text, "")
		}
	}
}

// bareHeader returns the rule's line without its command and its comment.
func (r *rule) bareHeader() string {
	return strings.TrimSpace(r.line().Targets + r.colon() + " " + r.line().Prereqs)
}

// makesHeaderNeedless reports whether the new lines say all that the rule's line does.
func (m *move) makesHeaderNeedless(r *rule) bool {
	namesDefaultGoal := slices.Contains(r.targets, r.read.DefaultGoal) && m.atEnd
	return r.line().Prereqs == "" && r.line().Comment == "" && m.parts[0].stretch == 0 && !namesDefaultGoal
}

// phonyLine keeps make from looking for a file or a built-in rule.
func (m *move) phonyLine(r *rule) []string {
	var names []string
	if r.anyTarget(func(taken *rules.Rule) bool { return !taken.Phony }) {
		names = append(names, r.line().Targets)
	}
	for _, p := range m.parts {
		if p.fate == step {
			names = append(names, r.stepNames(p))
		}
	}
	if len(names) == 0 {
		return nil
	}
	return []string{".PHONY: " + strings.Join(names, " ")}
}

func (r *rule) stepNames(p part) string {
	if r.computesTargets() {
		return "$(addsuffix " + p.suffix + "," + r.line().Targets + ")"
	}
	return strings.Join(r.targets, p.suffix+" ") + p.suffix
}

func (r *rule) computesTargets() bool { return strings.Contains(r.line().Targets, "$") }
