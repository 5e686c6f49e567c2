package fragments

import (
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/marker"
	"autorecurse/core/internal/scan"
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
	byHand := false
	for _, r := range top.all() {
		texts = append(texts, r.text)
		byHand = byHand || strings.Contains(r.text, "include")
		if defines("$(d)/clean", r.text) {
			g.Line("ar.own-clean += %s", r.dir)
		}
	}
	g.Line("%s", builtin("plain-before.mk"))
	for _, name := range listsOfNames(texts) {
		g.Line("%s := $(%[1]s)", name)
	}
	g.addRules(top, byHand)
	g.Line("d := .")
	g.addDepfiles(top, byHand)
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
		for line := range scan.Lines(text) {
			name, operator, value, _ := line.Assignment()
			if operator == "+=" && strings.Contains(value, "$(d") && !strings.Contains(name, "$") && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// replaceable are the targets that have a default rule unless the project has its own.
var replaceable = []string{"all", "targets", "install", "clean", "%.o"}

func (g *generator) readRules(dir string) (*rulesFile, error) {
	r := &rulesFile{dir: dir}
	r.text, _ = g.read(r.name())
	for _, name := range g.list(dir).Folders() {
		sub := path.Join(dir, name)
		names := g.list(sub)
		if !names.Has(marker.RulesFragment) || names.Has(marker.Ignore) || names.Has(marker.DeclaredTop) {
			continue
		}
		if err := checkFolder(sub); err != nil {
			return nil, err
		}
		child, err := g.readRules(sub)
		if err != nil {
			return nil, err
		}
		r.children = append(r.children, child)
	}
	return r, nil
}

// addRules includes a fragment and its children. The children go ahead of the
// first line that uses a variable which they set, and otherwise after the end:
// they see their parent's settings, and it sees their lists.
func (g *generator) addRules(r *rulesFile, byHand bool) {
	before, after := "include "+r.name(), ""
	if at := r.splitPoint(); at < len(r.text) {
		padding := strings.Repeat("\n", strings.Count(r.text[:at], "\n"))
		before, after = g.includeCopy(r.name(), r.text[:at]), g.includeCopy(r.name(), padding+r.text[at:])
	}
	g.addPart(r, before, byHand, true)
	for _, child := range r.children {
		g.addRules(child, byHand)
	}
	if after != "" {
		g.addPart(r, after, byHand, false)
	}
}

func (g *generator) addPart(r *rulesFile, directive string, byHand, first bool) {
	if byHand && first {
		g.Line("ar.done.%s := $(filter %s,$(MAKEFILE_LIST:./%%=%%))", r.dir, r.name())
	}
	g.Line("ifndef ar.done.%s\nd := %[1]s\ndir := %[1]s\n.DEFAULT_GOAL := $(ar.first.%[1]s)\n%s\nar.first.%[1]s := $(.DEFAULT_GOAL)\nendif", r.dir, directive)
}

// splitPoint returns the offset where the children belong.
func (r *rulesFile) splitPoint() int {
	if len(r.children) == 0 || strings.Contains(r.text, marker.RulesFragment) && strings.Contains(r.text, "include") {
		return len(r.text) // it includes them by hand
	}
	set := map[string]bool{}
	for _, below := range r.all()[1:] {
		for line := range scan.Lines(below.text) {
			if name, _, _, ok := line.Assignment(); ok && name != "d" && name != "dir" && name != "sp" {
				set[strings.NewReplacer("$(d)", below.dir, "${d}", below.dir).Replace(name)] = true
			}
		}
	}
	statement, depth := 0, 0
	for line := range scan.Lines(r.text) {
		if line.Text == "" || line.Indented {
			continue
		}
		if depth == 0 {
			statement = line.Offset
		}
		depth += line.Nesting()
		own, _, _, _ := line.Assignment()
		for name := range line.Variables() {
			name = strings.NewReplacer("$(d)/", strings.TrimPrefix(r.dir+"/", "./"), "$(d)", r.dir).Replace(name)
			prefix, _, computed := strings.Cut(name, "$")
			if name != strings.ReplaceAll(own, "$(d)", r.dir) && (set[name] || computed && slices.ContainsFunc(slices.Collect(maps.Keys(set)), func(s string) bool { return strings.HasPrefix(s, prefix) })) {
				return statement
			}
		}
	}
	return len(r.text)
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
