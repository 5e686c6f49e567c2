package core

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/realmake"
)

// longestJob returns the most bytes that a recipe spells out. A longer job
// goes through a file, which the build then cannot do without.
func longestJob(p *planner.Plan) int {
	if p.DryRun || runtime.GOOS == "windows" { // readable, and within what cmd.exe accepts
		return 4000
	}
	return 100_000 // Linux takes 128 KiB in one argument, as for "sh -c"
}

// write returns the user's call with the nested rule file after the user's makefiles.
func (t *tools) write(p *planner.Plan, settings *exports.Resolver, args arguments, where location) (planned call, err error) {
	var rules string
	var added []string
	if planned = args.call; args.flags.Has(argparse.PrintDataBase) && p.Question {
		rules, err = t.cache.Publish(cache.RuleFile, func(path string) (string, error) { return render.Verdicts(p, path) })
		added, err = []string{"-o", rules}, refuseOrLeave(err)
	} else {
		rules, planned.env, err = t.publishRules(p, settings, args, where)
	}
	if err != nil {
		return planned, err
	}
	debugf(args.env, "planned %d sub-makes in %s", len(p.Batches), rules)
	if err := t.cache.Failure(); err != nil {
		complain(fmt.Errorf("cannot write to the cache, so the next run is slow too: %w; free some space, or set XDG_CACHE_HOME", err), 0)
	}
	if len(p.Batches) > 0 {
		t.cache.TrimIfDue()
	}
	if !args.command.Has(argparse.File, argparse.TempStdin) {
		added = append(added, "-f", where.makefiles[0])
	}
	added = slices.Concat(added, []string{"-f", rules}, p.Flags)
	planned.args = append(slices.Insert(slices.Clone(args.args), args.command.OptionsEnd, added...), p.MoreGoals...)
	return planned, nil
}

// publishRules writes the nested rule file, and returns the environment that its recipes need.
func (t *tools) publishRules(p *planner.Plan, settings *exports.Resolver, args arguments, where location) (path string, env environ.List, err error) {
	commands := render.Commands{Self: realmake.Self(), Jobs: make([]string, len(p.Batches))}
	env = t.carryExports(p, settings, t.runEnv(args, where))
	for i, b := range p.Batches {
		job := cmp.Or(b.Job, b.Relay)
		if job == nil {
			continue
		}
		if _, err := render.Goals(job, render.Mode{Quiet: true}, "/"); err != nil {
			return "", nil, refuseOrLeave(err)
		}
		if commands.Jobs[i] = job.String(); len(commands.Jobs[i]) > longestJob(p) {
			if path, err = t.cache.PublishText(cache.DataFile, commands.Jobs[i]); err != nil {
				return "", nil, givenUp(err)
			}
			commands.Jobs[i] = submake.FromFile + " " + maketext.Word(path)
		}
	}
	for i := range p.Checks {
		if path, err = t.cache.PublishText(cache.DataFile, string(codec.Encode(&p.Checks[i].Watch))); err != nil {
			return "", nil, givenUp(err)
		}
		commands.Checks = append(commands.Checks, maketext.Word(path))
	}
	path, err = t.cache.Publish(cache.RuleFile, func(path string) (string, error) { return render.Rules(p, commands, path) })
	return path, env, refuseOrLeave(err)
}

func (t *tools) runEnv(args arguments, where location) environ.List {
	real := t.real
	if filepath.Base(real.Name) != real.Name { // a sub-make starts in another folder
		real.Name, _ = filepath.Abs(real.Name)
	}
	run := submake.Run{Make: real, Root: where.root, Cache: t.cache.Dir(), Typed: args.flags, PrintsDirectories: args.command.Has(argparse.Directory) || args.env.MakeLevel() > 0}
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
