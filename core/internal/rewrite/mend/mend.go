// Package mend writes missing edges into makefiles, without changing a command.
package mend

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/rewrite/portable"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
)

// Changes is what adding some edges does.
type Changes struct {
	// Files are named by their paths.
	Files []patch.File
	// Left says which edges are not added, and why.
	Left  []string
	added map[string][]analysis.Edge // by folder
}

// Lines spells edges of one makefile as few lines as possible. A true prerequisite makes an order needless.
func Lines(edges []analysis.Edge) ([]string, error) {
	var f maketext.File
	prereqs, targets, isTrue := map[analysis.Edge][]string{}, map[string][]string{}, map[[2]string]bool{}
	for _, e := range edges {
		isTrue[[2]string{e.Target, e.Prereq}] = isTrue[[2]string{e.Target, e.Prereq}] || !e.OrderOnly
	}
	for _, e := range edges {
		if name := f.Prereq(e.Prereq); !e.OrderOnly || !isTrue[[2]string{e.Target, e.Prereq}] {
			e.Prereq = ""
			prereqs[e] = append(prereqs[e], name)
		}
	}
	for e, names := range prereqs {
		rest := strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), " ")
		if e.OrderOnly {
			rest = "| " + rest
		} else if e.Hidden {
			rest = ".EXTRA_PREREQS += " + rest
		}
		targets[rest] = append(targets[rest], f.Target(e.Target))
	}
	var lines []string
	for rest, names := range targets {
		lines = append(lines, strings.Join(slices.Sorted(slices.Values(names)), " ")+": "+rest)
	}
	slices.Sort(lines)
	return lines, f.Err
}

// Makefiles adds the edges at the end of their makefiles. CanHide says that make knows .EXTRA_PREREQS.
func Makefiles(edges []analysis.Edge, canHide bool) Changes {
	c, byFile := Changes{added: map[string][]analysis.Edge{}}, map[string][]analysis.Edge{}
	for _, e := range edges {
		if e.Hidden && !canHide {
			c.Left = append(c.Left, fmt.Sprintf("%s does not get %s, which would join its $^; add it by hand, or use make 4.3 or later", e.Target, e.Prereq))
		} else if e.Makefile != "" {
			byFile[e.Makefile] = append(byFile[e.Makefile], e)
		}
	}
	for _, file := range slices.Sorted(maps.Keys(byFile)) {
		text, _ := observe.Text(file)
		lines, err := Lines(byFile[file])
		if err = cmp.Or(err, patch.Refusal(file, text)); err != nil {
			c.Left = append(c.Left, fmt.Sprintf("%s stays as it is: %v", file, err))
			continue
		}
		c.Files = append(c.Files, patch.File{Name: file, Before: text, After: patch.Append(text, append([]string{""}, lines...)...)})
		c.added[fspath.Parent(file)] = byFile[file]
	}
	return c
}

// Edit returns the reading that the makefile in dir gives after the changes.
func (c Changes) Edit(dir string, read *reader.Folder) *reader.Folder {
	edited := *read
	edited.Rules = slices.Clone(read.Rules)
	for _, e := range c.added[dir] {
		at := slices.IndexFunc(edited.Rules, func(r rules.Rule) bool { return r.Name == e.Target })
		if at < 0 {
			at, edited.Rules = len(edited.Rules), append(edited.Rules, rules.Rule{Name: e.Target, Declared: true})
		}
		edited.Rules[at].Prereqs = append(slices.Clip(edited.Rules[at].Prereqs), rules.Prereq{Name: e.Prereq, OrderOnly: e.OrderOnly})
		edited.Scoped = edited.Scoped || e.Hidden
	}
	return &edited
}

// Apply writes the changes, or prints them as a patch, along with those to the nested.mk in root. Notes gets what is left.
// The patch names its files from top.
func (c Changes) Apply(top, root string, link portable.Link, out patch.Output) error {
	for _, note := range c.Left {
		fmt.Fprintln(out.Notes, "autorecurse:", note)
	}
	files := slices.Clone(c.Files)
	if len(files) > 0 {
		refreshed, err := portable.Refreshed(root, link, c.Edit)
		if err != nil {
			return err
		}
		files = append(files, refreshed...)
	}
	for i := range files {
		files[i].Name = fspath.Rel(top, files[i].Name)
	}
	return out.Apply(files, top)
}
