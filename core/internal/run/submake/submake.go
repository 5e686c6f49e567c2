// Package submake runs the real make for one batch, as the recipe of the rule file.
package submake

import (
	"context"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"autorecurse/argparse"
	"autorecurse/core/internal/plan/maketext"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/run/callback"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/digest"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
)

// FromFile precedes the path of a job that is too long for a command line.
const FromFile = "--from"

// directoriesVariable is set if the user asked for "Entering directory".
const directoriesVariable = "AUTORECURSE_PRINT_DIRECTORY"

// PrintDirectories says whether the coming sub-makes announce their folders.
func PrintDirectories(env environ.List, on bool) environ.List {
	if on {
		return env.With(directoriesVariable, "1")
	}
	return env
}

type subMake struct {
	*callback.Job
	run    Run
	cache  *cache.Cache
	env    environ.List
	flags  argparse.Command
	top    string
	dir    string
	dryRun bool
}

// RunJob runs the job that args describe, and returns make's status.
func RunJob(args []string, env environ.List, lockLimit time.Duration) (status int, err error) {
	s, err := prepare(args, env)
	if err != nil {
		return 0, err
	}
	folderKey := digest.Of(s.dir)
	if s.Siblings {
		unlock, _ := s.cache.LockInRun(s.run.id, folderKey.String())
		defer unlock()
	}
	// Other runs take turns too, but not with a phony target, which may be a server.
	if !s.Step && !s.dryRun && !slices.Contains(InProgress(env), folderKey) {
		defer s.cache.Lock(context.Background(), cache.NewKey("build", s.dir), lockLimit, "building in "+s.dir)()
	}
	if s.builtByHand() {
		return 0, nil
	}
	done := ledger{s.cache.Path(cache.Runs, s.run.id+"/"+folderKey.String()+".done")}
	if len(s.Shared) > 0 {
		built := done.read()
		// The build is stopping, and nobody knows which shared recipes have run.
		if built[failure] && !s.flags.Has(argparse.KeepGoing) && !s.dryRun {
			return statusFailed, nil
		}
		s.skip(built)
	}
	if status, err = s.runMake(); err == nil && status == 0 {
		done.add(s.Shared)
	} else if len(s.Shared) > 0 {
		done.add([]callback.Shared{{Name: failure}})
	}
	return status, err
}

func prepare(args []string, env environ.List) (s *subMake, err error) {
	var makeName string
	if len(args) > 2 && args[0] == "--make" {
		makeName, args = args[1], args[2:]
	}
	if len(args) == 2 && args[0] == FromFile {
		text, err := os.ReadFile(maketext.ParseWord(args[1]))
		if err != nil {
			return nil, fmt.Errorf("the cache lost a file during the build (%w); run make again", err)
		}
		args = strings.Fields(string(text))
	}
	s = &subMake{env: env, flags: argparse.ParseFlags(env.Get("MAKEFLAGS"))}
	s.dryRun = s.flags.Has(argparse.JustPrint, argparse.Question)
	if s.Job, err = callback.Parse(args); err != nil {
		return nil, err
	}
	if s.run, err = currentRun(env, makeName); err != nil {
		return nil, err
	}
	if s.top, err = observe.PhysicalDir("."); err != nil {
		return nil, err
	}
	s.dir = path.Clean(fspath.Join(s.top, s.Dir))
	s.cache, err = cache.Reopen(s.run.Cache)
	return s, err
}

func (s *subMake) modified(name string) observe.Time {
	return observe.StatOf(fspath.Join(s.dir, name)).Modified
}

// builtByHand reports whether a hand-written call has rebuilt every target since planning.
func (s *subMake) builtByHand() bool {
	if len(s.Since) != len(s.Targets) {
		return false
	}
	for i, target := range s.Targets {
		if now := s.modified(target); now == observe.Missing || callback.Time(now) == s.Since[i] {
			return false
		}
	}
	return len(s.Targets) > 0
}

func (s *subMake) runMake() (status int, err error) {
	goals, err := s.cache.Scratch(strconv.Itoa(os.Getpid())+"-"+string(cache.GoalsFile), func(path string) (string, error) {
		return render.Goals(s.Job, s.flags.Has(argparse.JustPrint), s.dryRun, path)
	})
	if err != nil {
		return 0, err
	}
	defer os.Remove(goals)
	args := append([]string{"-f", goals, "-f", s.Makefile}, reader.IncludeFlags(s.flags, s.top)...)
	if s.env.Get(directoriesVariable) == "" {
		args = append(args, "--no-print-directory")
	}
	if s.flags.Has(argparse.JustPrint) { // it still prints recipes, but not "Nothing to be done"
		args = append(args, "-s")
	}
	if !slices.ContainsFunc(s.Targets, func(target string) bool { return s.modified(target) == observe.Missing }) {
		s.Old = append(s.Old, s.Held...)
	}
	for _, name := range s.Old {
		args = append(args, "-o", name)
	}
	for _, name := range s.New {
		args = append(args, "-W", name)
	}
	paths := []string{s.dir}
	for _, target := range s.Targets {
		paths = append(paths, path.Clean(fspath.Join(s.dir, target)))
	}
	env := withInProgress(s.env, paths).With("PWD", filepath.FromSlash(s.dir))
	if s.run.Root != "" {
		env = PassReach(env, s.dir, s.run.Root)
	}
	return s.run.Make.Run(s.dir, append(args, render.JobGoal), env)
}
