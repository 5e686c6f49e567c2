//go:build amd64 || arm64

package trace

import (
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
	"autorecurse/core/internal/sys/tracer"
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

// recorder listens to the tracer, and writes the record.
type recorder struct {
	Record
	root      string
	start     time.Time
	self      os.FileInfo
	processes map[int]*process
	files     map[string]int32
	folders   map[string]string
	recipes   map[recipeKey]int
	noted     map[noted]bool
	readings  map[recipeKey]int // the recipes that stand for reading a sub-make's makefile
	writers   map[int32]int     // the last recipe that has written each file
}

func newRecorder(root string) *recorder {
	self, _ := os.Stat(realmake.Self())
	return &recorder{
		root: root, start: time.Now(), self: self, processes: map[int]*process{},
		files: map[string]int32{}, folders: map[string]string{}, recipes: map[recipeKey]int{}, noted: map[noted]bool{}, readings: map[recipeKey]int{}, writers: map[int32]int{},
	}
}

func (t *recorder) Calls() (numbers []uint64) {
	for _, c := range calls {
		numbers = append(numbers, c.number)
	}
	return numbers
}

func (t *recorder) Start(pid int) {
	t.processes[pid] = &process{role: command, make: None, recipe: None, owns: None, ends: None}
}

func (t *recorder) Fork(parent, child int) {
	p := t.processes[parent]
	t.processes[child] = &process{role: p.role, make: p.make, recipe: p.recipe, goal: p.goal, inherited: p.inherited, isChild: true, owns: None, ends: None}
}

func (t *recorder) Enter(pid int) (wantsResult bool) {
	p := t.processes[pid]
	p.pending = nil
	if p.role != other && p.role != shim {
		p.pending = t.enter(pid)
	}
	return p.pending != nil
}

func (t *recorder) Leave(pid int, result int64) { t.leave(t.processes[pid], result) }

func (t *recorder) Exec(pid, thread int) {
	p := t.processes[pid]
	if thread != pid && t.processes[thread] != nil {
		p.pending = t.processes[thread].pending
		delete(t.processes, thread)
	}
	t.exec(pid, p)
	t.leave(p, 0)
}

func (t *recorder) Report(status int, problem string) []byte {
	t.Status = status
	t.Problem = problem
	return codec.Encode(&t.Record)
}

func (t *recorder) End(pid int) {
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
func (t *recorder) exec(pid int, p *process) {
	if p.role == other || p.role == query {
		return
	}
	program := tracer.Link(pid, "exe")
	info, _ := os.Stat(program)
	isShim := os.SameFile(info, t.self)
	isMake := !isShim && slices.Contains([]string{"make", "gmake"}, path.Base(program))
	if p.role == command && !isMake && !isShim {
		return
	}
	args, env := tracer.List(pid, "cmdline"), environ.List(tracer.List(pid, "environ"))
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
		dir := tracer.Link(pid, "cwd")
		t.Makes = append(t.Makes, Make{Span: Span{Start: time.Since(t.start)}, Caller: p.recipe, Dir: dir, Args: args[1:], Env: env, ThroughShim: isShim})
		p.role, p.make, p.owns, p.inherited = maker, len(t.Makes)-1, len(t.Makes)-1, env.Get(private.Recipe)
		if p.goal = (recipeKey{}); isShim {
			p.role = shim
		}
	}
}

// startCommand handles a program that a real make has started. Value is what the hook has told it.
func (t *recorder) startCommand(p *process, args []string, value string) {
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
