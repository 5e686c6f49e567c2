package core

import (
	"fmt"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/fragments"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/plan/maketext"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

type noMakefile struct{ dir string }

func (e noMakefile) Error() string { return "no makefile in " + e.dir }

func (q *request) findTree() (fragments.Tree, error) {
	var sources string
	for _, a := range q.flags.Assignments {
		if a.Name == "top_srcdir" && !q.called {
			sources = a.Value
		}
	}
	tree, ok := fragments.Find(q.dir, sources)
	if !ok && sources != "" {
		tree, ok = fragments.Find(q.dir, "")
	}
	if !ok || project.Ignored(q.dir) {
		return tree, leaveToMake{noMakefile{q.dir}}
	}
	return tree, nil
}

// enterFragments turns a request in a folder without a makefile into one for
// the top of its tree of fragments.
func (q *request) enterFragments() error {
	tree, err := q.findTree()
	if err != nil {
		if slices.ContainsFunc(q.command.Goals, func(goal string) bool { return strings.HasPrefix(goal+"/", ".../") }) {
			complain(fmt.Errorf(`"..." starts from a makefile, and %s has none; put an empty one there`, q.dir), 0)
		}
		return err
	}
	q.dir = tree.Top
	q.command.Goals = tree.Goals(q.here, q.command.Goals)
	if q.here != q.dir {
		q.command.Options = slices.DeleteFunc(q.command.Options, func(o argparse.Option) bool { return o.Name == argparse.Directory })
		q.addOptions("-C", q.dir)
	}
	for i, o := range q.command.Options {
		if o.Name == argparse.OldFile || o.Name == argparse.WhatIf {
			q.command.Options[i].Value = tree.Goals(q.here, []string{o.Value})[0]
		}
	}
	if tree.Makefile != "" {
		q.makefiles = []string{tree.Makefile}
		q.retype()
		return nil
	}
	return q.useTree(tree)
}

// regenerate serves a make that restarts, perhaps after remaking a fragment or config.status.
func (q *request) regenerate() error {
	tree, err := q.findTree()
	if err != nil {
		return err
	}
	q.command.Options = slices.DeleteFunc(q.command.Options, func(o argparse.Option) bool { return o.Name == argparse.File })
	return q.useTree(tree)
}

func (q *request) useTree(tree fragments.Tree) error {
	makefile, err := q.generate(tree, observe.New())
	if err != nil {
		return err
	}
	debugf(q.plain.env, "the fragments below %s are in %s", tree.Sources, makefile)
	q.makefiles, q.source = []string{makefile}, tree.Source()
	q.addOptions("-f", makefile)
	q.retype()
	return nil
}

func (q *request) addOptions(args ...string) {
	added, _ := argparse.Parse(args)
	q.command.Options = append(q.command.Options, added.Options...)
}

func (q *request) generate(tree fragments.Tree, seen *observe.Observer) (string, error) {
	store, err := q.openCache()
	if err != nil {
		return "", err
	}
	text, err := tree.Generate(seen, store.PublishAs)
	if err != nil {
		return "", err
	}
	return store.Publish(cache.FragmentFile, func(path string) (string, error) {
		var f maketext.File
		f.Line("# Written by autorecurse from the fragments below %s.", maketext.Word(tree.Sources))
		f.Unlist(path)
		f.Line("autorecurse.makefile := %s", maketext.Value(f.Target(path)))
		return f.String() + text, f.Err
	})
}

// generateNested returns the makefile of a tree inside an ordinary project. A
// mistake in it becomes make's error, which shows only if the tree is needed.
func (s *session) generateNested(source string, seen *observe.Observer) (string, error) {
	top := fspath.Of(source)
	makefile, err := s.generate(fragments.Tree{Top: top.Dir, Sources: top.Dir, Marker: top.Name}, seen)
	if err != nil {
		message := maketext.Value(strings.ReplaceAll(fspath.Child(top.Dir, err.Error()), "\n", " "))
		return s.cache.PublishText(cache.FragmentFile, "mistake := "+message+"\n$(error $(mistake))\n")
	}
	return makefile, nil
}
