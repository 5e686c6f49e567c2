package core

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/run/outcome"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// longestJob returns the most bytes that a recipe spells out. A longer job
// goes through a file.
func longestJob(isPrinted bool) int {
	if isPrinted || runtime.GOOS == "windows" { // readable, and within what cmd.exe accepts
		return 4000
	}
	return 100_000 // Linux takes 128 KiB in one argument, as for "sh -c"
}

// write returns the user's call with the nested rule file after the user's makefiles.
func (t *tools) write(p *planner.Plan, settings *exports.Resolver, args arguments, where location) (planned call, err error) {
	planned = args.call
	var rules string
	var added []string
	isForCompletion := args.flags.Has(argparse.PrintDataBase) && p.Question
	if isForCompletion {
		rules, err = t.cache.Publish(cache.RuleFile, func(path string) (string, error) { return render.Verdicts(p, path) })
		err = refuseOrLeave(err)
		added = []string{"-o", rules}
	} else {
		rules, planned.env, err = t.publishRules(p, settings, args, where)
	}
	if err != nil {
		return planned, err
	}
	debugf(args.env, "planned %d sub-makes in %s", len(p.SubMakes), rules)
	if failure := t.cache.Failure(); failure != nil {
		complain(fmt.Errorf("cannot write to the cache, so the next run is slow too: %w; free some space, or set XDG_CACHE_HOME", failure), 0)
	}
	if len(p.SubMakes) > 0 {
		t.cache.TrimIfDue()
	}
	if !args.command.Has(argparse.File, argparse.TempStdin) {
		added = append(added, "-f", where.makefiles[0])
	}
	added = slices.Concat(added, []string{"-f", rules}, p.Flags)
	planned.args = slices.Insert(slices.Clone(args.args), args.command.OptionsEnd, added...)
	planned.args = append(planned.args, p.MoreGoals...)
	hasFirstPins := len(p.Pins.First) > 0 || len(p.Pins.Ahead) > 0
	if !hasFirstPins || isForCompletion || args.isSubMake {
		return planned, nil
	}
	pins, err := t.cache.Publish(cache.RuleFile, func(path string) (string, error) { return render.FirstPins(p.Pins, path) })
	planned.args = append([]string{"-f", pins}, planned.args...)
	return planned, refuseOrLeave(err)
}

// publishRules writes the nested rule file, and returns the environment that its recipes need.
func (t *tools) publishRules(p *planner.Plan, settings *exports.Resolver, args arguments, where location) (path string, env environ.List, err error) {
	for _, split := range p.Splits {
		debugf(args.env, "%s starts another sub-make, as %s", p.Literal(split.Target), split.Why)
	}
	env = t.carryExports(p, settings, t.runEnv(args, where))
	commands := render.Commands{Self: realmake.Self(), Jobs: make([]string, len(p.SubMakes))}
	commands.Checks, err = t.publishWatches(p)
	if err != nil {
		return "", nil, givenUp(err)
	}
	for i, s := range p.SubMakes {
		if s.Job == nil {
			continue
		}
		commands.Jobs[i], err = t.spellJob(s.Job, p.DryRun)
		if err != nil {
			return "", nil, refuseOrLeave(err)
		}
	}
	path, err = t.cache.Publish(cache.RuleFile, func(path string) (string, error) { return render.Rules(p, commands, path) })
	return path, env, refuseOrLeave(err)
}

// spellJob returns the helper's arguments for a job.
func (t *tools) spellJob(job *callback.Job, isPrinted bool) (string, error) {
	// A name that make cannot express must stop the build before it starts.
	_, err := render.Goals(job, render.Mode{Quiet: true}, "/")
	text := job.String()
	if err != nil || len(text) <= longestJob(isPrinted) {
		return text, err
	}
	// An open file outlives a cache that is deleted in mid-build.
	if !isPrinted {
		if descriptor, ok := realmake.PassOn(text); ok {
			return submake.FromDescriptor + " " + strconv.Itoa(descriptor), nil
		}
	}
	path, err := t.cache.PublishText(cache.DataFile, text)
	return submake.FromFile + " " + maketext.Word(path), err
}

// publishWatches writes the plan's watches into one file, and tells each job where its own is. It returns the spans of the checks.
func (t *tools) publishWatches(p *planner.Plan) (checks []string, err error) {
	data, spans := p.PackWatches()
	if len(data) == 0 {
		return nil, nil
	}
	path, err := t.cache.PublishText(cache.DataFile, string(data))
	for _, s := range p.SubMakes {
		if s.Watch != nil {
			s.Job.How.Turn.Watch.Path = path
		}
	}
	for _, span := range spans {
		span.Path = path
		checks = append(checks, span.String())
	}
	return checks, err
}

func (t *tools) runEnv(args arguments, where location) environ.List {
	real := t.real
	if filepath.Base(real.Name) != real.Name { // a sub-make starts in another folder
		real.Name, _ = filepath.Abs(real.Name)
	}
	run := submake.Run{Make: real, Root: where.root, Cache: t.cache.Dir(), Typed: args.flags}
	// A summary tells the top make's errors from those of a sub-make by its level, which comes with those lines.
	_, isSummarized := outcome.LogOf(args.env)
	run.PrintsDirectories = args.command.Has(argparse.Directory) || args.env.MakeLevel() > 0 || isSummarized
	if args.isSubMake {
		run.PrintsDirectories = args.env.Get(private.PrintDirectory) != ""
	}
	return run.Announce(args.env)
}

// refuseOrLeave stops the build for a name that make cannot express, which
// plain make would leave stale. Any other trouble is the cache's.
func refuseOrLeave(err error) error {
	if err == nil || errors.As(err, &maketext.Inexpressible{}) {
		return err
	}
	return givenUp(err)
}
