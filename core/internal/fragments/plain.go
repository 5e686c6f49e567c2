package fragments

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/marker"
)

// rulesFile is a plain fragment with those below it.
type rulesFile struct {
	dir, text string
	children  []*rulesFile
}

func (r *rulesFile) name() string { return path.Join(r.dir, marker.RulesFragment) }

func (r *rulesFile) all() []*rulesFile {
	files := []*rulesFile{r}
	for _, child := range r.children {
		files = append(files, child.all()...)
	}
	return files
}

// plain is the front end for Rules.mk without Rules.top.
func (g *generator) plain() error {
	top, err := g.readRules(".")
	if err != nil {
		return err
	}
	var texts []string
	includes, included := false, map[string]bool{}
	for _, r := range top.all() {
		texts = append(texts, g.withIncluded(r.dir, r.text, included)...)
		includes = includes || strings.Contains(r.text, "include")
		if defines("$(d)/clean", r.text) {
			g.Line("ar.own-clean += %s", r.dir)
		}
	}
	g.Line("%s", builtin("plain-before.mk"))
	for _, name := range listsOfNames(texts) {
		g.Line("%s := $(%[1]s)", name)
	}
	for _, r := range top.all() {
		g.defineReading(r, includes)
	}
	g.Line("$(call ar.enter,.)\nd := .")
	g.addDepfiles(top, includes)
	for _, goal := range replaceable {
		if defines(goal, texts...) {
			g.Line("ar.own.%s := 1", goal)
		}
	}
	g.Line("%s", builtin("plain-after.mk"))
	return nil
}

// listsOfNames returns the variables that fragments add their folder's files
// to. They must start out simple, or "+=" would put off $(d) until it has changed.
func listsOfNames(texts []string) []string {
	var names []string
	for _, text := range texts {
		for line := range makefile.Lines(text) {
			if name, value := line.Name, line.Value; line.Assigns() && line.Operator == "+=" && strings.Contains(value, "$(d") && !strings.Contains(name, "$") && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// replaceable are the targets that have a default rule unless the project has its own.
var replaceable = []string{"all", "targets", "install", "clean", ".c.o", ".c", ".o"}

func (g *generator) readRules(dir string) (r *rulesFile, err error) {
	r = &rulesFile{dir: dir}
	r.text, _ = g.read(r.name())
	if err := cmp.Or(checkFolder(dir), g.checkIncludes(dir, r.name(), r.text)); err != nil {
		return nil, err
	}
	r.children, err = g.readChildren(dir)
	return r, err
}

// readChildren passes through folders without a fragment, but not into other projects.
func (g *generator) readChildren(dir string) (children []*rulesFile, err error) {
	for _, name := range g.list(dir).Folders() {
		sub := path.Join(dir, name)
		var found []*rulesFile
		switch names := g.list(sub); {
		case names.Has(marker.Ignore) || names.Has(marker.DeclaredTop):
		case names.Has(marker.RulesFragment):
			found = make([]*rulesFile, 1)
			found[0], err = g.readRules(sub)
		case !holdsNoSources(name) && !names.Has(".git") && !slices.ContainsFunc(marker.BuildFiles, names.Has):
			found, err = g.readChildren(sub)
		}
		if err != nil {
			return nil, err
		}
		children = append(children, found...)
	}
	return children, nil
}

// onlySettings reports whether a Rules.mk stands alone and has nothing to build.
// Many projects keep a file of that name for their makefiles to include.
func (t Tree) onlySettings() bool {
	text := readText(t.Top, marker.RulesFragment)
	if t.Makefile != "" || strings.Contains(text, "TGT_") || strings.Contains(text, "$(d)") {
		return false
	}
	for line := range makefile.Lines(text) {
		targets := line.Targets
		special := strings.HasPrefix(targets, ".") && !strings.Contains(targets, "/")
		if line.Kind == makefile.Include || line.Kind == makefile.Rule && !special && !strings.Contains(targets, "%") {
			return false
		}
	}
	return !t.hasChildren()
}

// hasChildren reports whether there may be a fragment below the top one.
func (t Tree) hasChildren() bool {
	children, err := (&generator{Tree: t, seen: observe.New()}).readChildren(".")
	return err != nil || len(children) > 0
}

// plainGoal keeps a goal that only the top has, such as "install".
func (t Tree) plainGoal(rel, goal string) string {
	if defines("$(d)/"+goal, readText(path.Join(t.Top, rel), marker.RulesFragment)) {
		return under(rel, goal)
	}
	generated := t.Makefile == ""
	if generated && (goal == "all" || goal == "targets" || goal == "clean") && rel != "." {
		return rel + "/" + strings.Replace(goal, "all", "targets", 1)
	}
	texts := []string{readText(t.Top, marker.RulesFragment), readText(t.Top, t.Makefile)}
	if generated && goal == "install" || defines(goal, texts...) && !has(t.Top, goal) && path.Ext(goal) == "" && !t.mentions(rel, goal) {
		return goal
	}
	return under(rel, goal)
}

func (t Tree) mentions(rel, goal string) bool {
	return strings.Contains(readText(path.Join(t.Top, rel), marker.RulesFragment), "$(d)/"+goal)
}

// hasChildFragments reports whether a Rules.mk below the top's is written as a fragment. One that includes a Rules.mk above it is not.
func (t Tree) hasChildFragments() bool {
	children, err := (&generator{Tree: t, seen: observe.New()}).readChildren(".")
	if err != nil {
		return false
	}
	return slices.ContainsFunc(children, func(child *rulesFile) bool { return !strings.Contains(child.text, "../"+marker.RulesFragment) })
}
