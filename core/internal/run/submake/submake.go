// Package submake runs the real make for one job, as the recipe of the rule file.
package submake

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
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

// These precede the path, or the number of the open file, that has a job which is too long for a command line.
const (
	FromFile       = "--from"
	FromDescriptor = "--from-descriptor"
)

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
	// muted holds the targets whose recipes have run in another job, and that no flag keeps make from running.
	muted []string
	// linksAgain says that the plan does not know what the makefile names by now.
	linksAgain bool
	// hasGivenUp says that another job's failure has kept its make from starting.
	hasGivenUp bool
}

// RunJob runs the job that args describe, and returns make's status.
func RunJob(args []string, env environ.List, lockLimit time.Duration) (status int, err error) {
	s, err := prepare(args, env)
	if err != nil {
		return 0, err
	}
	noteOutcome := s.startOutcome()
	status, err = s.runJob(lockLimit)
	noteOutcome(status == 0 && err == nil)
	return status, err
}

func (s *subMake) runJob(lockLimit time.Duration) (status int, err error) {
	if s.How.Late {
		return s.runLate()
	}
	if !s.isNeeded() {
		return 0, nil
	}
	// Without the cache's locks, makes may build the same file at once, as they may under plain make.
	unlock, err := s.waitForSiblings()
	s.warn(err)
	defer unlock()
	release, err := s.waitForOtherRuns(lockLimit)
	s.warn(err)
	defer release()
	if s.builtByHand() {
		return 0, nil
	}
	return s.runOnce()
}

// isNeeded judges the folder at its turn, now that the recipes ahead of it have ended.
func (s *subMake) isNeeded() bool {
	turn := s.How.Turn
	change := callback.Unchanged
	if turn.Watch.Path != "" {
		change = turn.Watch.Check()
	}
	hasGoals := len(s.What.Targets) > 0
	s.linksAgain = hasGoals && (turn.LinksAgain || change == callback.ReadingChanged)
	return !turn.IfChanged || change != callback.Unchanged
}

func (s *subMake) warn(err error) {
	if err != nil {
		fmt.Fprintf(os.Stderr, "autorecurse: cannot write to the cache in %s: %v; free some space there, or set XDG_CACHE_HOME\n", s.cache.Dir(), err)
	}
}

// runOnce runs make without the shared recipes that other jobs have run, and tells later jobs of its own.
func (s *subMake) runOnce() (status int, err error) {
	shared := s.Others.Shared
	if len(shared) == 0 {
		return s.runMake()
	}
	done := s.ledger().read()
	for _, target := range shared {
		if target.Kind == callback.SharedDone {
			done[target.Name] = true
		}
	}
	// The build is stopping, and nobody knows which shared recipes have run.
	if done[failure] && !s.flags.Has(argparse.KeepGoing) && !s.dryRun {
		s.hasGivenUp = true
		return statusFailed, nil
	}
	s.skip(done)
	status, err = s.runMake()
	if err != nil || status != 0 {
		shared = []callback.Shared{{Name: failure}}
	}
	if s.How.Sharing.Siblings {
		s.warn(s.ledger().add(shared))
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
	if len(args) == 2 && args[0] == FromDescriptor {
		descriptor, _ := strconv.Atoi(args[1])
		args = strings.Fields(realmake.TakeOver(descriptor))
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
	s.dir = path.Clean(fspath.Join(s.top, s.What.Dir))
	s.cache, err = cache.Reopen(s.run.Cache)
	return s, err
}

func (s *subMake) modified(name string) observe.Time {
	return observe.StatOf(fspath.Join(s.dir, name)).Modified
}

// builtByHand reports whether a hand-written call has rebuilt every target since planning.
func (s *subMake) builtByHand() bool {
	targets := s.What.Targets
	if len(targets) == 0 || len(s.Others.Since) != len(targets) {
		return false
	}
	for i, target := range targets {
		now := s.modified(target)
		if now == observe.Missing || callback.Time(now) == s.Others.Since[i] {
			return false
		}
	}
	return true
}

func (s *subMake) runMake() (status int, err error) {
	files, err := s.makefiles()
	if err != nil {
		return 0, err
	}
	goals := []string{render.JobGoal}
	if s.How.Direct {
		goals = s.What.Targets
	}
	active := []string{held(s.run.id, s.dir)}
	for _, target := range s.What.Targets {
		active = append(active, digest.Of(path.Clean(fspath.Join(s.dir, target))).String())
	}
	args, env := invocation.Make{
		Dir:       s.dir,
		Files:     files,
		Options:   s.options(),
		Words:     goals,
		Env:       withInProgress(s.environment(), active),
		Announces: s.leavesLinesToMake(),
	}.Command()
	remakesMakefiles := s.linksAgain || len(s.What.Targets) == 0
	if remakesMakefiles {
		env = keepGoalsFile(env, files[0])
	}
	if s.linksAgain {
		return s.runAnnounced(realmake.Shim(s.run.Make.Name), args, env)
	}
	return s.runAnnounced(s.run.Make, args, env)
}

// options returns those that make needs besides the ones in MAKEFLAGS.
func (s *subMake) options() []string {
	options := reader.IncludeFlags(s.flags, s.top)
	old := s.Others.Old
	assumedNew := s.Others.New
	if s.flags.Has(argparse.JustPrint) {
		assumedNew = slices.Concat(assumedNew, s.Others.Pending)
	}
	if s.flags.Has(argparse.JustPrint) && !s.How.Direct { // it still prints recipes, but not "Nothing to be done"
		options = append(options, "-s")
	}
	isMissing := func(target string) bool { return s.modified(target) == observe.Missing }
	if !slices.ContainsFunc(s.What.Targets, isMissing) {
		old = slices.Concat(old, s.Others.DoneByCall)
	}
	for _, name := range old {
		options = append(options, "-o", name)
	}
	for _, name := range assumedNew {
		options = append(options, "-W", name)
	}
	if s.What.Pins.AlwaysMake {
		options = append(options, "-B")
	}
	return options
}

// makefiles returns the nested makefile, with the files that go around it.
func (s *subMake) makefiles() ([]string, error) {
	mode := render.Mode{Quiet: s.dryRun, Self: realmake.Self(), Muted: s.muted}
	first, err := s.cache.Publish(cache.GoalsFile, func(path string) (string, error) { return render.Goals(s.Job, mode, path) })
	if err != nil || len(s.What.Targets) == 0 {
		return []string{first}, err
	}
	pins := s.What.Pins
	if len(pins.Forcing) == 0 && len(pins.Phony) == 0 {
		return []string{first, s.What.Makefile}, nil
	}
	last, err := s.cache.Publish(cache.GoalsFile, func(path string) (string, error) { return render.LastPins(pins, path) })
	return []string{first, s.What.Makefile, last}, err
}

// environment returns the variables for a make in the job's folder.
func (s *subMake) environment() environ.List {
	env := takeExports(s.env, s.How.Exports).Without(private.GoalsFile)
	env = env.With("PWD", filepath.FromSlash(s.dir))
	env = env.With(private.Progress, s.progress)
	if s.run.Root != "" {
		env = PassReach(env, s.dir, s.run.Root)
	}
	flags := s.flags
	if s.How.Beside {
		flags = reader.WithTyped(flags, argparse.ParseFlags(env.Get(private.Typed)))
	}
	if s.How.Spared {
		flags.Options = slices.DeleteFunc(slices.Clone(flags.Options), func(o argparse.Option) bool { return o.Name == argparse.AlwaysMake })
	}
	if len(flags.Options) != len(s.flags.Options) || len(flags.Assignments) != len(s.flags.Assignments) {
		env = env.With("MAKEFLAGS", flags.Flags())
	}
	return env
}

// runLate builds a file through the shim if a makefile for it has arrived. Otherwise it does as make would.
func (s *subMake) runLate() (status int, err error) {
	file := path.Clean(fspath.Join(s.top, s.What.Targets[0]))
	for dir := fspath.Parent(file); !fspath.Within(dir, s.top); dir = fspath.Parent(dir) {
		if project.Makefile(dir) != "" {
			s.dir = dir
			return realmake.Shim("make").Run(dir, []string{"--", fspath.Rel(dir, file)}, s.environment())
		}
	}
	if s.How.MayStayMissing || s.modified(s.What.Targets[0]) != observe.Missing {
		return 0, nil
	}
	return 0, fmt.Errorf("no rule to make target '%s', and the build has brought no makefile for it; correct the name or add a rule", s.What.Targets[0])
}
