package mend

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// place is a target with the makefile that has it.
type place struct {
	*Mender
	linked *linker.Result
	make   int
	id     graph.NodeID
	// in is the folder whose makefile gets the line.
	in graph.FolderID
}

func (m *Mender) placeOf(node analysis.Node) place {
	linked := &m.graphs[node.Make]
	return place{m, linked, node.Make, graph.NodeID(node.ID), linked.Nodes[node.ID].Folder}
}

func (p place) node() *graph.Node { return &p.linked.Nodes[p.id] }

func (p place) folder() *graph.Folder { return &p.linked.Folders[p.in] }

func (p place) read() *reader.Folder { return p.linked.Readings[p.folder().Dir] }

func (p place) recipe() rules.Recipe { return p.linked.Recipes[p.id] }

// expand gives a text the value that it has at the end of the makefile, if that is one word.
func (p place) expand(text string) (word string, ok bool) {
	value, isKnown := expand.Scope{Variables: p.read().Variables, Dir: p.folder().Dir}.Expand(text)
	words := strings.Fields(value)
	if !isKnown || len(words) != 1 {
		return "", false
	}
	return fspath.TrimDot(words[0]), true
}

// recipeText stands in for a built-in recipe too, whose text the reading lacks.
func (p place) recipeText() string {
	switch {
	case p.recipe().Origin != rules.Builtin:
		return strings.Join(p.recipe().Lines, "\n")
	case path.Ext(p.node().Name) == ".o":
		return "$(CC) $(CPPFLAGS) -c -o $@ $<"
	}
	return "$^"
}

func (p place) recipeNames(file string) bool {
	text, _ := expand.Scope{Variables: p.read().Variables}.Expand(p.recipeText())
	return strings.Contains(text, path.Base(file))
}

type reachKey struct {
	read *reader.Folder
	text string
}

func (p place) reach(text string) map[string]bool {
	key := reachKey{p.read(), text}
	if p.reaches[key] == nil {
		p.reaches[key] = key.read.Reach(text)
	}
	return p.reaches[key]
}

// usesAutomatic reports whether the recipe uses one of the automatic variables that the characters name.
func (p place) usesAutomatic(characters string) bool {
	used := p.reach(p.recipeText())
	return strings.ContainsFunc(characters, func(c rune) bool { return used[string(c)] || used[string(c)+"D"] || used[string(c)+"F"] })
}

// worksOnNewer reports whether the recipe uses $? for more than a message.
func (p place) worksOnNewer() bool {
	return p.usesAutomatic("?") && slices.ContainsFunc(p.recipe().Lines, func(line string) bool {
		script := recipe.Analyse(recipe.Expand(line, expand.Scope{Variables: p.read().Variables}))
		isMessage := len(script.Work)+len(script.Calls)+len(script.Written) == 0 && strings.Contains(line, "echo")
		used := p.reach(line)
		return !isMessage && (used["?"] || used["?D"] || used["?F"])
	})
}

// ruleFile returns the path of the makefile with the recipe.
func (p place) ruleFile() string {
	return path.Clean(fspath.Join(p.folder().Dir, p.recipe().Position.File))
}

func (m *Mender) linesOf(file string) []makefile.Line {
	if _, isKnown := m.lines[file]; !isKnown {
		text, _ := observe.Text(file)
		m.lines[file] = slices.Collect(makefile.Lines(text))
	}
	return m.lines[file]
}

// ruleLine returns the line that the recipe belongs to. There is none for a built-in rule, or for one from $(eval).
func (p place) ruleLine() (rule makefile.Line) {
	for _, line := range p.linesOf(p.ruleFile()) {
		if line.Number > p.recipe().Position.Line {
			break
		}
		switch line.Kind {
		case makefile.Rule:
			rule = line
		case makefile.Blank, makefile.Recipe, makefile.Conditional:
		default:
			rule = makefile.Line{}
		}
	}
	return rule
}
