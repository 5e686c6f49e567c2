package main

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// tree is a random project that no single makefile equals: it has side outputs, calls and generated includes.
// Each unit writes a file that holds all that it was made from.
type tree struct {
	files   map[string]string
	units   []*unit
	sources []string
	// listed holds the prerequisites of the root's goal "all", with any .WAIT.
	listed []string
}

type unit struct {
	name, folder string
	shape        shape
	// goal is what the root lists, and output is the file that others use.
	goal, output string
}

type shape string

const (
	ordinary         shape = "an ordinary rule"
	callsMake        shape = "a rule that only calls make"
	writesOnTheSide  shape = "a stamp with a side output"
	readsSideOutput  shape = "a user of a side output"
	hasDepfileRule   shape = "a depfile that names a side output"
	hasWildcard      shape = "a wildcard over generated files"
	hasInclude       shape = "a generated include"
	isForced         shape = "a rule with FORCE"
	hasVariables     shape = "a goal with variables"
	gainsFromAbove   shape = "a prerequisite from a makefile above"
	expandsTwice     shape = "a static pattern rule that is expanded twice"
	hasEmptyPatterns shape = "an empty pattern rule"
)

var shapes = []shape{
	ordinary, callsMake, writesOnTheSide, readsSideOutput, hasDepfileRule, hasWildcard,
	hasInclude, isForced, hasVariables, gainsFromAbove, expandsTwice, hasEmptyPatterns,
}

var treeFolders = []string{"a", "b", "a/c", "a/c/e"}

// join has a shell write the unit's name and the text of some files, with built-in commands only.
func join(files string) string {
	return `new=$(@F)$(F); for f in ` + files + `; do read line <$$f || exit 1; new="$$new($$line)"; done; `
}

func (t *tree) add(folder, format string, args ...any) {
	t.files[path.Join(folder, "Makefile")] += fmt.Sprintf(format, args...) + "\n"
}

func drawTree(r *rapid.T) *tree {
	t := &tree{files: map[string]string{}}
	for _, folder := range append([]string{"start"}, treeFolders...) {
		t.add(folder, ".SECONDEXPANSION:\n.PHONY: FORCE clean other\nother: ; @:\nclean: ; @:")
		if chance(r, "serial", 8) {
			t.add(folder, ".NOTPARALLEL:")
		}
	}
	t.add(".", ".PHONY: all release first clean\nall:")
	if chance(r, "marker", 2) {
		t.files[".autorecurse"] = ""
	}
	for range rapid.IntRange(2, 5).Draw(r, "units") {
		// Rapid favours small numbers, and each shape should have the same chance.
		t.addUnit(r, shapes[rapid.Uint64().Draw(r, "shape")*0x9E3779B97F4A7C15>>32%uint64(len(shapes))])
	}
	t.addCalls(r)
	t.add(".", "all: %s", strings.Join(t.listed, " "))
	return t
}

// addCalls puts hand-written calls beside the named targets. None of them builds a unit.
func (t *tree) addCalls(r *rapid.T) {
	called := pick(r, "called", t.units)
	folder := called.folder
	// A call ahead of the generator would make the depfile too early, also under plain make.
	if chance(r, "a call for another goal", 4) && called.shape != hasDepfileRule {
		t.add(".", "first: ; @$(MAKE) -C %s other", folder)
		t.listed = slices.Insert(t.listed, 0, "first")
	}
	if chance(r, "a call that cleans", 3) {
		t.add(".", "clean: ; @$(MAKE) -C %s clean\nrelease: ; @$(MAKE) all", folder)
	} else {
		t.add(".", "release: all")
	}
}

func (t *tree) addUnit(r *rapid.T, shape shape) *unit {
	var generator *unit
	if shape == readsSideOutput || shape == hasDepfileRule || shape == hasWildcard {
		generator = t.addUnit(r, writesOnTheSide)
	}
	u := &unit{name: fmt.Sprint("t", len(t.units)), shape: shape, folder: pick(r, "folder", treeFolders)}
	switch {
	case shape == gainsFromAbove:
		u.folder = pick(r, "deep folder", treeFolders[2:])
	case shape == hasDepfileRule, generator != nil && generator.folder == u.folder:
		// Any make in a folder remakes its includes, and one make looks at a file only once.
		u.folder = path.Join(u.folder, u.name)
		t.add(u.folder, ".PHONY: clean other\nother: ; @:\nclean: ; @:")
	}
	u.output = path.Join(u.folder, u.name+".out")
	u.goal = u.output
	t.add(u.folder, "# %s", shape)
	t.writeRule(r, u, generator)
	if generator != nil {
		t.order(r, generator, u)
	}
	t.units = append(t.units, u)
	t.listed = append(t.listed, u.goal)
	return u
}

func (t *tree) source(name string) string {
	t.files[name] = "0\n"
	t.sources = append(t.sources, name)
	return name
}

// inputs draws a source of the unit's own, and the outputs of some earlier units.
func (t *tree) inputs(r *rapid.T, u *unit) string {
	names := []string{from(u.folder, t.source(path.Join(u.folder, u.name+".src")))}
	for _, earlier := range t.units {
		if earlier.shape != writesOnTheSide && chance(r, "needs", 2) {
			names = append(names, from(u.folder, earlier.output))
		}
	}
	return strings.Join(names, " ")
}

func (t *tree) writeRule(r *rapid.T, u, generator *unit) {
	const save = `echo "$$new" >$@`
	inputs := t.inputs(r, u)
	rule := func(prereqs, recipe string) { t.add(u.folder, "%s.out: %s ; @%s", u.name, prereqs, recipe) }
	switch u.shape {
	case ordinary:
		rule(inputs, join("$^")+save)
	case callsMake:
		t.files[path.Join(u.folder, u.name+".real")] = fmt.Sprintf(".PHONY: %s.out\n%[1]s.out: ; @%s\n", u.name, join(inputs)+save)
		rule(inputs, "$(MAKE) -f "+u.name+".real")
	case writesOnTheSide:
		u.goal = path.Join(u.folder, u.name+".stamp")
		t.add(u.folder, `%s.stamp: %s ; @%s echo "$$new" >%[1]s.out; read n <$<; echo $$n >%[1]s.$$n.gen; : >$@`, u.name, inputs, join("$^"))
	case readsSideOutput:
		rule(inputs+" "+from(u.folder, generator.output), join("$^")+save)
	case hasDepfileRule:
		side := from(u.folder, generator.output)
		t.add(u.folder, "-include %s.d\n%%.d: %%.src ; @if test -f %s; then echo $*.out: %[2]s; fi >$@", u.name, side)
		rule(inputs, join(inputs+" "+side)+save)
	case hasWildcard: // only the newest counts, since a clean tree lacks the others
		rule(inputs+" $(lastword $(sort $(wildcard "+from(u.folder, generator.folder)+"/"+generator.name+".*.gen)))", join("$^")+save)
	case hasInclude:
		t.files[path.Join(u.folder, u.name+".list")] = inputs + "\n"
		t.add(u.folder, "include %s.mk\n%[1]s.mk: %[1]s.list ; @read names <$<; echo %[1]s.out: $$names >$@", u.name)
		rule("", join("$^")+save)
	case isForced:
		own, others, _ := strings.Cut(inputs, " ")
		rule(others+" FORCE", join(own+" "+others)+`test -f $@ && read old <$@; test "$$old" = "$$new" || `+save)
	case hasVariables:
		u.goal = path.Join(u.folder, u.name)
		t.add(u.folder, ".PHONY: %s\n%[1]s: F = -g\n%[1]s: %[1]s.out ; @true done", u.name)
		rule(u.name+".src", join("$^")+save)
	case gainsFromAbove:
		setting := t.source(path.Join("a", u.name+".cfg"))
		t.add("a", "%s: %s", from("a", u.output), from("a", setting))
		rule(inputs, join(inputs+" "+from(u.folder, setting))+save)
	case expandsTwice:
		_, others, _ := strings.Cut(inputs, " ")
		t.add(u.folder, "%s.out: %%.out: %%.src | $$(@D)/. ; @%s\n%[1]s.out: %[3]s", u.name, join("$^")+save, others)
	case hasEmptyPatterns:
		t.add(u.folder, "%%.out: ;")
		rule(inputs, join("$^")+save)
	}
}

// order puts a unit behind its generator, in one of the ways that users write.
func (t *tree) order(r *rapid.T, generator, u *unit) {
	switch pick(r, "order", []string{".WAIT", "a bar in the root", "a bar in its folder"}) {
	case ".WAIT":
		t.listed = append(t.listed, ".WAIT")
	case "a bar in the root":
		t.add(".", "%s: | %s", u.goal, generator.goal)
	default:
		t.add(u.folder, "%s: | %s", from(u.folder, u.goal), from(u.folder, generator.goal))
	}
}
