//go:build amd64 || arm64

package trace

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"time"

	"autorecurse/argparse"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/tracer"
)

// This file follows a real make from reading its makefiles to running recipes.

func (t *recorder) startReading(p *process, s started) {
	index := len(t.Readings)
	t.Readings = append(t.Readings, Reading{Span: Span{Start: t.now()}, Make: p.make, Makefile: makefileOf(s), ForShim: p.role == looker})
	running := p.program
	running.endReading = func() { t.Readings[index].End = t.now() }
	p.onEnd = append(p.onEnd, func(time.Duration) { running.stopReading() })
}

func (r *program) isReading() bool { return r.endReading != nil }

func (r *program) stopReading() {
	if r.isReading() {
		r.endReading()
	}
	r.endReading = nil
}

// makefileOf returns the path of the first makefile of the user's that a make will read.
func makefileOf(s started) string {
	typed, _ := argparse.Parse(s.args[1:])
	dir := tracer.Link(s.pid, "cwd")
	for _, next := range typed.Values(argparse.Directory) {
		dir = fspath.Join(dir, next)
	}
	isGenerated := func(name string) bool {
		return slices.ContainsFunc([]cache.Role{cache.ProbeFile, cache.GoalsFile, cache.RuleFile, cache.UpdateFile, cache.FragmentFile},
			func(role cache.Role) bool { return role.Is(name) })
	}
	named := slices.DeleteFunc(typed.Values(argparse.File), isGenerated)
	name := cmp.Or(append(named, "")[0], project.Makefile(dir))
	return path.Clean(fspath.Join(dir, name))
}

// startQuery times a $(shell) command.
func (t *recorder) startQuery(p *process, s started) {
	text := strings.Join(s.args, " ")
	goesThroughShell := len(s.args) > 2 && slices.Contains(shells, p.program.name) && strings.HasPrefix(s.args[1], "-")
	if goesThroughShell {
		text = s.args[len(s.args)-1]
	}
	index := len(t.Commands)
	t.Commands = append(t.Commands, Command{Span: Span{Start: t.now()}, Dir: tracer.Link(s.pid, "cwd"), Text: text})
	p.onEnd = append(p.onEnd, func(now time.Duration) { t.Commands[index].End = now })
}

// takeMark reports whether a name that make opens is one of the hook's marks.
func (t *recorder) takeMark(p *process, pid int, name string) bool {
	target, isRecipe := strings.CutPrefix(name, startsRecipe)
	switch {
	case name == readingEnds:
		p.program.stopReading()
	case isRecipe && target == "":
		p.expanding = recipeKey{}
	case isRecipe:
		p.program.stopReading()
		p.expanding = recipeKey{p.make, tracer.Link(pid, "cwd"), target}
		t.handOverLaterUses(p)
	}
	return isRecipe || name == readingEnds
}

// handOverLaterUses gives what make has just done to the recipe that it has expanded for it.
// Make may meanwhile go on with the next line of a recipe that is running.
func (t *recorder) handOverLaterUses(p *process) {
	index, isKnown := t.recipes[p.expanding]
	isStillExpanding := isKnown && index == len(t.Recipes)-1
	if len(p.program.laterUses) == 0 || isKnown && !isStillExpanding {
		return
	}
	for _, use := range p.program.laterUses {
		t.Makes[p.make].LaterUses[use].Next = t.recipeFor(p.expanding)
	}
	p.program.laterUses = nil
}
