//go:build amd64 || arm64

package trace

import (
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
	"autorecurse/core/internal/sys/tracer"
)

// This file says what each process is to the build.

type role uint8

const (
	other   role = iota // such as the shim's check of a command
	shim                // or its helper
	looker              // a real make that reads for the shim
	maker               // a real make that builds
	query               // a $(shell) outside any recipe
	command             // of a recipe
)

// place is what a process hands down to its children.
type place struct {
	role         role
	make, recipe int
	// goal is the first of the sub-make that it belongs to, if the shim has started that.
	goal recipeKey
	// inherited is a real make's own value of the recipe variable, which its $(shell) commands get too.
	inherited string
	// expanding is the recipe that a real make is about to run a command for.
	expanding recipeKey
	// isGit says that it is git, or works for git.
	isGit bool
}

// process is a traced process or thread.
type process struct {
	place
	program *program
	// isChild says that it has not run a program of its own yet.
	isChild bool
	// onReturn and onExec complete the system call that is under way. OnEnd closes the spans that last as long as the process.
	onReturn func(result int64)
	onExec   func(*process)
	onEnd    []func(now time.Duration)
}

// program is one run of a program, which its threads share.
type program struct {
	name string
	// tested holds the folders that it has found to be there.
	tested map[string]bool
	// endReading is set while a real make reads its makefiles.
	endReading func()
	// laterUses holds what that make has done itself since it last started a recipe.
	laterUses []int
}

func (p *process) isObserved() bool { return p.role == maker || p.role == query || p.role == command }

// started describes the program that a process has just begun to run.
type started struct {
	pid            int
	args           []string
	env            environ.List
	task           private.Task
	isShim, isMake bool
}

func isNamedMake(file string) bool { return path.Base(file) == "make" || path.Base(file) == "gmake" }

// takeRole gives a process the role of its new program.
func (t *recorder) takeRole(p *process, pid int) {
	if p.role == other {
		return
	}
	file := tracer.Link(pid, "exe")
	wasChild := p.isChild
	parent := p.program
	if !wasChild {
		parent.stopReading()
	}
	p.isChild = false
	p.program = &program{name: path.Base(file), tested: map[string]bool{}}
	p.isGit = p.isGit || p.program.name == "git"

	s := started{pid: pid}
	info, _ := os.Stat(file)
	s.isShim = os.SameFile(info, t.self) || isNamedMake(file) && realmake.IsShim(file)
	s.isMake = !s.isShim && (isNamedMake(file) || os.SameFile(info, t.realMake))
	if p.role == query || p.role == command && !s.isMake && !s.isShim {
		return
	}
	s.args = tracer.List(pid, "cmdline")
	s.env = tracer.List(pid, "environ")
	s.task = private.Task(append(s.args, "")[1])

	switch {
	case s.env.Get(private.Reading) != "":
		t.startLook(p, s)
	case s.isShim && s.task == private.Recheck:
		p.role = other
	case s.isShim && s.task == private.SubMake:
		p.role = shim
		p.goal = firstGoal(pid, p.make, s.args[2:])
	case p.role == shim, p.role == maker && !wasChild:
		t.continueMake(p, s, wasChild)
	case p.role == maker:
		t.startCommand(p, s)
		if p.role == command {
			parent.stopReading() // an older make sets no mark
		}
		t.startMake(p, s)
	case p.role == command:
		t.startMake(p, s)
	}
}

// startLook handles a program that the shim has started to read a makefile or to check a command.
func (t *recorder) startLook(p *process, s started) {
	switch {
	case s.isMake && p.role == shim:
		p.role = looker
		t.startReading(p, s)
	case !s.isShim:
		p.role = other
		t.startQuery(p, s)
	default:
		p.role = other
	}
}

// continueMake follows a make from the shim to the real one, and back if it restarts.
func (t *recorder) continueMake(p *process, s started, wasChild bool) {
	switch {
	case s.isShim:
		p.role = shim
	case s.isMake:
		t.becomeMaker(p, s)
	case wasChild && p.isGit:
		p.role = other
	}
}

func (t *recorder) becomeMaker(p *process, s started) {
	p.role = maker
	p.inherited = s.env.Get(private.Recipe)
	p.expanding = recipeKey{}
	t.startReading(p, s)
}

// startCommand handles a program that a real make has started.
func (t *recorder) startCommand(p *process, s started) {
	key := p.expanding
	told := s.env.Get(private.Recipe)
	if parts := strings.SplitN(told, separator, 3); len(parts) == 3 && told != p.inherited {
		key = recipeKey{p.make, parts[1], parts[2]}
	}
	if key.target == "" {
		p.role = query
		t.startQuery(p, s)
		return
	}
	recipe := t.recipeFor(key)
	p.role = command
	p.recipe = recipe
	start := t.now()
	p.onEnd = append(p.onEnd, func(now time.Duration) {
		t.Recipes[recipe].End = now
		t.Recipes[recipe].Ran += now - start
		t.settle(func(o opening) bool { return o.recipe == recipe })
	})
}

// startMake notes a call, if a recipe's program is one.
func (t *recorder) startMake(p *process, s started) {
	isCall := s.isMake || s.isShim && (s.task == private.AsMake || isNamedMake(s.args[0]))
	// A make that has lost the hook, as under `env -i`, cannot tell its recipes apart. It counts as any other command.
	hasHook := slices.ContainsFunc(strings.Fields(s.env.Get("MAKEFILES")), cache.ProbeFile.Is)
	if p.role != command || !isCall || !hasHook {
		return
	}
	args := s.args[1:]
	if s.task == private.AsMake {
		args = args[1:]
	}
	if len(t.Makes) == 0 {
		t.start = time.Now()
	}
	index := len(t.Makes)
	t.Makes = append(t.Makes, Make{
		Span: Span{Start: t.now()}, Caller: p.recipe, Dir: tracer.Link(s.pid, "cwd"), Args: args, Env: s.env, ThroughShim: s.isShim,
	})
	p.onEnd = append(p.onEnd, func(now time.Duration) { t.Makes[index].End = now })
	p.make = index
	p.goal = recipeKey{}
	p.isGit = false
	p.role = shim
	if s.isMake {
		t.becomeMaker(p, s)
	}
}

// firstGoal returns that of the job which a helper's arguments spell, or nothing.
func firstGoal(pid, owner int, args []string) recipeKey {
	job, err := callback.Parse(args)
	if err != nil || len(job.What.Targets) == 0 {
		return recipeKey{}
	}
	top := tracer.Link(pid, "cwd")
	return recipeKey{owner, path.Clean(fspath.Join(top, job.What.Dir)), job.What.Targets[0]}
}
