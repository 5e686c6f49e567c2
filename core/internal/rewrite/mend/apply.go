package mend

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/rewrite/portable"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// Project is where a plan is applied.
type Project struct {
	// Top is the folder that a patch names its files from, and Root the one that may have a nested.mk.
	Top, Root string
	Link      portable.Link
	// ReadWith has make read a folder as it did for the make with that number, with more lines at the end.
	ReadWith func(make int, folder graph.FolderID, lines string) (*reader.Folder, error)
}

// Apply writes the changes, or prints them as a patch, along with those to nested.mk. Notes gets what is left.
func (plan Plan) Apply(to Project, out patch.Output) error {
	notes := plan.Advice
	var files []patch.File
	edits := folderEdits{}
	for _, c := range plan.Changes {
		text, _ := observe.Text(c.Makefile)
		err := patch.Refusal(c.Makefile, text)
		if err == nil {
			err = c.check(to, out.Write)
		}
		if err != nil {
			notes = append(notes, fmt.Sprintf("%s stays as it is: %v", fspath.Rel(to.Top, c.Makefile), err))
			continue
		}
		files = append(files, patch.File{Name: c.Makefile, Before: text, After: c.rewrite(text)})
		edits[c.place.folder().Dir] = c
		if len(c.settings) > 0 {
			notes = append(notes, "depfiles come with the next build from clean; have `clean` remove them, and git ignore *.d")
		}
	}
	for _, note := range sortedSet(notes) {
		fmt.Fprintln(out.Notes, "autorecurse:", note)
	}
	if len(files) > 0 {
		refreshed, err := portable.Refreshed(to.Root, to.Link, edits.edit)
		if err != nil {
			return err
		}
		files = append(files, refreshed...)
	}
	for i := range files {
		files[i].Name = fspath.Rel(to.Top, files[i].Name)
	}
	return out.Apply(files, to.Top)
}

// check has make read the new lines, and makes sure that they say what they are meant to.
func (c *Change) check(to Project, writes bool) error {
	if !writes && !fspath.Within(to.Top, c.Makefile) {
		return errors.New("a patch cannot reach it; run this with --write")
	}
	after, err := to.ReadWith(c.place.make, c.place.in, strings.Join(c.Lines(), "\n")+"\n")
	switch {
	case err != nil:
		return err
	case after.Problem != reader.NoProblem:
		return fmt.Errorf("make could not read it with the new lines: %s", after.Detail)
	case after.DefaultGoal != c.place.read().DefaultGoal:
		return errors.New("a new line would become its default goal; add the lines by hand")
	}
	has := map[[2]string]bool{}
	for _, rule := range after.Rules {
		for _, prereq := range rule.Prereqs {
			has[[2]string{rule.Name, prereq.Name}] = true
		}
	}
	for _, a := range c.additions {
		if a.inLine == 0 && !has[[2]string{a.target.known, a.prereq.known}] {
			return fmt.Errorf("make does not take a new line as giving %s the prerequisite %s; add the lines by hand", a.target.known, a.prereq.known)
		}
	}
	return nil
}

func (c *Change) rewrite(text string) string {
	for _, line := range slices.Backward(slices.Collect(makefile.Lines(text))) {
		end := line.Offset + len(strings.TrimRight(text[line.Offset:line.End], " \t\r\n"))
		text = text[:end] + c.endOf(line.Number) + text[end:]
	}
	if lines := c.Lines(); len(lines) > 0 {
		text = patch.Append(text, append([]string{""}, lines...)...)
	}
	return text
}

// endOf returns what is added to a line of the makefile. The order-only prerequisites go last.
func (c *Change) endOf(number int) (text string) {
	for _, kind := range []analysis.EdgeKind{analysis.Normal, analysis.IfPresent, analysis.Force, analysis.OrderOnly} {
		var names []string
		for _, a := range c.additions {
			if a.inLine == number && a.kind == kind {
				names = append(names, a.prereq.spelled)
			}
		}
		if len(names) > 0 {
			text += " " + spellPrereqs(kind, sortedSet(names))
		}
	}
	return text
}

type folderEdits map[string]*Change

// edit returns the reading that the makefile in dir gives after the changes.
func (edits folderEdits) edit(dir string, read *reader.Folder) *reader.Folder {
	c := cmp.Or(edits[dir], &Change{})
	edited := *read
	edited.Rules = slices.Clone(read.Rules)
	edited.Scoped = edited.Scoped || len(c.settings) > 0
	ruleFor := func(name string) *rules.Rule {
		at := slices.IndexFunc(edited.Rules, func(r rules.Rule) bool { return r.Name == name })
		if at < 0 {
			at = len(edited.Rules)
			edited.Rules = append(edited.Rules, rules.Rule{Name: name, Declared: true})
		}
		return &edited.Rules[at]
	}
	for _, a := range c.additions {
		if a.kind == analysis.Force {
			ruleFor(force).Phony = true
		}
		rule := ruleFor(a.target.known)
		rule.Prereqs = append(slices.Clip(rule.Prereqs), rules.Prereq{Name: a.prereq.known, OrderOnly: a.kind == analysis.OrderOnly})
		edited.Scoped = edited.Scoped || a.hiddenBy != ""
	}
	return &edited
}
