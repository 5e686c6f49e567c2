package adopt

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/rewrite/portable"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// rule is a rule line and its recipe.
type rule struct {
	*source
	header  int // indexes the lines
	targets []string
	// pattern gives each target its stem. It is the rule's own if that is a static pattern rule.
	pattern  string
	isStatic bool
	commands []command
	// move is set while its calls are to be replaced. Stays is why they are not.
	move  *move
	stays error
}

// command is a recipe line.
type command struct {
	line int
	// script is what it does for the rule's first target, and refusal why it cannot move, whatever its rule.
	script  recipe.Script
	refusal error
}

func (c command) calls() bool { return len(c.script.Calls) > 0 }

func (c command) canMove() bool { return c.calls() && c.refusal == nil }

func (s *source) newRule(header int) *rule {
	targets, _ := s.scope.Expand(s.lines[header].Targets)
	r := &rule{source: s, header: header, targets: strings.Fields(targets), pattern: "%"}
	if sides := expand.Split(s.lines[header].Prereqs, ":"); len(sides) > 1 {
		r.pattern, _ = s.scope.Expand(sides[0])
		r.pattern, r.isStatic = strings.TrimSpace(r.pattern), true
	}
	return r
}

func (r *rule) line() makefile.Line { return r.lines[r.header] }

// prereqs returns the text of the rule line's prerequisites.
func (r *rule) prereqs() string {
	sides := expand.Split(r.line().Prereqs, ":")
	return strings.TrimSpace(sides[len(sides)-1])
}

func (r *rule) colon() string {
	if r.taken(r.targets[0]).DoubleColon {
		return "::"
	}
	return ":"
}

func (r *rule) stemOf(target string) string {
	stem, _ := expand.Match(r.pattern, target)
	return stem
}

// scopeFor has the automatic variables that the text alone gives.
func (r *rule) scopeFor(target string) expand.Scope {
	if r.isStatic {
		return r.scope.Bind("@", target).Bind("*", r.stemOf(target))
	}
	return r.scope.Bind("@", target)
}

func (r *rule) analyse(line int, target string) recipe.Script {
	return recipe.Analyse(recipe.Expand(r.lines[line].Command, r.scopeFor(target)))
}

// anyTarget reports whether something holds for what make has for one of the targets.
func (r *rule) anyTarget(holds func(*rules.Rule) bool) bool {
	return slices.ContainsFunc(r.targets, func(target string) bool { return holds(r.taken(target)) })
}

// isInForce reports whether make has taken the rule, which a conditional may skip.
func (r *rule) isInForce() bool {
	taken := r.byName[fspath.TrimDot(r.targets[0])]
	if taken == nil || r.line().Conditions == 0 {
		return taken != nil
	}
	return r.spans(taken.Recipe.Position.Line)
}

// spans reports whether the line with a number belongs to the rule.
func (r *rule) spans(number int) bool {
	return r.line().Number <= number && number <= r.lines[r.commands[len(r.commands)-1].line].Number
}

// runs reports whether make has taken a command, which a conditional within the recipe may skip.
func (r *rule) runs(c command) bool {
	line := r.lines[c.line]
	isThis := func(taken string) bool { return recipe.Squeeze(taken) == recipe.Squeeze(line.Command) }
	return line.Conditions == r.line().Conditions || slices.ContainsFunc(r.taken(r.targets[0]).Recipe.Lines, isThis)
}

// references is referencesIn for some commands.
func (r *rule) references(commands ...command) map[string]bool {
	var text strings.Builder
	for _, c := range commands {
		text.WriteString(r.lines[c.line].Command + "\n")
	}
	return r.referencesIn(text.String())
}

// usesAutomatic reports whether commands use one of the automatic variables that the characters name.
func (r *rule) usesAutomatic(characters string, commands ...command) bool {
	used := r.references(commands...)
	return strings.ContainsFunc(characters, func(c rune) bool { return used[string(c)] || used[string(c)+"D"] || used[string(c)+"F"] })
}

// isAddedToLater reports whether a later line may give the rule a prerequisite, which the
// calls must wait for, or change a variable that they use. A recipe sees final values.
func (r *rule) isAddedToLater() bool {
	used := r.references(slices.DeleteFunc(slices.Clone(r.commands), func(c command) bool { return !c.canMove() })...)
	return slices.ContainsFunc(r.lines[r.header+1:], func(line makefile.Line) bool {
		targets, _ := r.scope.Expand(line.Targets)
		addsPrereq := line.Prereqs != "" && slices.ContainsFunc(strings.Fields(targets), func(target string) bool {
			return slices.Contains(r.targets, target) && !r.taken(target).DoubleColon
		})
		mayDoEither := line.Kind == makefile.Include && !makefile.NamesDepfile(line.Args) && path.Base(line.Args) != portable.Name
		return addsPrereq || used[line.Name] || mayDoEither && r.line().Conditions == 0 && !r.taken(r.targets[0]).DoubleColon
	})
}

// referencesIn returns what a text refers to, at any distance.
func (s *source) referencesIn(text string) map[string]bool {
	return makefile.Reach(text, func(name string) []string { return []string{s.read.Variables[name]} })
}
