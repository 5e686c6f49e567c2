//go:build amd64 || arm64

package trace

import (
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// This file decides whose use a process's is.

func (t *recorder) use(p *process, file resolved, how How) {
	t.notePassed(p, file)
	if how.Produces() {
		t.noteTestedFolder(p, file.path)
	}
	t.note(p, file.path, how)
}

func (t *recorder) notePassed(p *process, file resolved) {
	for _, link := range file.links {
		if !t.isSystemInput(link) {
			t.note(p, link, Passed)
		}
	}
}

func (t *recorder) noteTestedFolder(p *process, file string) {
	if dir := fspath.Parent(file); p.program.tested[dir] {
		t.note(p, dir, Ensured)
	}
}

// isNoInput recognises what a program opens only to see the state of the tree.
func (p *process) isNoInput(file string) bool {
	return p.isGit || p.program.name == "go" && strings.HasSuffix(file, "_test.go")
}

func (t *recorder) note(p *process, file string, how How) {
	isLook := how == Read || how == Passed
	if observe.IsMadeUp(file) || isLook && p.isNoInput(file) || p.make == None {
		return
	}
	use := Use{File: t.file(file), How: how, At: t.now()}
	switch {
	case p.role == command:
		t.addUse(p.recipe, use)
	case p.role == query || p.program.isReading():
		t.Makes[p.make].Uses = append(t.Makes[p.make].Uses, use)
		t.noteForCaller(p, use)
	case how != Removed: // make deletes intermediate files
		later := &t.Makes[p.make].LaterUses
		p.program.laterUses = append(p.program.laterUses, len(*later))
		*later = append(*later, LaterUse{Use: use, Next: None})
	}
}

// noteForCaller keeps what the reading of a makefile means for the order of its make: it has
// read a file that the build has written, or it has seen to a folder.
func (t *recorder) noteForCaller(p *process, use Use) {
	isSubMake := p.goal.target != ""
	if use.How == Made || use.How == Ensured {
		use.How = Ensured
		t.addUse(p.recipe, use)
		return
	}
	writer, isBuilt := t.writers[use.File]
	if use.How != Read || !isBuilt {
		return
	}
	use.How = Consulted
	switch {
	case !isSubMake:
		t.addUse(p.recipe, use)
	case t.Recipes[writer].Dir != p.goal.dir:
		t.addUse(t.readingFor(p.goal), use)
	}
}
