package core

import (
	"fmt"
	"io"
	"os"
	"strings"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/rewrite/adopt"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// WritePortableRules writes ordinary recursion, with which plain make builds the project from its top.
// With check, it writes nothing, and fails if the file is out of date.
func (q Query) WritePortableRules(output string, check bool) error {
	in, err := q.inspectSound()
	if err != nil {
		return err
	}
	text, err := render.Portable(in.linked)
	if err != nil {
		return err
	}
	old, _ := os.ReadFile(output)
	switch {
	case strings.ReplaceAll(string(old), "\r\n", "\n") == text:
		return nil
	case check:
		return fmt.Errorf("%s is out of date; run this again without --check", output)
	}
	return writeOutput(output, func(string) (string, error) { return text, nil })
}

// Adopt replaces the hand-written calls that it can prove equal to prerequisites. It writes the
// files, or else a patch to patch. Notes gets the calls that stay and the lines that keep order.
func (q Query) Adopt(write bool, patch, notes io.Writer) error {
	t, _, where, err := q.open()
	if err != nil {
		return err
	}
	result, err := adopt.Project(where.dir, adopt.Tools{
		Plain: []string{t.real.Path},
		Shim:  []string{realmake.Self(), string(private.AsMake)},
		Link: func(dir string) (linker.Result, error) {
			in, err := Query{Args: []string{"-C", dir}}.inspectTop()
			if err != nil {
				return linker.Result{}, err
			}
			return in.linked, nil
		},
	})
	if err != nil {
		return err
	}
	if write {
		err = adopt.Write(where.dir, result.Files)
	} else {
		_, err = io.WriteString(patch, adopt.Patch(result.Files, fspath.Rel(repositoryOf(where.dir), where.dir)))
	}
	if err != nil {
		return err
	}
	for _, call := range result.Left {
		fmt.Fprintf(notes, "%s:%d: this call stays: %s\n", call.File, call.Line, call.Reason)
	}
	if len(result.Orders) > 0 {
		fmt.Fprintf(notes, "These lines keep the order of the calls. Delete those that are not needed to gain parallelism:\n  %s\n", strings.Join(result.Orders, "\n  "))
	}
	fmt.Fprintf(notes, "Lines that call make: %d replaced, %d left.\n", result.Replaced, len(result.Left))
	return nil
}

// repositoryOf returns the folder from which git reads the names in a patch.
func repositoryOf(dir string) string {
	for above := dir; fspath.Parent(above) != above; above = fspath.Parent(above) {
		if project.IsRepository(above) {
			return above
		}
	}
	return dir
}
