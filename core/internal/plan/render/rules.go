// Package render writes the makefiles that autorecurse gives to make. It is pure.
package render

import (
	"cmp"
	"fmt"
	"runtime"
	"strings"

	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// Commands holds the arguments of the rule file's calls back to the binary.
type Commands struct {
	Self   string
	Jobs   []string // by batch
	Checks []string
}

const forceTarget = "sub-make/force"

func checkName(index int) string { return fmt.Sprintf("sub-make/check.%d", index+1) }

type ruleFile struct {
	maketext.File
	*planner.Plan
	commands Commands
	own      []string        // the targets that only this file has rules for
	gates    map[string]bool // those of them that pass on the failure of one nested target
}

// Rules returns the nested rule file that is to live at path.
func Rules(p *planner.Plan, commands Commands, path string) (string, error) {
	f := &ruleFile{maketext.File{ExpandsTwice: p.ExpandsTwice}, p, commands, []string{forceTarget}, map[string]bool{}}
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
		if len(p.Batches) > 0 {
			f.Line("autorecurse.self := %s", maketext.Command(commands.Self))
			f.Line("autorecurse.changed :=")
		}
		for _, b := range p.Batches {
			f.batch(b)
		}
		for i := range p.Checks {
			f.check(i)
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
		state(stub.Name, stub.Phony, stub.Batch != nil)
	}
	for _, link := range p.Links {
		if link.Virtual {
			state(link.Name, true, link.Stale)
		}
	}
	return f.String(), f.Err
}

// stub gives a nested target an empty recipe. That keeps the top's implicit
// rules off it, and has make look at the file again after the batch, so that an
// untouched output rebuilds nothing. Without "+", -n takes the file as rebuilt.
func (f *ruleFile) stub(stub planner.Stub) {
	if _, err := maketext.Target(stub.Name); err != nil && stub.Batch == nil && !stub.Phony {
		return // a fresh file can do without a rule
	}
	if stub.Phony {
		f.Phony(stub.Name)
	}
	target := f.Target(stub.Name)
	f.own = append(f.own, target)
	switch {
	case stub.Batch != nil && stub.Batch.Own == stub.Name: // it gets the batch's recipe, but only its own make may delete it
		f.Line(".PRECIOUS: %s", f.Prereq(stub.Name))
	case stub.Batch == nil:
		f.Line("%s : ;", target)
	case stub.Mark != "":
		f.Line("%s : %s ; %s\n.PRECIOUS: %s", target, stub.Batch.Name, failIfMarked(stub.Mark), f.Prereq(stub.Name))
	case f.DryRun && stub.Changes:
		f.Line("%s : %s ; @", target, stub.Batch.Name)
	default:
		f.Line("%s : %s ; +@", target, stub.Batch.Name)
	}
	if stub.Batch != nil && f.AllSecondary && f.Version >= realmake.V404 {
		f.Line(".NOTINTERMEDIATE: %s", f.Prereq(stub.Name))
	}
}

// isMarked tests for a failure's mark with $(realpath), which unlike $(wildcard) remembers no listing.
func isMarked(mark string) string { return "$(realpath $(" + private.Marks + ")/" + mark + ")" }

func failIfMarked(mark string) string { return "+@$(if " + isMarked(mark) + ",exit 2)" }

// AnyMark is left along with each mark of a failure.
const AnyMark = "any"

func (f *ruleFile) link(link planner.Link) {
	target, separator := f.Target(link.Name), "| "
	if link.Virtual {
		f.Phony(link.Name)
		f.Line("%s :", target)
		separator = ""
	}
	if link.Phony {
		f.Phony(link.Name)
	}
	if link.Forced {
		f.Line(".PHONY: %s\n%s : %s", forceTarget, target, forceTarget)
	}
	for _, force := range link.Pinned {
		pin(&f.File, link.Name, force)
	}
	if link.Late != nil {
		late(&f.File, f.commands.Self, link.Late)
	}
	for _, need := range link.Needs {
		name := needName(&f.File, need)
		if need.Mark != "" {
			if name += "." + need.Mark; !f.gates[name] {
				f.ownPhony(name)
				f.Line("%s: %s ; %s", name, need.Batch.Name, failIfMarked(need.Mark))
			}
			f.gates[name] = true
		}
		f.Line("%s : %s%s", target, separator, name)
	}
}

func needName(f *maketext.File, need planner.Need) string {
	if need.Batch != nil {
		return need.Batch.Name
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

func (f *ruleFile) batch(b *planner.Batch) {
	name, needs := b.Name, f.needs(b.Needs)
	f.ownPhony(name)
	if b.Job == nil && b.Relay == nil {
		f.Line("%s:%s", name, needs)
		return
	}
	if b.Own != "" {
		f.Line("%s: %s", name, f.Prereq(b.Own))
		f.Line(".PHONY: %s", forceTarget)
		name, needs = f.Target(b.Own)+" ", " "+forceTarget+needs
	}
	f.plainShell(name)
	command := fmt.Sprintf("$(autorecurse.self) %s %s", private.SubMake, f.commands.Jobs[b.Index])
	var afterFailure string
	if len(cmp.Or(b.Job, b.Relay).Blockers) > 0 {
		afterFailure = isMarked(AnyMark)
	}
	switch {
	case b.Relay != nil:
		f.Line("%s:%s ; +@$(if %s,%s)", name, needs, afterFailure, command)
	case b.Check != planner.NoCheck:
		f.Line("%s:%s %s ; +@$(if $(strip $(autorecurse.changed))%s,%s)", name, needs, checkName(b.Check), afterFailure, command)
	case f.Question && b.Certain && f.Version < realmake.V402: // it would take the sub-make's "no" for an error
		f.Line("%s:%s ; @%s", name, needs, command)
	default:
		f.Line("%s:%s ; +@%s", name, needs, command)
	}
}

// check runs inside an expansion, so that make counts no command and can still
// say "up to date". Any answer but the expected one counts as a change.
func (f *ruleFile) check(index int) {
	name, earlier := checkName(index), f.needs(f.Checks[index].Needs)
	if earlier == "" && index > 0 {
		earlier = " " + checkName(index-1)
	}
	f.ownPhony(name)
	f.plainShell(name)
	f.Line("%s:%s ; +@$(if $(strip $(autorecurse.changed))$(filter %s,$(shell $(autorecurse.self) %s %s)),,$(eval autorecurse.changed := yes))",
		name, earlier, private.Unchanged, private.Recheck, f.commands.Checks[index])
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
	f.Line("unexport MAKECMDGOALS")
	f.Line("MAKECMDGOALS := %s", maketext.Value(strings.ReplaceAll(strings.Join(goals, " "), "\n", " ")))
}
