package core

import (
	"fmt"
	"io"
	"sync"

	"autorecurse/core/internal/explain/doctor"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/rewrite/adopt"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/rewrite/portable"
	"autorecurse/core/internal/sys/realmake"
)

// This file has the commands that write files.

// WriteTargetListing writes the target listing file of the query's makefile.
func (q Query) WriteTargetListing(output string) error {
	o, err := q.open()
	if err != nil {
		return err
	}
	return o.working(func() error {
		read := o.reader.Read(o.linkRequest(o.args, o.where).Top)
		if read.Problem != reader.NoProblem {
			return fmt.Errorf("cannot read %s: %s", o.where.source, read.Detail)
		}
		return patch.WriteOutput(output, func(string) (string, error) { return render.Listing(&read.Set) })
	})
}

// WriteNestedRules writes a nested rule file that plain make can use with -f.
func (q Query) WriteNestedRules(output string) error {
	in, err := q.inspectSound()
	if err != nil {
		return err
	}
	return patch.WriteOutput(output, func(path string) (string, error) { return render.Standalone(in.Graph, realmake.Self(), path) })
}

// WritePortableRules writes ordinary recursion, with which plain make builds the project from its top.
// With check, it writes nothing, and fails if the file is out of date.
func (q Query) WritePortableRules(output string, check bool) error {
	o, err := q.open()
	if err != nil {
		return err
	}
	var warnOnce sync.Once
	link := func(view portable.View) (linker.Result, error) {
		in, err := o.inspect(linker.Everything, view)
		if err != nil {
			return linker.Result{}, err
		}
		if err := in.TopProblem(); err != nil {
			return linker.Result{}, err
		}
		warnOnce.Do(func() { warn(in.Unreadable()) })
		return in.Linked, nil
	}
	return portable.Write(link, output, check)
}

// Adopt replaces the hand-written calls that say no more than prerequisites would. It writes the
// files, or else a patch to diff. Notes gets the calls that stay.
func (q Query) Adopt(write bool, diff, notes io.Writer) error {
	return q.AdoptUnordered(nil, write, diff, notes)
}

// AdoptUnordered is Adopt, but drops the order of the calls in the rules for the given goals.
func (q Query) AdoptUnordered(goals []string, write bool, diff, notes io.Writer) error {
	o, err := q.open()
	if err != nil {
		return err
	}
	o.reader.KeepsVariables = true
	o.where.root = o.where.dir
	o.where.marked = true
	result, err := adopt.Project{Top: o.where.dir, Unordered: goals, Link: o.linkEverything}.Adopt()
	if err != nil {
		return err
	}
	if result.MayCost > 0 && !write {
		const note = "%d makefile(s) may still be read or asked on every run; once the patch is applied, `autorecurse doctor` tells which."
		result.Notes = append(result.Notes, fmt.Sprintf(note, result.MayCost))
	}
	if err := result.Apply(o.where.dir, patch.Output{Write: write, Diff: diff, Notes: notes}); err != nil {
		return err
	}
	if result.MayCost > 0 && write {
		q.tellCosts(notes)
	}
	return nil
}

// tellCosts says what is still read or asked on every run. It needs the marker, since commands must be observed first.
func (q Query) tellCosts(notes io.Writer) {
	in, err := q.inspectSettled()
	if err != nil { // the next build shows it
		return
	}
	for _, finding := range doctor.Speed(in.View, in.Linked) {
		fmt.Fprintf(notes, "%s; %s.\n", finding.Message, finding.Remedy)
	}
}

func (o opened) linkEverything(view portable.View) (linker.Result, error) {
	in, err := o.inspect(linker.Everything, view)
	if err != nil {
		return linker.Result{}, err
	}
	return in.Linked, in.TopProblem()
}
