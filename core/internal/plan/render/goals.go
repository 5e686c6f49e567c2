package render

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/invocation"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/private"
)

// JobGoal is the goal of a sub-make whose targets are not on its command line.
const JobGoal = "sub-make/goals"

const jobDone = JobGoal + "-done"

// MostRestarts bounds how often a make remakes its makefiles and starts again.
const MostRestarts = 100

// Mode says what a nested make is run for.
type Mode struct {
	// Quiet says that make runs no recipe, as under -n and -q.
	Quiet bool
	// Records has $(shell) go through the recorder.
	Records bool
	// Self is the path of the binary.
	Self string
	// Muted are the targets whose recipes are turned into no-ops.
	Muted []string
}

// Goals returns the file that a sub-make reads ahead of the nested makefile. A
// job without targets only remakes makefiles, and reads no other file than this.
func Goals(j *callback.Job, mode Mode, path string) (string, error) {
	var f maketext.File
	if mode.Records {
		f.Line("%s", shellcall.Hook(private.Recorder))
	}
	invocation.Prologue(&f)
	f.Line("ifdef MAKE_RESTARTS\nifeq ($(MAKE_RESTARTS),%d)", MostRestarts)
	f.Line("$(error autorecurse: the makefiles here are stale again after %d restarts; look for an include that is always remade)\nendif\nendif", MostRestarts)
	what := &j.What
	f.Hidden(path, func() {
		hasOtherGoals := len(what.Goals) > 0 && !slices.Equal(what.Goals, what.Targets)
		if hasOtherGoals {
			setGoals(&f, what.Goals)
		} else if !j.How.Direct {
			setGoals(&f, what.Targets)
		}
		if !j.How.Direct {
			standIn(&f, what, mode)
		}
		if !mode.Quiet {
			tellRunning(&f, j.How.Sharing.Last)
		}
		if j.How.PlainDepfiles { // ruling out a program "a.d" that is linked from "a.d.c" is half of an idle make's work
			f.Line("%%.d:")
		}
		if j.How.HasWaits {
			declareWait(&f)
		}
		pinFirst(&f, what.Pins, path)
		tellBuilt(&f, &j.Others)
		tellAdded(&f, what, mode)
		for _, name := range mode.Muted { // its prerequisites inherit this, and are done too
			f.Line("%s : override SHELL := true\n.SILENT: %s", f.Target(name), f.Prereq(name))
		}
	})
	if len(what.Targets) == 0 { // what the new makefiles need is for the shim to find out
		f.Line("ifndef MAKE_RESTARTS\ninclude %s\nendif", f.Prereq(what.Makefile))
	}
	return f.String(), f.Err
}

// standIn has one goal stand for all the targets.
func standIn(f *maketext.File, what *callback.What, mode Mode) {
	f.Line(".PHONY: %s", JobGoal)
	defer f.Line("%s: ;", JobGoal) // last, since 3.81 reorders the prerequisites that follow a recipe
	f.Exempt(JobGoal, jobDone)
	for _, target := range what.Targets {
		f.Line("%s: %s", JobGoal, f.Prereq(target))
	}
	for _, name := range what.Kept {
		f.Line(".PRECIOUS: %s", f.Prereq(name))
	}
	if mode.Quiet {
		return
	}
	// Make starts no shell for ":", but counts it as work and so reports nothing.
	if runtime.GOOS != "windows" { // there, setting SHELL anywhere changes it for every recipe
		f.Line("%s: override SHELL := /bin/sh\n%[1]s: override .SHELLFLAGS := -c", jobDone)
	}
	f.Line(".PHONY: %s\n%s: %[1]s\n%[1]s: ; +@:", jobDone, JobGoal)
}

// progress returns text that adds a word to the job's progress file when make expands it, unless that file is gone.
func progress(word string) string {
	const text = `$(if $(realpath $(%[1]s)),$(if $(filter 3.%%,$(MAKE_VERSION)),$(shell echo %[2]s >>"$$%[1]s"),$(file >>$(%[1]s),%[2]s)))`
	return fmt.Sprintf(text, private.Progress, word)
}

// Started is the word in a progress file for the start of a job's last recipe with that index.
func Started(index int) string { return "started-" + strconv.Itoa(index) }

// tellRunning gives each recipe the path of its target, for a make that it starts.
func tellRunning(f *maketext.File, last []string) {
	text := "$(CURDIR)/$(value @)"
	for i, name := range last {
		if maketext.Word(name) == name {
			text += "$(if $(filter " + name + ",$(value @))," + progress(Started(i)) + ")"
		}
	}
	f.Line("export %s = %s", private.Target, text)
}

// tellBuilt says what other makefiles build.
func tellBuilt(f *maketext.File, others *callback.Others) {
	for _, name := range others.Fresh {
		f.Phony(name)
	}
	for _, name := range slices.Concat(others.Built, others.Pending, others.Fresh) {
		if _, err := maketext.Target(name); err == nil {
			f.Line("%s : ;", f.Target(name))
			f.Exempt(f.Target(name))
		}
	}
}

// tellAdded says what the makefile's own rules lack.
func tellAdded(f *maketext.File, what *callback.What, mode Mode) {
	for _, e := range what.Added {
		f.Line("%s : %s", f.Target(e.Target), f.Prereq(e.Prereq))
	}
	for _, e := range what.AddedOrder {
		f.Line("%s : | %s", f.Target(e.Target), f.Prereq(e.Prereq))
	}
	for _, name := range what.Awaited {
		late(f, mode.Self, callback.LateJob(name, false))
	}
	for _, name := range what.AwaitedTargets {
		late(f, mode.Self, callback.LateJob(name, true))
	}
	for _, name := range what.Forced {
		f.Line(".PHONY: %s\n%s : %[1]s", forceTarget, f.Target(name))
		f.Exempt(forceTarget)
	}
}

// late has make ask again for a missing file when it gets there. A name such as an unmatched "*.c" is left to make's own error.
func late(f *maketext.File, self string, j *callback.Job) {
	if _, err := maketext.Target(j.What.Targets[0]); err != nil {
		return
	}
	f.Line("autorecurse.self := %s", maketext.Command(self))
	f.Line("%s : ; +@$(autorecurse.self) %s %s", f.Target(j.What.Targets[0]), private.SubMake, j.String())
}

// Guard returns the file that keeps a make from running any recipe, even one
// with "+" or for a makefile: make expands IFS before each command. The idle
// targets are known to do nothing, and lose their recipes.
func Guard(idle []string, path string) (string, error) {
	var f maketext.File
	f.Hidden(path, func() {
		f.Line("%s: autorecurse.mark = 1", database.PatternMark)
		for _, name := range idle {
			f.Line("%s : ; +@", f.Target(name))
		}
		f.Line("override IFS = $(if $(filter $(autorecurse.idle),$@),,$(error a command is due))")
		f.Line("autorecurse.idle := %s", maketext.Value(strings.Join(idle, " ")))
	})
	return f.String(), f.Err
}
