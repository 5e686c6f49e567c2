//go:build amd64 || arm64

package trace

import (
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/tracer"
)

// This file turns system calls into uses of files.

func (t *recorder) enter(p *process, pid int) {
	call, err := tracer.CallOf(pid)
	if err != nil { // it has been killed
		return
	}
	if call.Effect == tracer.Stats {
		t.noteTest(p, call)
		return
	}
	if call.Effect == tracer.Escapes {
		t.blindIfItWorks(p, p.program.name+" changes its root, or opens files without their names")
		return
	}
	var names []string
	for _, at := range call.Names {
		name, isReadable := call.Name(at.Path)
		file := call.Path(at.Dir, name)
		if !isReadable || file == "" {
			t.blindIfItWorks(p, "the memory of "+p.program.name+" cannot be read")
			return
		}
		names = append(names, file)
	}
	isMark := p.role == maker && t.takeMark(p, pid, names[0])
	if !isMark && !slices.ContainsFunc(names, func(name string) bool { return !fspath.IsAbs(name) }) {
		t.enterWith(p, call, names)
	}
}

func (t *recorder) enterWith(p *process, call tracer.Call, names []string) {
	switch call.Effect {
	case tracer.Enters:
		t.notePassed(p, t.paths.resolve(names[0], true))
	case tracer.Runs:
		dir := tracer.Link(call.Pid, "cwd")
		p.onExec = func(p *process) { t.noteProgram(p, call.Pid, names[0], dir) }
	case tracer.Opens:
		t.open(p, call, names[0])
	case tracer.Truncates:
		t.onSuccess(p, t.paths.resolve(names[0], true), Wrote)
	case tracer.MakesNode:
		t.onSuccess(p, t.paths.resolve(names[0], false), Wrote)
	case tracer.MakesFolder:
		t.makeFolder(p, t.paths.resolve(names[0], false))
	case tracer.Removes:
		t.remove(p, t.paths.resolve(names[0], false))
	case tracer.Renames, tracer.Links:
		t.move(p, call, t.paths.resolve(names[0], false), t.paths.resolve(names[1], false))
	default:
	}
}

func (t *recorder) blindIfItWorks(p *process, why string) {
	p.onExec = func(p *process) { t.noteBlind(p.recipe, why) }
	p.onReturn = func(result int64) {
		if result >= 0 {
			t.noteBlind(p.recipe, why)
		}
	}
}

func (t *recorder) onSuccess(p *process, file resolved, how How) {
	p.onReturn = func(result int64) {
		if result >= 0 {
			t.use(p, file, how)
		}
	}
}

// isSystemInput recognises most of what a build reads, which is left out.
func (t *recorder) isSystemInput(name string) bool {
	_, isWritten := t.files[name]
	return IsSystems(name) && !isWritten && !fspath.Within(t.request.Root, name)
}

// read needs no result, which spares the process a second stop.
func (t *recorder) read(p *process, name string) resolved {
	if t.isSystemInput(name) {
		return resolved{path: name}
	}
	file := t.paths.resolve(name, true)
	switch {
	case file.is(regular) && !t.isSystemInput(file.path):
		t.use(p, file, Read)
	case file.info != nil:
		t.notePassed(p, file)
	}
	return file
}

// noteProgram notes a program with its interpreters. Dir is where it was started.
func (t *recorder) noteProgram(p *process, pid int, name, dir string) {
	const mostInterpreters = 5
	if !p.isObserved() {
		return
	}
	for range mostInterpreters {
		file := t.read(p, name).path
		program, isKnown := t.programs[file]
		if !isKnown {
			program = tracer.ProgramAt(file)
		}
		if t.isSystemInput(file) {
			t.programs[file] = program
		}
		if program.Is32Bit && !isLoadersTest(pid) {
			t.noteBlind(p.recipe, path.Base(name)+" is a 32-bit program")
		}
		if program.Interpreter == "" {
			return
		}
		name = fspath.Join(dir, program.Interpreter)
	}
}

// isLoadersTest recognises how ldd finds the loader that fits a program.
func isLoadersTest(pid int) bool {
	args := tracer.List(pid, "cmdline")
	return len(args) > 1 && strings.HasPrefix(path.Base(args[0]), "ld-") && slices.Contains([]string{"--verify", "--version"}, args[1])
}

func (t *recorder) open(p *process, call tracer.Call, name string) {
	flags := call.OpenFlags()
	if flags&(unix.O_DIRECTORY|unix.O_PATH) != 0 {
		return
	}
	if !call.MayWrite() {
		t.read(p, name)
		return
	}
	file := t.paths.resolve(name, true)
	if file.info != nil && !file.is(regular) {
		return
	}
	p.onReturn = func(result int64) {
		if result >= 0 {
			t.opened(p, file, flags)
		}
	}
}

func (t *recorder) makeFolder(p *process, folder resolved) {
	p.onReturn = func(result int64) {
		switch result {
		case 0:
			t.madeFolders[path.Base(folder.path)] = true
			t.use(p, folder, Made)
		case -int64(unix.EEXIST):
			t.use(p, folder, Ensured)
		}
	}
}

// remove counts a missing file too: in another order, `rm -f` would have found it.
func (t *recorder) remove(p *process, file resolved) {
	t.settleBelow(file.path)
	p.onReturn = func(result int64) {
		if result == 0 || result == -int64(unix.ENOENT) {
			t.forget(file)
			t.use(p, file, Removed)
		}
	}
}

// forget is for a file that has gone or has been replaced.
func (t *recorder) forget(file resolved) {
	if file.is(fs.ModeDir) || file.is(fs.ModeSymlink) {
		clear(t.paths)
	}
}

// move handles a rename or a hard link.
func (t *recorder) move(p *process, call tracer.Call, from, to resolved) {
	t.settleBelow(from.path)
	t.settleBelow(to.path)
	p.onReturn = func(result int64) {
		if result < 0 {
			return
		}
		t.forget(from)
		t.forget(to)
		t.use(p, from, Read)
		t.noteArrival(p, to)
		switch {
		case call.Exchanges():
			t.noteArrival(p, from)
		case call.Effect == tracer.Renames:
			t.use(p, from, Removed)
		}
	}
}

// noteArrival notes a file under its new name, or a folder with all that it holds.
func (t *recorder) noteArrival(p *process, at resolved) {
	_ = filepath.WalkDir(at.path, func(file string, entry fs.DirEntry, err error) error {
		how := Wrote
		if err == nil && entry.IsDir() {
			how = Made
			t.madeFolders[path.Base(file)] = true
		}
		t.use(p, resolved{path: file, links: at.links}, how)
		return nil
	})
}

var shells = []string{"sh", "ash", "bash", "dash", "ksh", "mksh", "zsh", "busybox"}

// needFolders start the names of programs that test for their output's folder only to fail without it.
var needFolders = []string{"ccache", "clang", "cp", "install", "ln", "mv"}

// noteTest notes that a recipe has found a folder which the build has made. A script that tests
// for one is taken to make it if it is missing, and so is a program that then writes into it.
func (t *recorder) noteTest(p *process, call tracer.Call) {
	if p.role != command || len(t.madeFolders) == 0 {
		return
	}
	at := call.Names[0]
	name, _ := call.Name(at.Path)
	if !t.madeFolders[path.Base(path.Clean(name))] {
		return
	}
	folder := t.paths.resolve(call.Path(at.Dir, name), true)
	program, _, _ := strings.Cut(p.program.name, "-")
	switch {
	case !folder.is(fs.ModeDir), slices.Contains(needFolders, program):
	case slices.Contains(shells, program), program == "test", program == "[":
		t.use(p, folder, Ensured)
	default:
		p.program.tested[folder.path] = true
	}
}
