// Package render writes the makefiles that autorecurse gives to make. It is pure.
package render

import (
	"fmt"
	"runtime"
	"strings"

	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// Commands holds the arguments of the rule file's calls back to the binary.
type Commands struct {
	Self   string
	Jobs   []string // by sub-make
	Checks []string
}

const forceTarget = "sub-make/force"

type ruleFile struct {
	maketext.File
	*planner.Plan
	commands Commands
	own      []string // the targets that only this file has rules for
}

// Rules returns the nested rule file that is to live at path.
func Rules(p *planner.Plan, commands Commands, path string) (string, error) {
	f := &ruleFile{maketext.File{ExpandsTwice: p.ExpandsTwice}, p, commands, []string{forceTarget}}
	f.Line("# Nested rule file, written by autorecurse for one run of make.")
	f.Hidden(path, func() {
		if p.Version < realmake.V404 && p.HasWaits() {
			declareWait(&f.File)
		}
		for _, stub := range p.Stubs {
			f.stub(stub)
		}
		for _, link := range p.Links {
			f.link(link)
		}
		pinLast(&f.File, p.Pins)
		if len(p.SubMakes) > 0 {
			f.Line("autorecurse.self := %s", maketext.Command(commands.Self))
		}
		f.checks()
		for i, s := range p.SubMakes {
			f.subMake(s, commands.Jobs[i])
		}
		f.Line("ifdef .EXTRA_PREREQS")
		f.Exempt(f.own...)
		f.Line("endif")
	})
	return f.String(), f.Err
}

// Verdicts returns the rule file for `make -pq`, whose database shell completions
// list. It has no target of its own, and only says which nested targets are stale.
func Verdicts(p *planner.Plan, path string) (string, error) {
	f := maketext.File{ExpandsTwice: p.ExpandsTwice}
	f.Unlist(path)
	state := func(name string, phony, stale bool) {
		if phony || stale {
			f.Phony(name)
		}
		f.Line("%s : ;%s", f.Target(name), map[bool]string{true: " @:"}[stale])
	}
	for _, stub := range p.Stubs {
		state(stub.Name, stub.Phony, stub.SubMake != nil)
	}
	for _, link := range p.Links {
		if link.Virtual {
			state(link.Name, true, link.Stale)
		}
	}
	return f.String(), f.Err
}

// stub gives a nested target an empty recipe. That keeps the top's implicit
// rules off it, and has make look at the file again after the sub-make, so that an
// untouched output rebuilds nothing. Without "+", -n takes the file as rebuilt.
func (f *ruleFile) stub(stub planner.Stub) {
	if _, err := maketext.Target(stub.Name); err != nil && stub.SubMake == nil && !stub.Phony {
		return // a fresh file can do without a rule
	}
	if stub.Phony {
		f.Phony(stub.Name)
	}
	target := f.Target(stub.Name)
	f.own = append(f.own, target)
	switch {
	case stub.SubMake != nil && stub.SubMake.Own == stub.Name: // it gets the sub-make's recipe, but only its own make may delete it
		f.Line(".PRECIOUS: %s", f.Prereq(stub.Name))
	case stub.SubMake == nil:
		f.Line("%s : ;", target)
	case f.DryRun && stub.Changes:
		f.Line("%s : %s ; @", target, stub.SubMake.Name)
	default:
		f.Line("%s : %s ; +@", target, stub.SubMake.Name)
	}
	if stub.SubMake != nil && f.AllSecondary && f.Version >= realmake.V404 {
		f.Line(".NOTINTERMEDIATE: %s", f.Prereq(stub.Name))
	}
}

func (f *ruleFile) link(link planner.Link) {
	target, separator := f.Target(link.Name), "| "
	if link.Virtual {
		f.Phony(link.Name)
		f.Line("%s :", target)
		separator = ""
	}
	if link.Forced {
		f.Line(".PHONY: %s\n%s : %s", forceTarget, target, forceTarget)
	}
	for _, prereq := range link.Prereqs {
		f.Line("%s : %s", target, f.Prereq(prereq))
	}
	if link.Late != nil {
		late(&f.File, f.commands.Self, link.Late)
	}
	for _, need := range link.Needs {
		f.Line("%s : %s%s", target, separator, needName(&f.File, need))
	}
}

func needName(f *maketext.File, need planner.Need) string {
	if need.SubMake != nil {
		return need.SubMake.Name
	}
	return f.Prereq(need.Name)
}

func (f *ruleFile) needs(list []planner.Need) string {
	var needs strings.Builder
	for _, need := range list {
		needs.WriteString(" " + needName(&f.File, need))
	}
	return needs.String()
}

func (f *ruleFile) subMake(s *planner.SubMake, job string) {
	target := s.Name
	needs := f.needs(s.Needs)
	f.ownPhony(target)
	if s.Job == nil {
		f.Line("%s:%s", target, needs)
		return
	}
	if s.Own != "" {
		f.Line("%s: %s", target, f.Prereq(s.Own))
		f.Line(".PHONY: %s", forceTarget)
		target = f.Target(s.Own) + " "
		needs = " " + forceTarget + needs
	}
	f.plainShell(target)
	command := fmt.Sprintf("$(autorecurse.self) %s %s", private.SubMake, job)
	switch {
	case s.Check != nil:
		f.Line("%s:%s ; +@$(if $(autorecurse.check.%d),%s)", target, needs, s.Check.Number, command)
	case f.Question && s.Certain && f.Version < realmake.V402: // it would take the sub-make's "no" for an error
		f.Line("%s:%s ; @%s", target, needs, command)
	default:
		f.Line("%s:%s ; +@%s", target, needs, command)
	}
}

// checks defines a variable for each check, which is empty if its sub-makes can be skipped. The first of them
// to come to its turn has the files looked at. That happens inside an expansion, so that make counts no command
// and can still say "up to date". After any change, sub-makes may run that no check expects, so each looks for itself.
func (f *ruleFile) checks() {
	if len(f.Checks) == 0 {
		return
	}
	f.Line("autorecurse.changed :=")
	for i, check := range f.Checks {
		name := fmt.Sprint("autorecurse.check.", check.Number)
		look := fmt.Sprintf("$(shell $(autorecurse.self) %s %s)", private.Recheck, f.commands.Checks[i])
		// Any answer but the expected one counts as a change.
		note := fmt.Sprintf("$(if $(filter %s,%s),$(eval %s.done := yes),$(eval autorecurse.changed := yes))", private.Unchanged, look, name)
		f.Line("%s.done :=", name)
		f.Line("%s = $(if $(autorecurse.changed)$(%[1]s.done),,%s)$(autorecurse.changed)", name, note)
	}
}

func (f *ruleFile) ownPhony(name string) {
	f.own = append(f.own, name)
	f.Line(".PHONY: %s", name)
}

func (f *ruleFile) plainShell(target string) {
	if f.OwnShell && f.Version >= realmake.V382 && runtime.GOOS != "windows" {
		f.Line("%s: private SHELL := /bin/sh\n%s: private .SHELLFLAGS := -c", target, target)
	}
}

// UpdateGoal is the goal of the make that reads a nested update file.
const UpdateGoal = "sub-make/update"

// Update returns the nested update file that is to live at path, and is read
// first. It has the stale nested makefiles as its own prerequisites, so make
// remakes them as it does any makefile: before all else, and even under -n.
func Update(p *planner.Plan, goals []string, path string) (string, error) {
	var f maketext.File
	f.Line("# Nested update file, written by autorecurse for one run of make.")
	f.Hidden(path, func() {
		setGoals(&f, goals)
		for _, need := range p.RootNeeds() {
			f.Line("%s : %s", f.Target(path), needName(&f, need))
		}
		f.Line(".PHONY: %s\n%s: ;", UpdateGoal, UpdateGoal)
		f.Exempt(UpdateGoal)
	})
	return f.String(), f.Err
}

func setGoals(f *maketext.File, goals []string) {
	goals = rules.TypedGoals(goals)
	f.Line("unexport MAKECMDGOALS")
	f.Line("MAKECMDGOALS := %s", maketext.Value(strings.ReplaceAll(strings.Join(goals, " "), "\n", " ")))
}
