package render

import (
	"runtime"
	"slices"

	"autorecurse/core/internal/plan/maketext"
	"autorecurse/core/internal/run/callback"
)

// JobGoal is the goal of every sub-make.
const JobGoal = "sub-make/goals"

const jobDone = JobGoal + "-done"

// Goals returns the file that a sub-make reads ahead of the nested makefile.
// One goal stands for all the targets, which keeps the command line short and
// make from reporting each target that turns out to be up to date.
func Goals(j *callback.Job, dryRun, quiet bool, path string) (string, error) {
	var f maketext.File
	f.Hidden(path, func() {
		if len(j.Goals) > 0 {
			setGoals(&f, j.Goals)
		} else {
			setGoals(&f, j.Targets)
		}
		f.Line(".PHONY: %s %s", JobGoal, forceTarget)
		f.Exempt(JobGoal, jobDone, forceTarget)
		for _, target := range j.Targets {
			f.Line("%s: %s", JobGoal, f.Prereq(target))
		}
		if quiet {
			f.Line("%s: ;", JobGoal)
		} else {
			countAsWork(&f)
		}
		for _, name := range slices.Concat(j.Built, j.Pending) {
			if _, err := maketext.Target(name); err == nil {
				f.Line("%s : ;", f.Target(name))
				f.Exempt(f.Target(name))
			}
		}
		fresh := j.Fresh
		if dryRun {
			fresh = slices.Concat(fresh, j.Pending)
		}
		for _, name := range fresh {
			f.Phony(name)
			f.Exempt(f.Target(name))
		}
		for pair := range slices.Chunk(j.Added, 2) {
			f.Line("%s : %s", f.Target(pair[0]), f.Prereq(pair[len(pair)-1]))
		}
		for pair := range slices.Chunk(j.AddedOrder, 2) {
			f.Line("%s : | %s", f.Target(pair[0]), f.Prereq(pair[len(pair)-1]))
		}
		for _, name := range j.Forced {
			f.Line("%s : %s", f.Target(name), forceTarget)
		}
		for _, name := range j.Muted { // its prerequisites inherit this, and are done too
			f.Line("%s : override SHELL := true\n.SILENT: %s", f.Target(name), f.Prereq(name))
		}
		for _, name := range j.Kept {
			f.Line(".SECONDARY: %s", f.Prereq(name))
		}
	})
	return f.String(), f.Err
}

// countAsWork ends the job with ":", for which make starts no shell but counts a command.
func countAsWork(f *maketext.File) {
	if runtime.GOOS != "windows" { // there, setting SHELL anywhere changes it for every recipe
		f.Line("%s: override SHELL := /bin/sh\n%[1]s: override .SHELLFLAGS := -c", jobDone)
	}
	f.Line(".PHONY: %s\n%s: %[1]s ;\n%[1]s: ; +@:", jobDone, JobGoal)
}
