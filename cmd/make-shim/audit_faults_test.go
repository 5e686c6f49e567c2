//go:build linux && (amd64 || arm64)

package main

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// habit is a way to write a rule that makes a file. In its texts, # stands for the step's number,
// NEEDS for the prerequisites that give its inputs, and INPUTS for those inputs.
type habit struct {
	name, rule string
	// goal builds it, and file is what it makes. A user of that file has need as its prerequisite, and order behind the bar.
	goal, file, need, order string
	// called is the makefile of the folder sub#.
	called string
}

var habits = []habit{
	{name: "plain", rule: "t#: NEEDS ; @cat INPUTS >$@"},
	{name: "a temporary name", rule: "t#: NEEDS ; @cat INPUTS >$@.tmp && mv $@.tmp $@"},
	{name: "a response file", rule: "t#: NEEDS ; @$(file >$@.rsp,INPUTS) xargs cat <$@.rsp >$@"},
	{name: "a command in the recipe", rule: "t#: NEEDS ; @echo $(shell cat INPUTS) >$@"},
	{name: "a lock", rule: "t#: NEEDS ; @exec 9>lock; cat INPUTS >$@"},
	{name: "a script", rule: "t#: NEEDS join ; @./join INPUTS >$@"},
	{name: "$^", rule: "t#: NEEDS ; @: $^; cat INPUTS >$@"},
	{name: "its own folder", rule: "$(BIN)/t#: NEEDS ; @[ -d bin ] || mkdir -p bin; cat INPUTS >$@", goal: "$(BIN)/t#", file: "bin/t#"},
	{name: "two targets", rule: "t#%c t#%h: NEEDS ; @cat INPUTS >t#.c; cp t#.c t#.h", goal: "t#.c", file: "t#.h", need: "t#.h"},
	{name: "an unpacked folder", rule: "t#: NEEDS ; @mkdir new#; cat INPUTS >new#/f; mv new# d#; touch $@", file: "d#/f"},
	{name: "a link", rule: "t#: NEEDS ; @cat INPUTS >$@.1; ln -s $@.1 $@"},
	{name: "a task", rule: ".PHONY: task#\ntask#: NEEDS ; @cat INPUTS >t#", goal: "task#", need: "$(wildcard t#)", order: "task#"},
	{name: "a call", rule: "sub#/t: FORCE NEEDS ; @$(MAKE) -s -C sub#", goal: "sub#/t", file: "sub#/t", called: "t: $(addprefix ../,NEEDS) ; @cd ..; cat INPUTS >sub#/t"},
}

// auditedStep reads its own source s#, and the files of some earlier steps.
type auditedStep struct {
	habit
	inputs []int
}

type auditedProject []auditedStep

// fault leaves one thing out of one step's rule.
type fault struct {
	step int
	// input is an earlier step, or one of the constants.
	input int
}

const (
	itsSource = -1
	itsForce  = -2
)

var noFault = fault{step: -1}

func numbered(text string, n int) string { return strings.ReplaceAll(text, "#", fmt.Sprint(n)) }

func drawAuditedProject(t *rapid.T) (p auditedProject) {
	for i := range rapid.IntRange(2, 7).Draw(t, "steps") {
		s := auditedStep{habit: pick(t, "habit", habits)}
		s.goal = numbered(cmp.Or(s.goal, "t#"), i)
		s.file = numbered(cmp.Or(s.file, "t#"), i)
		s.need = numbered(cmp.Or(s.need, s.goal), i)
		s.order = numbered(s.order, i)
		for earlier := range i {
			if chance(t, "edge", 2) {
				s.inputs = append(s.inputs, earlier)
			}
		}
		p = append(p, s)
	}
	return p
}

func (p auditedProject) leadsTo(from, to int) bool {
	return from == to || slices.ContainsFunc(p[from].inputs, func(input int) bool { return p.leadsTo(input, to) })
}

// faults returns those that no other prerequisite makes up for.
func (p auditedProject) faults() (all []fault) {
	for i, s := range p {
		switch s.name {
		case "a call":
			all = append(all, fault{i, itsForce})
		case "a task", "two targets":
		default:
			all = append(all, fault{i, itsSource})
		}
		for _, input := range s.inputs {
			if !slices.ContainsFunc(s.inputs, func(other int) bool { return other != input && p.leadsTo(other, input) }) {
				all = append(all, fault{i, input})
			}
		}
	}
	return all
}

func (p auditedProject) files(f fault) map[string]string {
	files := map[string]string{"join": "#!/bin/sh\ncat \"$@\"\n"}
	top := "BIN := $(CURDIR)/bin\nall: $(GOALS)\nFORCE:\n"
	for i, s := range p {
		source := fmt.Sprint("s", i)
		files[source] = source + "\n"
		inputs := []string{source}
		var needs, orders, calledNeeds []string
		if f != (fault{i, itsSource}) && s.called == "" {
			needs = append(needs, source)
		}
		for _, input := range s.inputs {
			inputs = append(inputs, p[input].file)
			if f != (fault{i, input}) {
				needs = append(needs, p[input].need)
				orders = append(orders, p[input].order)
				calledNeeds = append(calledNeeds, p[input].file)
			}
		}
		fill := func(text string, needs ...string) string {
			return strings.NewReplacer("NEEDS", strings.Join(needs, " "), "INPUTS", strings.Join(inputs, " ")).Replace(numbered(text, i)) + "\n"
		}
		rule := strings.Replace(fill(s.rule, needs...), " ; ", " | "+strings.Join(orders, " ")+" ; ", 1)
		if f == (fault{i, itsForce}) {
			rule = strings.Replace(rule, "FORCE", "", 1)
		}
		top += rule
		if s.called != "" {
			files[fmt.Sprint("sub", i, "/Makefile")] = fill(s.called, append(calledNeeds, source)...)
		}
	}
	files["Makefile"] = top
	return files
}

func (p auditedProject) goals() (goals []string) {
	for _, s := range p {
		goals = append(goals, s.goal)
	}
	return goals
}

// TestAuditNamesAndMendsOneFault draws a correct project from habits of real makefiles, and puts one fault into it.
func TestAuditNamesAndMendsOneFault(t *testing.T) {
	if tools.version < 403 {
		t.Skip("it needs $(file) and .EXTRA_PREREQS")
	}
	must(t, flag.Set("rapid.checks", fmt.Sprint(*sequences/3)))
	rapid.Check(t, func(t *rapid.T) {
		p := drawAuditedProject(t)
		inOrder := "GOALS=" + strings.Join(p.goals(), " ")
		correct := checkOut(t, p.files(noFault))
		if found := correct.audit(pick(t, "jobs", []string{"-j1", "-j4"}), inOrder); len(found) > 0 {
			t.Fatalf("a correct project has the findings %v:\n%s", found, p.files(noFault)["Makefile"])
		}
		if len(p.faults()) == 0 {
			return
		}
		f := pick(t, "fault", p.faults())
		files := p.files(f)
		target := strings.Replace(p[f.step].goal, "$(BIN)", "bin", 1)
		if found := checkOut(t, files).audit(inOrder); !slices.Contains(found, target) {
			t.Fatalf("the findings are for %v, and not for %s:\n%s", found, target, files["Makefile"])
		}

		patched := checkOut(t, files)
		_, _ = patched.run(tools.binary, "audit", "--write", inOrder) // its status is 1 with findings
		for name := range files {
			files[name] = patched.shell("cat " + name)
		}
		mended := checkOut(t, files)
		shuffled := rapid.Permutation(p.goals()).Draw(t, "order")
		if out, err := mended.run(tools.real, "-j4", "GOALS="+strings.Join(shuffled, " ")); err != nil {
			t.Fatalf("plain make fails after --write: %v\n%s\n%s", err, out, files["Makefile"])
		}
		for _, s := range p {
			if got, want := mended.shell("cat "+s.file), correct.shell("cat "+s.file); got != want {
				t.Fatalf("%s has %q after --write, want %q:\n%s", s.file, got, want, files["Makefile"])
			}
		}
		if found := checkOut(t, files).audit(inOrder); len(found) > 0 {
			t.Fatalf("the findings for %v are left after --write:\n%s", found, files["Makefile"])
		}
	})
}

func checkOut(t *rapid.T, files map[string]string) sandbox {
	s := newSandbox(t)
	for name, text := range files {
		s.write(name, text)
	}
	must(t, os.Chmod(s.path("join"), 0o755))
	return s
}

// audit returns the targets with findings.
func (s sandbox) audit(args ...string) (targets []string) {
	out, err := s.run(tools.binary, append([]string{"audit", "--json"}, args...)...)
	var faults []struct{ Target string }
	must(s.T, json.Unmarshal(out, &faults))
	for _, f := range faults {
		targets = append(targets, f.Target)
	}
	if len(targets) == 0 {
		must(s.T, err)
	}
	return targets
}
