package fragments

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// declared is the front end for Rules.top. SUBDIRS is make text, so make itself
// walks the tree, by mk/declared.mk; Go adds what only the fragments' text shows.
func (g *generator) declared() error {
	if err := checkFolder(g.Top); err != nil {
		return err
	}
	settings := g.settingsFolder()
	g.Line("TOP := %s\nMK := %s", g.Top, path.Join(g.Top, settings))
	ownRules, _ := g.read(path.Join(settings, "def_rules.mk"))
	g.addOwnRules(ownRules)
	if err := g.noteFragments(".", marker.DeclaredTop, map[string]bool{}, nil); err != nil {
		return err
	}
	for _, name := range []string{path.Join(settings, "config.mk"), path.Join(settings, "def_rules.mk"), "final.mk"} {
		if text, ok := g.read(name); ok {
			if path.Base(name) != "def_rules.mk" {
				g.noteObjectRecipes(".", text)
			}
			g.Line("ar.%s := %s", path.Base(name), path.Join(g.Top, name))
		}
	}
	g.Line("%s", builtin("declared.mk"))
	return nil
}

// settingsFolders are where projects keep the framework.
var settingsFolders = []string{"mk", "make"}

// settingsFolder is where config.mk and def_rules.mk are: where the framework was, or else at the top.
func (g *generator) settingsFolder() string {
	for _, dir := range settingsFolders {
		if g.seen.Exists(path.Join(g.Top, dir, "config.mk")) || g.seen.Exists(path.Join(g.Top, dir, "def_rules.mk")) {
			return dir
		}
	}
	return "."
}

// noteFragments records where each fragment sets SUBDIRS, for messages, and
// whether it has no recipes, which allows faster rules for its objects.
// above holds the physical folders on the way here, since a link can lead back up.
func (g *generator) noteFragments(dir, name string, seen map[string]bool, above []string) error {
	text, ok := g.read(path.Join(dir, name))
	folder, children := path.Join(g.Top, dir), []string(nil)
	physical, _ := observe.PhysicalDir(folder)
	if !ok || seen[dir] || checkFolder(dir) != nil || slices.Contains(above, physical) {
		return nil
	}
	seen[dir], text = true, strings.TrimPrefix(text, "\ufeff")
	if trimmed := g.withoutFramework(text); trimmed != text {
		text = trimmed
		g.Line("ar.copy.%s := %s", folder, strings.TrimPrefix(g.includeCopy(path.Join(dir, name), text), "include "))
	}
	g.noteObjectRecipes(dir, text)
	simple := true
	for line := range makefile.Lines(text) {
		simple = simple && !line.HasCommand && !line.Indented && line.Kind != makefile.Include && !makefile.Uses(line.Text, "eval")
		if _, source, hasStem := strings.Cut(line.Prereqs, "%"); hasStem && strings.HasSuffix(line.Targets, "%.o") {
			g.Line("ar.own-suffixes.%s += %s", folder, expand.Split(source, " \t;|")[0])
		}
		if value := line.Value; line.Assigns() && line.Name == "SUBDIRS" {
			g.noteLines(folder, value, line.Number)
			if children = append(children, strings.Fields(value)...); strings.Contains(value, "$") {
				children = append(children, g.list(dir).Folders()...)
			}
		}
	}
	if simple {
		g.Line("ar.simple.%s := 1", folder)
	}
	for _, child := range children {
		if err := g.noteFragments(path.Join(dir, child), marker.RulesFragment, seen, append(slices.Clip(above), physical)); err != nil {
			return err
		}
	}
	return g.checkIncludes(dir, path.Join(dir, name), text)
}

// withoutFramework blanks the lines by which older fragments include the framework's header and footer.
func (g *generator) withoutFramework(text string) string {
	if !strings.Contains(text, "header.mk") && !strings.Contains(text, "footer.mk") {
		return text
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		statement := makefile.Statement(line)
		file, _ := statement.Included()
		folder, name := path.Split(file)
		inFramework := folder == "$(MK)/" || strings.HasSuffix(folder, "mk/")
		if inFramework && (name == "header.mk" || name == "footer.mk") && !g.seen.Exists(path.Join(g.Top, g.settingsFolder(), name)) {
			lines[i] = ""
		}
	}
	return strings.Join(lines, "\n")
}

// noteObjectRecipes records the project's own recipes for objects. They rule out the
// faster rules, which would beat them, and show that the build makes those objects.
func (g *generator) noteObjectRecipes(dir, text string) {
	for _, text := range g.withIncluded(dir, text, map[string]bool{}) {
		var objects []string
		for line := range makefile.Lines(text) {
			if line.Kind == makefile.Rule {
				objects = slices.DeleteFunc(strings.Fields(line.Targets), func(name string) bool { return !strings.HasSuffix(name, ".o") })
			}
			if !line.HasCommand {
				continue
			}
			for _, object := range objects {
				g.Line("ar.object-recipes := 1")
				if name := path.Base(object); checkFolder(name) == nil {
					g.Line("ar.ruled.%s += %s", path.Join(g.Top, dir), name)
				}
			}
			objects = nil
		}
	}
}

// noteLines records the line of an assignment to SUBDIRS: for each folder that it names, and as the default.
func (g *generator) noteLines(folder, subdirs string, line int) {
	g.Line("ar.line.%s ?= :%d", folder, line)
	for _, name := range strings.Fields(subdirs) {
		if checkFolder(name) == nil {
			g.Line("ar.entry.%s := :%d", path.Join(folder, name), line)
		}
	}
}

// addOwnRules repeats each pattern rule of def_rules.mk for every folder, from its sources to its OBJPATH.
func (g *generator) addOwnRules(text string) {
	var suffixes []string
	g.Line("define ar.own-rules")
	copying := false
	for line := range makefile.Lines(text) {
		if line.Indented {
			if copying {
				g.Line("\t%s", strings.ReplaceAll(line.Text+line.Comment, "$", "$$"))
			}
			continue
		}
		target, rest := line.Targets, line.Prereqs
		if line.HasCommand {
			rest += " ;" + line.Command
		}
		target, isPattern := strings.CutPrefix(strings.TrimPrefix(target, "$(OBJPATH)/"), "%.")
		folder, source, hasStem := strings.Cut(rest, "%")
		if isPattern && hasStem && target == "o" {
			suffixes = append(suffixes, expand.Split(source, " \t;|")[0])
		}
		// A rule from $(1) is part of a skeleton, which is called for each folder anyway.
		if copying = isPattern && hasStem && (folder == "" || folder == "$(d)/"); copying {
			g.Line("$(OBJPATH)/%%.%s: $1/%%%s", target, strings.ReplaceAll(source, "$", "$$"))
		}
	}
	g.Line("endef\nar.own-suffixes := %s", strings.Join(suffixes, " "))
}

func (t Tree) declaredGoal(here, goal string) string {
	for _, name := range []string{"clean_tree", "clean", "tree", "dir"} {
		dir, ok := strings.CutPrefix(goal, name+"_")
		switch {
		case goal == name:
			return name + "_" + here
		case ok && goal != "clean_all" && has(fspath.Join(here, dir), "."):
			return name + "_" + t.pathOf(here, dir)
		}
	}
	texts := []string{readText(t.Top, "final.mk"), readText(t.Top, marker.DeclaredTop), readText(here, marker.RulesFragment),
		readText(t.Top, "def_rules.mk"), readText(t.Top, "mk/def_rules.mk"), readText(t.Top, "config.mk"), readText(t.Top, "mk/config.mk")}
	if slices.Contains([]string{"all", "clean_all", "dist_clean"}, goal) || defines(goal, texts...) {
		return goal
	}
	return t.pathOf(here, goal)
}

// pathOf spells a name as the makefile does, also if a link leads into the tree, as it may in $PWD.
func (t Tree) pathOf(here, name string) string {
	name = path.Clean(fspath.Join(here, name))
	if fspath.Within(t.Top, name) {
		return name
	}
	spelled := name // the highest way in wins, so links inside the tree keep their names
	for dir := name; fspath.Parent(dir) != dir; dir = fspath.Parent(dir) {
		if physical, err := observe.PhysicalDir(dir); err == nil && fspath.Within(t.Top, physical) {
			spelled = path.Join(physical, fspath.Rel(dir, name))
		}
	}
	return spelled
}
