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

const jobDone, blockTarget = JobGoal + "-done", "a-prerequisite-in-another-sub-make"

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
	f.Hidden(path, func() {
		if len(j.Goals) > 0 && !slices.Equal(j.Goals, j.Targets) {
			setGoals(&f, j.Goals)
		} else if !j.Direct || len(j.Reported) > 0 {
			setGoals(&f, j.Targets)
		}
		if !j.Direct || len(j.Reported) > 0 {
			standIn(&f, j, mode)
		}
		if !mode.Quiet {
			tellRunning(&f, j)
		}
		for _, name := range j.Blocked {
			f.Line("%s : | %s", f.Target(name), blockTarget)
		}
		if len(j.Blocked) > 0 {
			f.Line(".PHONY: %s\n%[1]s: ; @exit 2", blockTarget)
			f.Exempt(blockTarget)
		}
		if j.PlainDepfiles { // ruling out a program "a.d" that is linked from "a.d.c" is half of an idle make's work
			f.Line("%%.d:")
		}
		if j.HasWaits {
			declareWait(&f)
		}
		tellForeign(&f, j, mode)
		for _, name := range j.Forced {
			f.Line(".PHONY: %s\n%s : %[1]s", forceTarget, f.Target(name))
			f.Exempt(forceTarget)
		}
		for _, name := range j.Muted { // its prerequisites inherit this, and are done too
			f.Line("%s : override SHELL := true\n.SILENT: %s", f.Target(name), f.Prereq(name))
		}
	})
	if len(j.Targets) == 0 { // what the new makefiles need is for the shim to find out
		f.Line("ifndef MAKE_RESTARTS\ninclude %s\nendif", f.Prereq(j.Makefile))
	}
	return f.String(), f.Err
}

// standIn has one goal stand for all the targets.
func standIn(f *maketext.File, j *callback.Job, mode Mode) {
	f.Line(".PHONY: %s", JobGoal)
	defer f.Line("%s: ;", JobGoal) // last, since 3.81 reorders the prerequisites that follow a recipe
	f.Exempt(JobGoal, jobDone)
	for _, target := range j.Targets {
		f.Line("%s: %s", JobGoal, f.Prereq(target))
	}
	for i, name := range j.Reported {
		report := fmt.Sprint(JobGoal, "-", i)
		f.Line(".PHONY: %s\n%s: %[1]s\n%[1]s: | %[3]s ; %[4]s", report, JobGoal, f.Prereq(name), progress(strconv.Itoa(i)))
		f.Exempt(report)
	}
	for _, name := range j.Kept {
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

// progress returns text that adds a word to the job's progress file when make expands it.
func progress(word string) string {
	return fmt.Sprintf(`$(if $(%s),$(if $(filter 3.%%,$(MAKE_VERSION)),$(shell echo %s >>"$$%[1]s"),$(file >>$(%[1]s),%[2]s)))`, private.Progress, word)
}

// Started is the word in a progress file for the start of a job's last recipe with that index.
func Started(index int) string { return "started-" + strconv.Itoa(index) }

// tellRunning gives each recipe the path of its target, for a make that it starts.
func tellRunning(f *maketext.File, j *callback.Job) {
	text := "$(CURDIR)/$(value @)"
	for i, name := range j.Last {
		if maketext.Word(name) == name {
			text += "$(if $(filter " + name + ",$(value @))," + progress(Started(i)) + ")"
		}
	}
	f.Line("export %s = %s", private.Target, text)
}

// tellForeign says what other makefiles build, and what they add to this one's rules.
func tellForeign(f *maketext.File, j *callback.Job, mode Mode) {
	for _, name := range slices.Concat(j.Built, j.Pending) {
		if _, err := maketext.Target(name); err == nil {
			f.Line("%s : ;", f.Target(name))
			f.Exempt(f.Target(name))
		}
	}
	for _, name := range j.Fresh {
		f.Phony(name)
		f.Exempt(f.Target(name))
	}
	for pair := range slices.Chunk(j.Added, 2) {
		f.Line("%s : %s", f.Target(pair[0]), f.Prereq(pair[len(pair)-1]))
	}
	for pair := range slices.Chunk(j.AddedOrder, 2) {
		f.Line("%s : | %s", f.Target(pair[0]), f.Prereq(pair[len(pair)-1]))
	}
	for i, name := range slices.Concat(j.Awaited, j.AwaitedTargets) {
		late(f, mode.Self, callback.LateJob(name, i >= len(j.Awaited)))
	}
}

// late has make ask again for a missing file when it gets there. A name such as an unmatched "*.c" is left to make's own error.
func late(f *maketext.File, self string, j *callback.Job) {
	if _, err := maketext.Target(j.Targets[0]); err != nil {
		return
	}
	f.Line("autorecurse.self := %s", maketext.Command(self))
	f.Line("%s : ; +@$(autorecurse.self) %s %s", f.Target(j.Targets[0]), private.SubMake, j.String())
}

// Pins returns the file that a sub-make reads last, so that the order of prerequisites stays the makefile's.
func Pins(j *callback.Job, path string) (string, error) {
	var f maketext.File
	f.Hidden(path, func() {
		for pair := range slices.Chunk(j.Pinned, 2) {
			pin(&f, pair[0], pair[len(pair)-1])
		}
		for _, name := range j.PinnedPhony {
			f.Phony(name)
		}
	})
	return f.String(), f.Err
}

// pin leaves out a name that make cannot express, as the makefile then has its own way to.
func pin(f *maketext.File, target, force string) {
	if _, err := maketext.Target(target + force); err == nil && !strings.ContainsAny(target, "([") {
		f.Line("%s : %s\n%s :", f.Target(target), f.Prereq(force), f.Target(force))
	}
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
