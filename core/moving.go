package core

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/rewrite/adopt"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// WritePortableRules writes ordinary recursion, with which plain make builds the project from its top.
// With check, it writes nothing, and fails if the file is out of date.
func (q Query) WritePortableRules(output string, check bool) error {
	in, err := q.inspectSound()
	if err != nil {
		return err
	}
	dir, _ := observe.PhysicalDir(filepath.Dir(output))
	text, err := render.Portable(in.linked, fspath.Child(dir, filepath.Base(output)), makefileText)
	if err != nil {
		return err
	}
	old, _ := observe.Text(output)
	switch old = strings.ReplaceAll(old, "\r\n", "\n"); {
	case old == text, check && old == render.FirstPortable(in.linked):
		return nil
	case check:
		return fmt.Errorf("%s is out of date; run this again without --check", output)
	}
	return writeOutput(output, func(string) (string, error) { return text, nil })
}

// Adopt replaces the hand-written calls that say no more than prerequisites would. It writes the
// files, or else a patch to diff. Notes gets the calls that stay.
func (q Query) Adopt(write bool, diff, notes io.Writer) error {
	return q.AdoptUnordered(nil, write, diff, notes)
}

// AdoptUnordered is Adopt, but drops the order of the calls in the rules for the given goals.
func (q Query) AdoptUnordered(goals []string, write bool, diff, notes io.Writer) error {
	t, args, where, err := q.open()
	if err != nil {
		return err
	}
	t.reader.KeepsVariables, where.root, where.marked = true, where.dir, true
	result, err := adopt.Project{Top: where.dir, Unordered: goals, Link: func(edit linker.Edit) (linker.Result, error) {
		in, err := t.inspect(args, where, true, edit)
		if err != nil {
			return linker.Result{}, err
		}
		return in.linked, in.topProblem()
	}}.Adopt()
	if err == nil {
		err = applyOrPrint(result.Files, where.dir, write, diff)
	}
	if err != nil {
		return err
	}
	for _, call := range result.Left {
		fmt.Fprintf(notes, "%s: this call stays: %s\n", call.Position, call.Reason)
	}
	for _, note := range result.Notes {
		fmt.Fprintln(notes, note)
	}
	fmt.Fprintf(notes, "Lines that call make: %d replaced, %d left.\n", result.Replaced, len(result.Left))
	return nil
}

func applyOrPrint(files []patch.File, top string, write bool, diff io.Writer) error {
	if write {
		return patch.Write(top, files)
	}
	_, err := io.WriteString(diff, patch.Diff(files, fspath.Rel(cmp.Or(project.Repository(top), top), top)))
	return err
}

func makefileText(dir string) string {
	text, _ := observe.Text(fspath.Child(dir, project.Makefile(dir)))
	return text
}
