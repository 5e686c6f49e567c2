package adopt

import (
	"cmp"
	"slices"
	"strings"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// refusal is why a call stays.
type refusal string

func (r refusal) Error() string { return string(r) }

const (
	passesVariables refusal = "it passes variables or options"
	ignoresErrors   refusal = "it ignores errors, or goes on after one"
	doesMore        refusal = "the line does more than call make"
	amidCommands    refusal = "a command before it cannot have a rule of its own, as it uses an automatic variable or stands on the rule's line"
	makesAFile      refusal = "its target is a file, which a prerequisite would rebuild at other times"
)

// propose works out the move for a rule. It is nil if each call has its own reason to stay.
func (a *adoption) propose(r *rule) (*move, error) {
	switch {
	case r.refusal != nil:
		return nil, r.refusal
	case r.line().Defines > 0 || len(r.targets) == 0:
		return nil, refusal("it stands in a define, or its rule has no target here")
	case strings.Contains(strings.Join(r.targets, ""), "%") || r.targets[0] == ".DEFAULT":
		return nil, refusal("it stands in a pattern rule")
	}
	a.judgeCommands(r)
	if !slices.ContainsFunc(r.commands, command.canMove) {
		return nil, nil
	}
	parts, err := r.divide()
	if err != nil {
		return nil, err
	}
	m := &move{parts: parts}
	if err := a.nameGoals(r, m); err != nil {
		return nil, err
	}
	isFile := func(target string) bool { return a.mayBeFile(r, m, target) }
	if slices.ContainsFunc(r.targets, isFile) {
		err = a.moveForwarder(r, m)
	} else {
		err = a.addPrereqs(r, m)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// moveForwarder completes the move of a rule for a file. If it can neither go nor stay without its call, the first reason counts.
func (a *adoption) moveForwarder(r *rule, m *move) error {
	cannotGo := a.dropRule(r, m)
	if cannotGo == nil {
		return nil
	}
	cannotStay := a.keepRule(r, m)
	if cannotStay == nil {
		return nil
	}
	return cannotGo
}

// addPrereqs completes the move of a task.
func (a *adoption) addPrereqs(r *rule, m *move) error {
	if err := m.place(r); err != nil {
		return err
	}
	if err := a.spell(r, m); err != nil {
		return err
	}
	if m.waits() && a.buildsSideBySide(r) {
		return a.orderByLine(r, m)
	}
	return nil
}

// judgeCommands gives a refusal to each command that is more than plain calls or a message.
func (a *adoption) judgeCommands(r *rule) {
	var blocker error
	if a.guards.inPrereqs(r) {
		blocker = guarded
	}
	entered := map[string]bool{} // by calls that stay
	for i := range r.commands {
		c := &r.commands[i]
		c.refusal = cmp.Or(a.judge(r, c.line, r.targets[0], c.script), r.judgeText(*c))
		if c.canMove() {
			c.refusal = cmp.Or(r.judgeVariables(*c), r.judgeWords(*c), blocker, r.judgeLater(r.commands[i+1:]))
		}
		for _, call := range c.script.Calls {
			if c.refusal == nil && entered[r.path(call.Dir)] {
				c.refusal = refusal("a call before it, which stays, says how " + call.Dir + " is built")
			}
			entered[r.path(call.Dir)] = c.refusal != nil
		}
		if c.refusal != nil && !r.fitsInStep(*c) {
			blocker = amidCommands
		}
		refuses := func(target string) bool {
			return a.guards.inCommand(r.source, r.lines[c.line].Command, r.analyse(c.line, target))
		}
		if i < len(r.commands)-1 && slices.ContainsFunc(r.targets, refuses) {
			blocker = guarded
		}
	}
}

// judgeLater finds a function in a later line that acts before the call, since make expands a whole recipe first.
func (r *rule) judgeLater(later []command) error {
	used := r.references(later...)
	for _, function := range []string{"error", "eval", "file"} {
		if used[function+" "] {
			return refusal("a later line has $(" + function + "), which make expands ahead of the call")
		}
	}
	return nil
}

// judgeText finds the effects of a line that the shell's commands do not show.
func (r *rule) judgeText(c command) error {
	used := r.references(c)
	switch {
	case used["error "] || used["eval "] || used["file "]:
		return doesMore
	case !c.calls() && (len(c.script.Mentioned) > 0 || used["shell "] && !strings.Contains(r.lines[c.line].Command, "echo")): // a test, perhaps
		return doesMore
	}
	return nil
}

// judge says why a line's script for a target is more than plain calls and messages, or returns nil.
func (a *adoption) judge(r *rule, line int, target string, script recipe.Script) error {
	passesOn := r.passesOnlyItsOwn(line, target, script)
	for _, call := range script.Calls {
		dir := r.path(call.Dir)
		switch called := a.before.Readings[dir]; {
		case strings.Contains(call.Dir+strings.Join(call.Goals, ""), expand.Unknown):
			return refusal("only running it shows its folder or its goals")
		case dir == r.dir:
			return refusal("it calls make in its own folder")
		case len(call.Options) > 0 || len(call.Variables) > 0 && (!passesOn || a.variablesMatter(r, call)):
			return passesVariables
		case !fspath.Within(a.Top, dir):
			return refusal(call.Dir + " lies outside this project; run adopt in a folder above both")
		case called == nil:
			return refusal(fspath.Rel(r.dir, dir) + " has no makefile, or is ignored")
		case called.Problem != reader.NoProblem:
			return refusal("the makefile in " + fspath.Rel(r.dir, dir) + " cannot be read: " + called.Detail)
		}
		if err := a.judgeEnvironment(r, target, script, call); err != nil {
			return err
		}
	}
	switch {
	case len(script.Work) > 0:
		return doesMore
	case script.Branches, script.Tests && !script.IgnoresErrors && len(script.Calls) > 0:
		return refusal("the shell decides whether it runs")
	case script.IgnoresErrors, len(script.Calls) > 0 && r.ignoresErrors(target):
		return ignoresErrors
	case a.guards.withinLine(r.source, script):
		return guarded
	}
	return nil
}
