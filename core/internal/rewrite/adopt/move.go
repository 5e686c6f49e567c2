package adopt

import (
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/sys/fspath"
)

// move turns a rule's calls into prerequisites.
type move struct {
	parts []part
	goals map[string]map[int][]goal // by target, then by the index of a command's line
	// prereqs holds, by target, what the new lines add in this configuration.
	prereqs map[string][]rules.Prereq
	// header replaces the rule's line, and lines holds the other new rule lines by stretch.
	header []string
	lines  map[int][]string
	// dropsRule says that the rule only passed its targets on to the makefile that builds them.
	dropsRule bool
	// forwardsTo is the goal that builds the rule's targets among others, if the rule stays with an empty recipe.
	forwardsTo string
	// orderedGoal is the one goal of the call, if a line of its own orders it behind the rule's prerequisites.
	orderedGoal string
	// atEnd puts the lines behind all else that they depend on.
	atEnd bool
	// orderOnly keeps the new prerequisites out of $^, and behind the order-only ones that the rule has.
	orderOnly bool
}

func (m *move) goalsFor(target string) (goals []goal) {
	byLine := m.goals[fspath.TrimDot(target)]
	for _, line := range slices.Sorted(maps.Keys(byLine)) {
		goals = append(goals, byLine[line]...)
	}
	return goals
}

// commands returns those with a fate.
func (m *move) commands(fate fate) (commands []command) {
	for _, p := range m.parts {
		if p.fate == fate {
			commands = append(commands, p.commands...)
		}
	}
	return commands
}

// isPlain reports whether the move needs neither a step nor a line within a conditional.
func (m *move) isPlain() bool {
	return len(m.commands(step)) == 0 && m.parts[len(m.parts)-1].stretch == 0
}

// waits reports whether a new line has a .WAIT.
func (m *move) waits() bool {
	hasWait := func(line string) bool { return strings.Contains(line, wait) }
	return slices.ContainsFunc(m.header, hasWait) || slices.ContainsFunc(slices.Concat(slices.Collect(maps.Values(m.lines))...), hasWait)
}

// place decides where the new lines go, and whether the other commands can bear that.
func (m *move) place(r *rule) error {
	m.atEnd = r.isAddedToLater()
	restUsesPrereqs := r.usesAutomatic("^+?<", m.commands(rest)...)
	m.orderOnly = restUsesPrereqs || r.anyTarget(func(taken *rules.Rule) bool {
		return slices.ContainsFunc(taken.Prereqs, func(p rules.Prereq) bool { return p.OrderOnly })
	})
	sharesShell := r.read.OneShell && len(r.commands) > 1 && slices.ContainsFunc(r.commands, func(c command) bool {
		return c.refusal != nil || slices.Contains(c.script.Mentioned, "cd")
	})
	switch {
	case m.atEnd && (r.line().Conditions > 0 || m.parts[len(m.parts)-1].stretch > 0):
		return refusal("it stands in a conditional, ahead of lines that may add to its rule or change its variables")
	case r.taken(r.targets[0]).DoubleColon && (len(m.parts) > 1 || !m.isPlain() || m.atEnd):
		return refusal("its rule has a double colon, and does more than call make")
	case restUsesPrereqs && !m.isPlain(), r.usesAutomatic("|", m.commands(rest)...), r.usesAutomatic("*", m.commands(rest)...) && !r.isStatic:
		return refusal("the rest of the recipe uses an automatic variable that would change")
	case slices.ContainsFunc(m.commands(step), func(c command) bool { return !r.fitsInStep(c) }):
		return amidCommands
	case sharesShell:
		return refusal("under .ONESHELL it shares a shell with other commands")
	}
	return nil
}

// apply changes a reading's rules as rewrite changes its text.
func (m *move) apply(r *rule, all []rules.Rule) []rules.Rule {
	if m.forwardsTo != "" {
		return m.applyForwarding(r, all)
	}
	var steps []rules.Rule
	for i := range all {
		edited := &all[i]
		if m.goals[edited.Name] == nil {
			continue
		}
		whole := edited.Recipe
		edited.Prereqs, edited.Recipe = slices.Clone(edited.Prereqs), rules.Recipe{}
		if m.dropsRule {
			edited.Prereqs = slices.DeleteFunc(edited.Prereqs, r.isForce)
			for j := range edited.Prereqs {
				edited.Prereqs[j].OrderOnly = true
			}
			edited.Declared = len(edited.Prereqs) > 0
			continue
		}
		if m.orderedGoal != "" && len(m.prereqs[edited.Name]) > 0 {
			steps = append(steps, orderLine(m.prereqs[edited.Name][0].Name, edited.Prereqs))
		}
		edited.Phony, edited.Prereqs = true, append(edited.Prereqs, m.prereqs[edited.Name]...)
		for _, p := range m.parts {
			switch p.fate {
			case step:
				steps = append(steps, rules.Rule{Name: edited.Name + p.suffix, Declared: true, Phony: true, Recipe: r.recipeOf(p, edited.Name, whole)})
			case rest:
				edited.Recipe = r.recipeOf(p, edited.Name, whole)
			case replaced:
			}
		}
	}
	return append(all, steps...)
}

// orderLine returns the rule "goal: | prereqs".
func orderLine(goal string, prereqs []rules.Prereq) rules.Rule {
	line := rules.Rule{Name: goal, Declared: true}
	for _, prereq := range prereqs {
		line.Prereqs = append(line.Prereqs, rules.Prereq{Name: prereq.Name, OrderOnly: true})
	}
	return line
}

// recipeOf returns a part's share of a target's whole recipe.
func (r *rule) recipeOf(p part, target string, whole rules.Recipe) (share rules.Recipe) {
	for _, c := range p.commands {
		if !r.runs(c) {
			continue
		}
		share.Origin, share.Position, share.Lines = rules.Written, whole.Position, append(share.Lines, r.lines[c.line].Command)
		for _, call := range r.analyse(c.line, target).Calls {
			isThis := func(known rules.Call) bool {
				return call.Dir == expand.Unknown || slices.Contains(known.Dirs, r.path(call.Dir))
			}
			if i := slices.IndexFunc(whole.Calls, isThis); i >= 0 {
				share.Calls = append(share.Calls, rules.Call{Dirs: whole.Calls[i].Dirs, Goals: call.Goals, HasSettings: call.HasSettings()})
			}
		}
	}
	return share
}
