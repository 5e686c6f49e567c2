package adopt

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/syntax/makefile"
)

// move turns a run of a rule's commands into prerequisites.
type move struct {
	// from and to bound the replaced commands.
	from, to int
	goals    map[string][]goal // by target
	ordered  bool
	// lines are the new rule lines: one for each command if conditionals lie between those, or else one for all.
	lines []string
	// step is the new target for the commands before the calls, if there are any.
	step string
	// dropsRule says that the rule only passed its targets on to the makefile that builds them.
	dropsRule bool
	// inConditionals keeps each line where its command was. AtEnd puts the line behind all else that it depends on.
	inConditionals, atEnd bool
}

// place decides where the new line and the commands around the calls go.
func (m *move) place(r *rule) error {
	header, isWhole := r.lines[r.header], m.from == 0 && m.to == len(r.commands)
	uses := func(commands []command, automatic string) bool {
		return slices.ContainsFunc(commands, func(c command) bool {
			return slices.ContainsFunc(slices.Collect(makefile.Variables(r.lines[c.line].Command)), func(name string) bool {
				return name != "" && len(name) <= 2 && strings.Contains(automatic, name[:1])
			})
		})
	}
	m.inConditionals = slices.ContainsFunc(r.lines[r.header:r.commands[len(r.commands)-1].line], func(l makefile.Line) bool { return l.Kind == makefile.Conditional })
	if m.atEnd = r.isAddedToLater(); m.from > 0 {
		m.step = header.Targets + "-here"
	}
	switch {
	case m.inConditionals && (!isWhole || m.atEnd), m.atEnd && header.Conditions > 0:
		return refusal("it stands in a conditional, beside other commands or ahead of lines that add to its rule")
	case r.taken(r.targets[0]).DoubleColon && (!isWhole || m.inConditionals || m.atEnd):
		return refusal("its rule has a double colon, and does more than call make")
	case uses(r.commands[:m.from], "^+?<|") || uses(r.commands[m.to:], "^+?<|"):
		return refusal("the rest of the recipe uses its list of prerequisites")
	case m.from > 0 && (header.Targets != r.targets[0] || uses(r.commands[:m.from], "@*") || r.byName[m.step] != nil || header.HasCommand):
		return amidCommands
	}
	return nil
}

// isAddedToLater reports whether a later line may give the rule a prerequisite, which the
// calls must wait for, or change a variable that they use. A recipe sees final values.
func (r *rule) isAddedToLater() bool {
	used := map[string]bool{}
	var use func(text string)
	use = func(text string) {
		for name := range makefile.Variables(text) {
			if !used[name] {
				used[name] = true
				use(r.read.Variables[name])
			}
		}
	}
	for _, c := range r.commands {
		use(r.lines[c.line].Command)
	}
	return slices.ContainsFunc(r.lines[r.header+1:], func(line makefile.Line) bool {
		targets, _ := r.scope.Expand(line.Targets)
		addsPrereq := line.Prereqs != "" && slices.ContainsFunc(strings.Fields(targets), func(target string) bool {
			return slices.Contains(r.targets, target) && !r.taken(target).DoubleColon
		})
		mayDoEither := line.Kind == makefile.Include && !makefile.NamesDepfile(line.Args) && path.Base(line.Args) != PortableFile
		return addsPrereq || used[line.Name] || mayDoEither && r.lines[r.header].Conditions == 0 && !r.taken(r.targets[0]).DoubleColon
	})
}

// rewrite edits the pieces of the text, one for each line, and returns the lines for the makefile's end.
func (m *move) rewrite(r *rule, pieces []string) (last []string) {
	header, added := r.lines[r.header], m.lines
	spell := func(lines ...string) string { return patch.Spell(r.text, lines...) }
	bare := strings.TrimSpace(header.Targets + r.colon() + " " + header.Prereqs)
	for i, c := range r.commands[m.from:m.to] {
		switch comment := r.lines[c.line].Comment; {
		case c.line == r.header:
			pieces[c.line] = spell(bare)
		case m.inConditionals && added[i] != "":
			pieces[c.line] = spell(added[i])
		case comment != "":
			pieces[c.line] = spell(comment)
		default:
			pieces[c.line] = ""
		}
	}
	if m.inConditionals && !m.dropsRule {
		added = added[m.to-m.from:]
	}
	if m.atEnd {
		last, added = added, nil
	}
	hasRest := m.to < len(r.commands)
	switch isBare := header.Prereqs == "" && header.Comment == ""; {
	case m.dropsRule:
		pieces[r.header] = spell(added...)
	case m.step != "":
		if pieces[r.header] += spell(append(added, m.step+":")...); hasRest {
			pieces[r.commands[m.to-1].line] += spell(header.Targets + ":")
		}
	case hasRest: // they must not come between the rule and the rest of its recipe
		pieces[r.header] = spell(added...) + pieces[r.header]
	case isBare && len(added) > 0 && !m.inConditionals:
		pieces[r.header] = spell(added...)
	default:
		pieces[r.header] = patch.Append(pieces[r.header], added...)
	}
	return last
}

func (r *rule) colon() string {
	if r.taken(r.targets[0]).DoubleColon {
		return "::"
	}
	return ":"
}

// apply changes a reading's rules as rewrite changes its text.
func (m *move) apply(r *rule, all []rules.Rule) []rules.Rule {
	for i := range all {
		edited := &all[i]
		goals, isMoved := m.goals[edited.Name]
		if !isMoved {
			continue
		}
		edited.Prereqs = slices.Clone(edited.Prereqs)
		if m.to == len(r.commands) {
			edited.Recipe = rules.Recipe{}
		} else if !slices.ContainsFunc(r.commands[m.to:], command.calls) {
			edited.Recipe.Calls = nil
		}
		if m.dropsRule {
			edited.Prereqs = slices.DeleteFunc(edited.Prereqs, r.isForce)
			for j := range edited.Prereqs {
				edited.Prereqs[j].OrderOnly = true
			}
			edited.Declared = len(edited.Prereqs) > 0
			continue
		}
		if edited.Phony = true; m.step != "" {
			edited.Prereqs = append(edited.Prereqs, rules.Prereq{Name: m.step, Wait: true})
		}
		for _, g := range goals {
			edited.Prereqs = append(edited.Prereqs, rules.Prereq{Name: g.name, Wait: g.waits})
		}
	}
	if m.step != "" {
		all = append(all, rules.Rule{Name: m.step, Declared: true, Recipe: rules.Recipe{Origin: rules.Written}})
	}
	return all
}
