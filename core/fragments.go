package core

import (
	"fmt"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/fragments"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

func findTree(args arguments, dir string) (fragments.Tree, error) {
	var sources string
	for _, a := range args.flags.Assignments {
		if a.Name == "top_srcdir" && !args.called {
			sources = a.Value
		}
	}
	tree, ok := fragments.Find(dir, sources)
	if !ok && sources != "" {
		tree, ok = fragments.Find(dir, "")
	}
	if !ok || project.Ignored(dir) {
		return tree, leaveToMake{noMakefile{dir}}
	}
	return tree, nil
}

// enterTree turns a call in a folder without a makefile into one for the top of its tree of fragments.
func enterTree(args arguments, where location) (arguments, location, error) {
	tree, err := findTree(args, where.dir)
	if err != nil {
		return args, where, err
	}
	command := args.command
	command.Goals, command.Options = tree.Goals(where.here, command.Goals), slices.Clone(command.Options)
	for i, o := range command.Options {
		if o.Name == argparse.OldFile || o.Name == argparse.WhatIf {
			command.Options[i].Value = tree.Goals(where.here, []string{o.Value})[0]
		}
	}
	if args, where.dir = args.with(command), tree.Top; where.here != where.dir {
		args = args.withoutOptions(argparse.Directory).withOptions("-C", where.dir)
	}
	if tree.Makefile != "" {
		where.makefiles = []string{tree.Makefile}
	} else {
		where.tree, where.source = &tree, tree.Source()
	}
	if skeleton, found := tree.Leftover(); found && !args.called {
		complain(fmt.Errorf("%s is not read without the framework's makefile; move what you changed there, such as OBJDIR, to config.mk, and delete it", skeleton), 0)
	}
	return args, where, nil
}

// namesAbsentMain recognises `make -f main.mk` at the top of a tree whose framework would have written that file.
func namesAbsentMain(where location) bool {
	has := func(name string) bool { return observe.Exists(fspath.Child(where.dir, name)) }
	if !slices.Equal(where.makefiles, []string{fragments.MainMakefile}) || has(fragments.MainMakefile) {
		return false
	}
	tree, ok := fragments.Find(where.dir, "")
	return ok && tree.Top == where.dir && (tree.Marker == marker.ModernFragment || tree.Marker == marker.ClassicFragment)
}

// reenterTree serves that call, and a make that restarts, perhaps after remaking a fragment or config.status.
func reenterTree(args arguments, where location) (arguments, location, error) {
	tree, err := findTree(args, where.dir)
	if err != nil {
		return args, where, err
	}
	where.makefiles, where.tree, where.source = nil, &tree, tree.Source()
	return args.withoutOptions(argparse.File), where, nil
}

// generate writes the makefile of a tree of fragments.
func (t *tools) generate(tree fragments.Tree, seen *observe.Observer) (string, error) {
	text, err := tree.Generate(seen, t.cache.PublishAs)
	if err != nil {
		return "", err
	}
	return t.cache.Publish(cache.FragmentFile, func(path string) (string, error) {
		var f maketext.File
		f.Line("# Written by autorecurse from the fragments below %s.", maketext.Word(tree.Sources))
		f.Unlist(path)
		f.Line("autorecurse.makefile := %s", maketext.Value(f.Target(path)))
		return f.String() + text, f.Err
	})
}

// generateNested returns the makefile of a tree inside an ordinary project. A
// mistake in it becomes make's error, which shows only if the tree is needed.
func (t *tools) generateNested(source string, seen *observe.Observer) (string, error) {
	top := fspath.Of(source)
	makefile, err := t.generate(fragments.Tree{Top: top.Dir, Sources: top.Dir, Marker: top.Name}, seen)
	if err != nil {
		message := maketext.Value(strings.ReplaceAll(fspath.Child(top.Dir, err.Error()), "\n", " "))
		return t.cache.PublishText(cache.FragmentFile, "mistake := "+message+"\n$(error $(mistake))\n")
	}
	return makefile, nil
}
