package core

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// arguments is one call of make, understood. It touches no file.
type arguments struct {
	call
	// command is the command line, and flags is that with MAKEFLAGS.
	command, flags argparse.Command
	// called says that another make started this one.
	called bool
	// isSubMake says that the helper started it, and that it is linked again since its reading has changed.
	isSubMake bool
	// misspelled is why the shim cannot read the command line, or nil.
	misspelled error
}

// parseArguments returns arguments that plain make can be run with, even with an error.
func parseArguments(typed call) (a arguments, err error) {
	a.call = typed
	a.isSubMake = slices.ContainsFunc(a.args, cache.GoalsFile.Is)
	if !a.isSubMake && !slices.ContainsFunc(a.args, cache.ProbeFile.Is) { // those files restore the level themselves
		a.env = a.env.WithTrueLevel()
	}
	if a.env.Get(private.Reading) != "" {
		a.env = withoutProbeFlags(a.env)
		return a, plainBecause("called while a makefile is being read")
	}
	a.command, a.misspelled = argparse.Parse(a.args)
	a.flags, a.called = withInherited(a.command, a.env), realmake.InsideMake(a.env)
	files := a.command.Values(argparse.File)
	switch {
	case optedOut(a.env, a.flags):
		return a, plainBecause("AUTORECURSE is off")
	case a.flags.Has(argparse.Help, argparse.Version, argparse.PrintTargets):
		return a, plainBecause("nothing is built")
	case a.isSubMake && len(files) == 1, slices.ContainsFunc(files, cache.UpdateFile.Is):
		return a, plainBecause("a make that only remakes makefiles has restarted")
	case slices.ContainsFunc(files, cache.RuleFile.Is): // make has remade an included file, so plan anew
		if restarts, _ := strconv.Atoi(strings.TrimPrefix(a.env.Get("MAKE_RESTARTS"), "-")); restarts >= render.MostRestarts {
			return a, fmt.Errorf("the makefiles are stale again after %d restarts; look for an include that is always remade", restarts)
		}
		a = a.without(func(o argparse.Option) bool { return cache.RuleFile.Is(o.Value) })
	}
	a.env = submake.NoteRunning(submake.WithoutExports(a.env))
	return a, nil
}

// with returns the arguments for a changed command.
func (a arguments) with(command argparse.Command) arguments {
	a.args = command.Args()
	command.OptionsEnd = len(a.args) - len(command.Assignments) - len(command.Goals) - 1
	a.command, a.flags = command, withInherited(command, a.env)
	return a
}

func (a arguments) without(drops func(argparse.Option) bool) arguments {
	command := a.command
	command.Options = slices.DeleteFunc(slices.Clone(command.Options), drops)
	return a.with(command)
}

func (a arguments) withoutOptions(names ...argparse.Name) arguments {
	return a.without(func(o argparse.Option) bool { return slices.Contains(names, o.Name) })
}

func (a arguments) withOptions(args ...string) arguments {
	added, _ := argparse.Parse(args)
	command := a.command
	command.Options = slices.Concat(command.Options, added.Options)
	return a.with(command)
}

func withInherited(command argparse.Command, env environ.List) argparse.Command {
	gnu, usual := argparse.ParseFlags(env.Get("GNUMAKEFLAGS")), argparse.ParseFlags(env.Get("MAKEFLAGS"))
	command.Options = slices.Concat(gnu.Options, usual.Options, command.Options)
	command.Assignments = slices.Concat(gnu.Assignments, usual.Assignments, command.Assignments)
	return command
}

// withoutProbeFlags keeps the flags that the shim reads with out of a make that $(shell) starts.
func withoutProbeFlags(env environ.List) environ.List {
	flags := argparse.ParseFlags(env.Get("MAKEFLAGS"))
	flags.Options = slices.DeleteFunc(flags.Options, func(o argparse.Option) bool {
		return o.Name == argparse.PrintDataBase || o.Name == argparse.Debug || o.Name == argparse.Question
	})
	return env.With("MAKEFLAGS", flags.Flags())
}

func (a arguments) expandHome(name string) string {
	if home := a.env.Get("HOME"); home != "" && (name == "~" || strings.HasPrefix(name, "~/")) {
		name = home + name[1:]
	}
	return filepath.ToSlash(name)
}

func (a arguments) goalsAndVariables() []string {
	words := slices.Clone(a.command.Goals)
	for _, assignment := range a.command.Assignments {
		words = append(words, assignment.Text)
	}
	return words
}

func (a arguments) keepsGoing() (on bool) {
	for _, o := range a.flags.Options {
		on = o.Name == argparse.KeepGoing || on && o.Name != argparse.NoKeepGoing
	}
	return on
}

// jobs returns how many commands the user lets run at once.
func (a arguments) jobs() int {
	limits := append([]string{""}, a.flags.Values(argparse.Jobs)...)
	if limit, err := strconv.Atoi(limits[len(limits)-1]); err == nil {
		return limit
	} else if a.parallel() {
		return 2 * runtime.NumCPU()
	}
	return 1
}

func (a arguments) parallel() bool {
	if jobs := a.flags.Values(argparse.Jobs); len(jobs) > 0 {
		return jobs[len(jobs)-1] != "1"
	}
	return a.flags.Has(argparse.JobserverAuth, argparse.JobserverFDs)
}
