// Package submake runs the real make for one batch, as the recipe of the rule file.
package submake

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"autorecurse/argparse"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/read/invocation"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// FromFile precedes the path of a job that is too long for a command line.
const FromFile = "--from"

type subMake struct {
	*callback.Job
	run    Run
	cache  *cache.Cache
	env    environ.List
	flags  argparse.Command
	top    string
	dir    string
	dryRun bool
	// progress is the file in which make notes how far it has come, or "".
	progress string
}

// RunJob runs the job that args describe, and returns make's status.
func RunJob(args []string, env environ.List, lockLimit time.Duration) (status int, err error) {
	s, err := prepare(args, env)
	if err != nil {
		return 0, err
	}
	if s.Late {
		return s.runLate()
	}
	unlock, err := s.waitForSiblings()
	if err != nil {
		return 0, s.cannotWrite(err)
	}
	defer unlock()
	release, err := s.waitForOtherRuns(lockLimit)
	if err != nil { // other runs may then build the same files at once, as they may under plain make
		fmt.Fprintln(os.Stderr, "autorecurse:", s.cannotWrite(err))
		s.progress, release = "", func() {}
	}
	defer release()
	if s.builtByHand() {
		return 0, nil
	}
	return s.runOnce()
}

func (s *subMake) cannotWrite(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write to the cache in %s: %w; free some space there, or set XDG_CACHE_HOME", s.cache.Dir(), err)
}

// runOnce runs make without the shared recipes that other jobs have run, and tells later jobs of its own.
func (s *subMake) runOnce() (status int, err error) {
	done := map[string]bool{}
	if len(s.Shared) > 0 {
		done = s.ledger().read()
	}
	for _, shared := range s.Shared {
		done[shared.Name] = done[shared.Name] || shared.Kind == callback.SharedDone
	}
	// The build is stopping, and nobody knows which shared recipes have run.
	if done[failure] && !s.flags.Has(argparse.KeepGoing) && !s.dryRun {
		return statusFailed, nil
	}
	if err := s.prepareMarks(done); err != nil {
		return 0, s.cannotWrite(err)
	}
	s.skip(done)
	switch status, err = s.runMake(); {
	case err == nil && status == statusFailed && len(s.Marks) > 0:
		marked, err := s.leaveMarks()
		if marked {
			status = 0
		}
		return status, s.cannotWrite(err)
	case !s.Siblings || len(s.Shared) == 0:
		return status, err
	case err == nil && status == 0:
		return 0, s.cannotWrite(s.ledger().add(s.Shared))
	}
	return status, cmp.Or(err, s.cannotWrite(s.ledger().add([]callback.Shared{{Name: failure}})))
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
	s = &subMake{env: env.WithTrueLevel(), flags: argparse.ParseFlags(env.Get("MAKEFLAGS"))}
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
	files, err := s.makefiles()
	if err != nil {
		return 0, err
	}
	args := reader.IncludeFlags(s.flags, s.top)
	if s.flags.Has(argparse.JustPrint) {
		s.New = append(s.New, s.Pending...)
		if !s.Direct { // it still prints recipes, but not "Nothing to be done"
			args = append(args, "-s")
		}
	}
	if !slices.ContainsFunc(s.Targets, func(target string) bool { return s.modified(target) == observe.Missing }) {
		s.Old = append(s.Old, s.DoneByCall...)
	}
	for _, name := range s.Old {
		args = append(args, "-o", name)
	}
	for _, name := range s.New {
		args = append(args, "-W", name)
	}
	if s.PinnedAlways {
		args = append(args, "-B")
	}
	goals, active := []string{render.JobGoal}, []string{held(s.run.id, s.dir)}
	if s.Direct && len(s.Reported) == 0 {
		goals = s.Targets
	} else if s.Direct {
		goals = slices.Concat(s.Targets, goals)
	}
	for _, target := range s.Targets {
		active = append(active, digest.Of(path.Clean(fspath.Join(s.dir, target))).String())
	}
	args, env := invocation.Make{
		Dir: s.dir, Files: files, Options: args, Words: goals, Env: withInProgress(s.environment(), active), Announces: s.leavesLinesToMake(),
	}.Command()
	return s.runAnnounced(s.run.Make, args, env)
}

// makefiles returns the nested makefile, with the files that go around it.
func (s *subMake) makefiles() ([]string, error) {
	mode := render.Mode{Quiet: s.dryRun, Self: realmake.Self()}
	first, err := s.cache.Publish(cache.GoalsFile, func(path string) (string, error) { return render.Goals(s.Job, mode, path) })
	if err != nil || len(s.Targets) == 0 {
		return []string{first}, err
	}
	if len(s.Pinned)+len(s.PinnedPhony) == 0 {
		return []string{first, s.Makefile}, nil
	}
	last, err := s.cache.Publish(cache.GoalsFile, func(path string) (string, error) { return render.Pins(s.Job, path) })
	return []string{first, s.Makefile, last}, err
}

// environment returns the variables for a make in the job's folder.
func (s *subMake) environment() environ.List {
	env := takeExports(s.env, s.Exports).With("PWD", filepath.FromSlash(s.dir)).With(private.Progress, s.progress)
	if s.run.Root != "" {
		env = PassReach(env, s.dir, s.run.Root)
	}
	flags := s.flags
	if s.Beside {
		flags = reader.WithTyped(flags, argparse.ParseFlags(env.Get(private.Typed)))
	}
	if s.Spared {
		flags.Options = slices.DeleteFunc(slices.Clone(flags.Options), func(o argparse.Option) bool { return o.Name == argparse.AlwaysMake })
	}
	if len(flags.Options) != len(s.flags.Options) || len(flags.Assignments) != len(s.flags.Assignments) {
		env = env.With("MAKEFLAGS", flags.Flags())
	}
	return env
}

// runLate builds a file through the shim if a makefile for it has arrived. Otherwise it does as make would.
func (s *subMake) runLate() (status int, err error) {
	file := path.Clean(fspath.Join(s.top, s.Targets[0]))
	for dir := fspath.Parent(file); !fspath.Within(dir, s.top); dir = fspath.Parent(dir) {
		if project.Makefile(dir) != "" {
			s.dir = dir
			return realmake.Make{Name: "make", Path: realmake.Self()}.Run(dir, []string{"--", fspath.Rel(dir, file)}, s.environment())
		}
	}
	if s.MayStayMissing || s.modified(s.Targets[0]) != observe.Missing {
		return 0, nil
	}
	return 0, fmt.Errorf("no rule to make target '%s', and the build has brought no makefile for it; correct the name or add a rule", s.Targets[0])
}
