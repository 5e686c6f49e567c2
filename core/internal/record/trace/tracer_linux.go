//go:build amd64 || arm64

package trace

import (
	"errors"
	"os"
	"path"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// role is what a process is to the build.
type role uint8

const (
	other   role = iota // such as a reading of the shim's
	query               // a makefile's $(shell)
	shim                // or its helper
	maker               // a real make
	command             // of a recipe
)

// process is a traced process or thread. A new one starts as a copy of its parent.
type process struct {
	role         role
	make, recipe int
	// goal is the first of the sub-make that it belongs to, if the shim has started that.
	goal recipeKey
	// inherited is a real make's own value of the recipe variable, which its $(shell) commands get too.
	inherited string
	// isChild says that it has not run a program of its own yet.
	isChild bool
	// owns is the make that ends with it, and ends the recipe whose line it is. Each may be None.
	owns, ends int
	pending    *access
}

type recipeKey struct {
	make        int
	dir, target string
}

type noted struct {
	recipe int
	Use
}

type tracer struct {
	Record
	root      string
	start     time.Time
	self      os.FileInfo
	processes map[int]*process
	early     map[int]bool // stopped before their parents told of them
	files     map[string]int32
	folders   map[string]string
	recipes   map[recipeKey]int
	noted     map[noted]bool
	readings  map[recipeKey]int // the recipes that stand for reading a sub-make's makefile
	writers   map[int32]int     // the last recipe that has written each file
	buffer    [4096]byte
	delivered atomic.Bool
}

func newTracer(root string) *tracer {
	self, _ := os.Stat(realmake.Self())
	return &tracer{
		root: root, start: time.Now(), self: self, processes: map[int]*process{}, early: map[int]bool{},
		files: map[string]int32{}, folders: map[string]string{}, recipes: map[recipeKey]int{}, noted: map[noted]bool{}, readings: map[recipeKey]int{}, writers: map[int32]int{},
	}
}

// follow serves every stop until no process is left. It calls deliver when the first one ends.
func (t *tracer) follow(first int, deliver func()) {
	t.processes[first] = &process{role: command, make: None, recipe: None, owns: None, ends: None}
	for {
		var status unix.WaitStatus
		pid, err := unix.Wait4(-1, &status, unix.WALL, nil)
		switch p := t.processes[pid]; {
		case errors.Is(err, unix.EINTR):
		case err != nil:
			return
		case status.Stopped() && p == nil:
			t.early[pid] = true
		case status.Stopped():
			t.serve(pid, p, status)
		default:
			if t.end(pid); pid == first && !t.delivered.Swap(true) {
				t.Status = realmake.StatusOf(syscall.WaitStatus(status))
				deliver()
			}
		}
	}
}

func (t *tracer) serve(pid int, p *process, status unix.WaitStatus) {
	resume, pass := unix.PTRACE_CONT, unix.Signal(0)
	switch event := int(status >> 16); {
	case event == unix.PTRACE_EVENT_SECCOMP:
		if p.pending = nil; p.role != other && p.role != shim && !t.delivered.Load() {
			p.pending = t.enter(pid)
		}
		if p.pending != nil {
			resume = unix.PTRACE_SYSCALL
		}
	case status.StopSignal() == unix.SIGTRAP|0x80:
		s, _ := syscallInfo(pid)
		t.leave(p, int64(s.words[0]))
	case event == unix.PTRACE_EVENT_EXEC:
		if thread, _ := unix.PtraceGetEventMsg(pid); int(thread) != pid && t.processes[int(thread)] != nil { // it takes over the first thread
			p.pending = t.processes[int(thread)].pending
			delete(t.processes, int(thread))
		}
		t.exec(pid, p)
		t.leave(p, 0)
	case event == unix.PTRACE_EVENT_STOP:
		if status.StopSignal() != unix.SIGTRAP {
			resume = unix.PTRACE_LISTEN
		}
	case event != 0:
		child, _ := unix.PtraceGetEventMsg(pid)
		t.processes[int(child)] = &process{role: p.role, make: p.make, recipe: p.recipe, goal: p.goal, inherited: p.inherited, isChild: true, owns: None, ends: None}
		if t.early[int(child)] {
			delete(t.early, int(child))
			_ = ptrace(unix.PTRACE_CONT, int(child), 0)
		}
	default:
		pass = status.StopSignal()
	}
	_ = ptrace(resume, pid, uintptr(pass))
}

func (t *tracer) end(pid int) {
	p, now := t.processes[pid], time.Since(t.start)
	if delete(t.processes, pid); p == nil {
		return
	}
	if p.owns != None {
		t.Makes[p.owns].End = now
	}
	if p.ends != None {
		t.Recipes[p.ends].End = now
	}
}

// exec gives a process the role of its new program.
func (t *tracer) exec(pid int, p *process) {
	if p.role == other || p.role == query || t.delivered.Load() {
		return
	}
	list := func(name string) []string {
		text, _ := os.ReadFile(procFile(pid, name))
		return strings.Split(strings.TrimSuffix(string(text), "\x00"), "\x00")
	}
	program, _ := os.Readlink(procFile(pid, "exe"))
	info, _ := os.Stat(program)
	isShim := os.SameFile(info, t.self)
	isMake := !isShim && slices.Contains([]string{"make", "gmake"}, path.Base(program))
	if p.role == command && !isMake && !isShim {
		return
	}
	args, env := list("cmdline"), environ.List(list("environ"))
	task := private.Task(append(args, "")[1])
	startsShim := task == private.AsMake || slices.Contains([]string{"make", "gmake"}, path.Base(args[0]))
	if isMake && realmake.IsShim(program) { // another copy
		isShim, isMake = true, false
	}
	wasChild := p.isChild
	switch p.isChild = false; {
	case env.Get(private.Reading) != "", isShim && task == private.Recheck:
		p.role = other
		return
	case isShim && task == private.SubMake:
		p.role, p.goal = shim, firstGoal(pid, p.make, args[2:])
		return
	case p.role == maker && !wasChild && isShim: // make restarts
		p.role = shim
		return
	case p.role == shim, p.role == maker && !wasChild:
		if isMake {
			p.role, p.inherited = maker, env.Get(private.Recipe)
		} else if wasChild && !isShim && path.Base(program) == "git" {
			p.role = other
		}
		return
	case p.role == maker:
		t.startCommand(p, args, env.Get(private.Recipe))
	}
	if p.role == command && (isMake || isShim && startsShim) {
		if task == private.AsMake {
			args = args[1:]
		}
		dir, _ := os.Readlink(procFile(pid, "cwd"))
		t.Makes = append(t.Makes, Make{Span: Span{Start: time.Since(t.start)}, Caller: p.recipe, Dir: dir, Args: args[1:], Env: env, ThroughShim: isShim})
		p.role, p.make, p.owns, p.inherited = maker, len(t.Makes)-1, len(t.Makes)-1, env.Get(private.Recipe)
		if p.goal = (recipeKey{}); isShim {
			p.role = shim
		}
	}
}

// startCommand handles a program that a real make has started. Value is what the hook has told it.
func (t *tracer) startCommand(p *process, args []string, value string) {
	parts := strings.SplitN(value, separator, 3)
	if len(parts) < 3 || parts[2] == "" || value == p.inherited {
		p.role = query
		return
	}
	key := recipeKey{p.make, parts[1], parts[2]}
	if _, known := t.recipes[key]; !known {
		t.recipes[key] = t.addRecipe(key)
	}
	p.role, p.recipe, p.ends = command, t.recipes[key], t.recipes[key]
	if text := args[len(args)-1]; strings.Contains(text, "mkdir") {
		runsMkdir := func(words []string) bool { return len(words) > 0 && path.Base(words[0]) == "mkdir" }
		t.Recipes[p.recipe].MakesFolders = t.Recipes[p.recipe].MakesFolders || slices.ContainsFunc(recipe.Analyse(text).Work, runsMkdir)
	}
}
