package core

import (
	"errors"
	"path/filepath"
	"runtime"
	"slices"

	"autorecurse/argparse"
	"autorecurse/core/internal/plan/maketext"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/run/callback"
	"autorecurse/core/internal/run/realmake"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
)

// longestJob returns the most bytes that a recipe spells out. A longer job
// goes through a file, which the build then cannot do without.
func longestJob(p *planner.Plan) int {
	if p.DryRun || runtime.GOOS == "windows" { // readable, and within what cmd.exe accepts
		return 4000
	}
	return 100_000 // Linux takes 128 KiB in one argument, as for "sh -c"
}

// callFor returns the user's call with the nested rule file after the user's makefiles.
func (s *session) callFor(p *planner.Plan) (call, error) {
	rules, err := s.publishRules(p)
	if err != nil {
		return call{}, err
	}
	debugf(s.plain.env, "planned %d sub-makes in %s", len(p.Batches), rules)
	if len(p.Batches) > 0 {
		s.cache.TrimIfDue()
	}
	files := []string{"-f", rules}
	if !s.command.Has(argparse.File, argparse.TempStdin) {
		files = []string{"-f", s.makefiles[0], "-f", rules}
	}
	args := slices.Insert(slices.Clone(s.plain.args), s.command.OptionsEnd, append(files, p.Flags...)...)
	return call{append(args, p.MoreGoals...), s.runEnv(), s.request}, nil
}

func (s *session) runEnv() environ.List {
	real := s.real
	if filepath.Base(real.Name) != real.Name { // a sub-make starts in another folder
		real.Name, _ = filepath.Abs(real.Name)
	}
	run := submake.Run{Make: real, Root: s.root, Cache: s.cache.Dir()}
	return submake.PrintDirectories(run.Announce(s.plain.env), s.command.Has(argparse.PrintDirectory))
}

func (s *session) publishRules(p *planner.Plan) (path string, err error) {
	commands := render.Commands{Self: realmake.Self(), Jobs: make([]string, len(p.Batches))}
	for i, b := range p.Batches {
		if b.Job == nil {
			continue
		}
		if _, err := render.Goals(b.Job, true, true, "/"); err != nil {
			return "", refuseOrLeave(err)
		}
		if commands.Jobs[i] = b.Job.String(); len(commands.Jobs[i]) > longestJob(p) {
			if path, err = s.cache.PublishText(cache.DataFile, commands.Jobs[i]); err != nil {
				return "", leaveToMake{err}
			}
			commands.Jobs[i] = submake.FromFile + " " + maketext.Word(path)
		}
	}
	for i := range p.Checks {
		if path, err = s.cache.PublishText(cache.DataFile, string(codec.Encode(withMakefiles(p, i)))); err != nil {
			return "", leaveToMake{err}
		}
		commands.Checks = append(commands.Checks, maketext.Word(path))
	}
	path, err = s.cache.Publish(cache.RuleFile, func(path string) (string, error) { return render.Rules(p, commands, path) })
	return path, refuseOrLeave(err)
}

// withMakefiles adds to a thorough check the makefiles and listings of its folders: an
// earlier recipe may also add a source or rewrite a makefile.
func withMakefiles(p *planner.Plan, check int) *callback.Watch {
	watch := p.Checks[check].Watch
	if !p.Checks[check].Thorough {
		return &watch
	}
	guarded := map[string]bool{}
	for _, b := range p.Batches {
		if b.Check == check {
			guarded[p.Folders[b.Folder].Dir] = true
		}
	}
	var files []fspath.Path
	for _, in := range p.Inputs {
		if in.Kind == observe.Content && guarded[in.Path.Dir] || in.Kind == observe.Entries && (guarded[in.Path.Dir] || guarded[in.Path.String()]) {
			files = append(files, in.Path)
		}
	}
	watch.Files = append(watch.Files, files...)
	for _, stat := range observe.StatAll(files) {
		watch.Times = append(watch.Times, stat.Modified)
	}
	return &watch
}

// refuseOrLeave stops the build for a name that make cannot express, which
// plain make would leave stale. Any other trouble is the cache's.
func refuseOrLeave(err error) error {
	if err == nil || errors.As(err, &maketext.Inexpressible{}) {
		return err
	}
	return leaveToMake{err}
}
