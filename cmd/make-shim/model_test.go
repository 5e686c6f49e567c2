package main

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// model is a random project that can be written as nested makefiles or as one.
type model struct {
	folders []string
	sources []string
	targets []*target // each needs only earlier ones
}

type kind int

const (
	plainFile    kind = iota
	patternFile       // made by its folder's pattern rule
	searchedFile      // likewise, from a source that vpath finds
	chainedFile       // made by two pattern rules, through an intermediate file
	steadyFile        // left untouched when its content would not change
	forcedFile        // depends on FORCE, and is left untouched likewise
	wildcardFile      // made from whatever *.w files its folder has
	outsideFile       // lies outside the folder of its makefile
	doubleColon
	phonyStep
	phonyGroup // has no recipe
	kinds
)

type spelling int

const (
	relative spelling = iota
	absolute
	roundabout
	spellings
)

type target struct {
	folder, path string
	kind         kind
	prereqs      []prereq
	included     bool // its rule is in an included file
}

type prereq struct {
	path      string
	orderOnly bool
	inMode    bool // only with MODE=1
	spelling  spelling
}

func (t *target) phony() bool { return t.kind == phonyStep || t.kind == phonyGroup }

func (t *target) name() string { return path.Base(t.path) }

func pick[T any](t *rapid.T, label string, from []T) T { return rapid.SampledFrom(from).Draw(t, label) }

func chance(t *rapid.T, label string, oneIn int) bool {
	return rapid.IntRange(0, oneIn-1).Draw(t, label) == oneIn-1
}

func drawModel(t *rapid.T) *model {
	m := &model{folders: []string{".", "a", "b", "a/c", "b/d"}[:rapid.IntRange(2, 5).Draw(t, "folders")]}
	for i, folder := range m.folders {
		m.sources = append(m.sources, path.Join(folder, fmt.Sprintf("s%d.c", i)))
	}
	for i := range rapid.IntRange(3, 10).Draw(t, "targets") {
		next := &target{folder: pick(t, "folder", m.folders), kind: kind(rapid.IntRange(0, int(kinds)-1).Draw(t, "kind")), included: chance(t, "included", 4)}
		if next.kind == chainedFile && tools.version <= 381 { // under -j, it skips an intermediate file on every other pass
			next.kind = patternFile
		}
		stem := fmt.Sprintf("t%d", i)
		next.path = path.Join(next.folder, stem+".out")
		switch next.kind {
		case patternFile:
			next.path, m.sources = path.Join(next.folder, stem+".o"), append(m.sources, path.Join(next.folder, stem+".c"))
		case chainedFile:
			next.path, m.sources = path.Join(next.folder, stem+".o"), append(m.sources, path.Join(next.folder, stem+".first"))
		case searchedFile:
			next.path, m.sources = path.Join(next.folder, stem+".o"), append(m.sources, path.Join(next.folder, "src", stem+".c"))
		case outsideFile:
			next.path = "bin/" + stem + ".out"
		case phonyStep, phonyGroup:
			next.path = path.Join(next.folder, stem)
		}
		m.targets = append(m.targets, next)
		m.drawPrereqs(t, i)
	}
	return m
}

func (m *model) drawPrereqs(t *rapid.T, index int) {
	next := m.targets[index]
	next.prereqs = nil
	for range rapid.IntRange(1, 3).Draw(t, "prereqs") {
		p := prereq{path: pick(t, "source", m.sources), inMode: len(next.prereqs) > 0 && chance(t, "mode", 6)}
		if index > 0 && !chance(t, "use source", 4) {
			p.path = m.targets[index-1-rapid.IntRange(0, index-1).Draw(t, "prereq")].path
			p.orderOnly = len(next.prereqs) > 0 && chance(t, "order-only", 4)
		}
		p.spelling = spelling(rapid.IntRange(0, int(spellings)-1).Draw(t, "spelling"))
		if !slices.ContainsFunc(next.prereqs, func(other prereq) bool { return other.path == p.path }) {
			next.prereqs = append(next.prereqs, p)
		}
	}
}

func (m *model) find(path string) *target {
	if i := slices.IndexFunc(m.targets, func(t *target) bool { return t.path == path }); i >= 0 {
		return m.targets[i]
	}
	return nil
}

func from(folder, file string) string {
	rel, _ := filepath.Rel(folder, file)
	return rel
}

// spell writes a prerequisite. A makefile spells its own targets one way, as plain make demands.
func (m *model) spell(folder string, p prereq) string {
	owner := m.find(p.path)
	if owner == nil || owner.folder == folder || p.spelling == relative {
		return from(folder, p.path)
	}
	if p.spelling == absolute {
		return "$(CURDIR)/" + from(folder, p.path)
	}
	return from(folder, "bin") + "/../" + p.path
}

// Recipes use only what a shell has built in, since starting programs is most of a sequence's time.
const (
	note     = "@echo ran-$(@F) >>$(LOG); test ! -f $(FAIL).$(@F) || exit 1; "
	contents = `new=$(@F); for f in $(filter %.c %.o %.out %.w %.first %.second,$^); do line=; read line <$$f; new="$$new($$line)"; done; `
	write    = `echo "$$new" >$@`
)

// rule writes a target's rule as the makefile in folder sees it.
func (m *model) rule(t *target, folder string, nested bool) string {
	var normal, orderOnly []string
	for _, p := range t.prereqs {
		name := from(folder, p.path)
		if nested {
			name = m.spell(folder, p)
		}
		if p.inMode {
			name = "$(if $(MODE)," + name + ")"
		}
		if p.orderOnly {
			orderOnly = append(orderOnly, name)
		} else {
			normal = append(normal, name)
		}
	}
	name, colon, recipe, text := from(folder, t.path), ":", note+contents+write, ""
	switch t.kind {
	case patternFile, searchedFile, chainedFile, phonyGroup:
		recipe = ""
	case forcedFile:
		normal = append(normal, from(folder, path.Join(t.folder, "FORCE")))
		fallthrough
	case steadyFile:
		recipe = note + contents + `test -f $@ && read old <$@; test "$$old" = "$$new" || ` + write
	case wildcardFile:
		normal = append(normal, "$(sort $(wildcard "+from(folder, path.Join(t.folder, "*.w"))+"))")
	case doubleColon:
		colon = "::"
	case phonyStep:
		recipe = note + ":"
	}
	if t.phony() {
		text = ".PHONY: " + name + "\n"
	}
	text += fmt.Sprintf("%s%s %s | %s\n", name, colon, strings.Join(normal, " "), strings.Join(orderOnly, " "))
	if t.kind == searchedFile && !nested {
		text += fmt.Sprintf("%s: %s\n", name, path.Join(t.folder, "src", strings.TrimSuffix(t.name(), ".o")+".c"))
		recipe = note + contents + write
	}
	if recipe != "" {
		text += "\t" + recipe + "\n"
	}
	return text
}

func (m *model) chores(owner, folder string) string {
	var outputs []string
	for _, t := range m.targets {
		if t.folder == owner && !t.phony() {
			outputs = append(outputs, from(folder, t.path))
		}
	}
	return fmt.Sprintf("%s:\n.PHONY: %s\n%[2]s:\n\t@rm -f %s\n", from(folder, path.Join(owner, "FORCE")), from(folder, path.Join(owner, "clean")), strings.Join(outputs, " "))
}

const patternRule = "%.o: %.c\n\t" + note + contents + write + "\n"

// chain returns the pattern rules for a chained file.
func chain(t *target) string {
	stem := "%" + strings.TrimSuffix(t.name()[1:], ".o")
	recipe := "\n\t" + note + contents + write + "\n"
	return stem + ".o: " + stem + ".second" + recipe + stem + ".second: " + stem + ".first" + recipe
}

// nested returns the makefiles of the project as a tree. A pattern rule claims
// every name that it matches, so each object has a pattern that fits it alone.
func (m *model) nested() map[string]string {
	files := map[string]string{}
	for _, folder := range m.folders {
		main, extra := path.Join(folder, "Makefile"), path.Join(folder, "extra.mk")
		files[main], files[extra] = "vpath t%.c src\n-include extra.mk\n"+m.chores(folder, folder), ""
		for _, t := range m.targets {
			if t.folder != folder {
				continue
			}
			if t.kind == patternFile || t.kind == searchedFile {
				files[main] += strings.ReplaceAll(patternRule, "%.o: %.c", fmt.Sprintf("%%%s: %%%s.c", t.name()[1:], strings.TrimSuffix(t.name()[1:], ".o")))
			}
			if t.kind == chainedFile {
				files[main] += chain(t)
			}
			if t.included {
				files[extra] += m.rule(t, folder, true)
			} else {
				files[main] += m.rule(t, folder, true)
			}
		}
	}
	return files
}

// single returns the equivalent non-recursive makefile.
func (m *model) single() map[string]string {
	text := patternRule
	for _, folder := range m.folders {
		text += m.chores(folder, ".")
	}
	for _, t := range m.targets {
		if text += m.rule(t, ".", false); t.kind == chainedFile {
			text += chain(t)
		}
	}
	return map[string]string{"Makefile": text}
}

// needs reports whether later depends on earlier, at any distance.
func (m *model) needs(later, earlier *target, mode bool) bool {
	return slices.ContainsFunc(later.prereqs, func(p prereq) bool {
		t := m.find(p.path)
		return t != nil && (mode || !p.inMode) && (t == earlier || m.needs(t, earlier, mode))
	})
}
