package render

import (
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
)

// portableForce makes every rule ask its folder's make.
const portableForce = ".nested-force"

// Portable returns ordinary recursion in the graph's order, for the top makefile to
// include. It names only edges between folders, so that it changes only with them.
func Portable(linked linker.Result) (string, error) {
	g, said := linked.Graph, map[string][]rules.Prereq{}
	for _, rule := range linked.Readings[g.Folders[graph.Top].Dir].Rules {
		said[rule.Name] = rule.Prereqs
	}
	entries, err := portableEntries(g)
	if err != nil {
		return "", err
	}
	f := maketext.File{ExpandsTwice: g.ExpandsTwice}
	f.Line("%s", makefile.PortableHeader)
	f.Line("# It lets plain make build the targets that the makefiles name in other folders.")
	f.Line("MAKEFILE_LIST := $(filter-out $(lastword $(MAKEFILE_LIST)),$(MAKEFILE_LIST))\n")
	f.Line("# Under autorecurse it does nothing.")
	f.Line("nested.shim := $(%s)$(if $(filter 0 false no off,$(AUTORECURSE)),,$(filter $(MAKELEVEL)/%% $(if $(filter 0,$(MAKELEVEL)),/%%),$(%s)))", private.Reading, private.Trail)
	f.Line("ifeq ($(nested.shim),)\nnested.goal := $(.DEFAULT_GOAL)\n.PHONY: %s", portableForce)
	if a, b, ok := race(g, entries); ok {
		f.Line("\n# One folder at a time, since %s and %s would run two makes in one.\n.NOTPARALLEL:", maketext.Word(a), maketext.Word(b))
	}
	ids := slices.SortedFunc(maps.Keys(entries), func(a, b graph.NodeID) int { return strings.Compare(topSpelling(g, a), topSpelling(g, b)) })
	for _, id := range ids {
		// What the top makefile says itself may depend on its variables, so it is not repeated.
		entries[id].needs = slices.DeleteFunc(entries[id].needs, func(need graph.NodeID) bool {
			return slices.ContainsFunc(said[topSpelling(g, id)], func(p rules.Prereq) bool { return p.Name == topSpelling(g, need) })
		})
		writeEntry(&f, g, id, entries[id])
	}
	f.Line("\n.DEFAULT_GOAL := $(nested.goal)\nendif")
	return f.String(), f.Err
}

func writeEntry(f *maketext.File, g *graph.Graph, id graph.NodeID, en *entry) {
	node, name := &g.Nodes[id], topSpelling(g, id)
	list := func(ids []graph.NodeID) (text string) {
		var names []string
		for _, id := range ids {
			names = append(names, spellForTop(f.Prereq, portableName(g, topSpelling(g, id))))
		}
		if !node.Is(graph.Virtual) { // its members stand in the order of their needs
			slices.Sort(names)
		}
		for _, name := range slices.Compact(names) {
			text += " " + name
		}
		return text
	}
	f.Line("")
	if node.Is(graph.Phony) {
		f.Phony(name)
	}
	needs := list(en.needs)
	if !node.Is(graph.Phony) {
		needs += " " + portableForce
	}
	if f.Line("%s:%s", f.Target(name), needs); node.Is(graph.Virtual) {
		return
	}
	dir := g.Folders[node.Folder].Dir
	inFolder := func(name string) string {
		if fspath.IsAbs(name) {
			return `"$(CURDIR)"/` + recipeWord(fspath.Rel(g.Folders[graph.Top].Dir, name))
		}
		return recipeWord(name)
	}
	command := "$(MAKE) -C " + recipeWord(fspath.Rel(g.Folders[graph.Top].Dir, dir))
	for _, done := range slices.Compact(slices.Sorted(slices.Values(en.done))) {
		command += " -o " + inFolder(done)
	}
	for _, fresh := range slices.Compact(slices.Sorted(slices.Values(en.fresh))) {
		command += " -W " + inFolder(fresh)
	}
	f.Line("\t@%s %s", command, inFolder(node.Name))
	for _, spelling := range slices.Compact(slices.Sorted(slices.Values(en.spellings))) {
		f.Line("%s: %s ;", spellForTop(f.Target, spelling), f.Prereq(name))
	}
}

// spellForTop writes a result of portableName.
func spellForTop(escape func(string) string, name string) string {
	if strings.HasPrefix(name, "/") {
		return "$(CURDIR)" + escape(name)
	}
	return escape(name)
}

func recipeWord(text string) string {
	if strings.HasPrefix(text, "-") {
		text = "./" + text
	}
	if strings.ContainsAny(text, " \t\"'`$&*;<>?[]\\()|#~!{}") {
		text = "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return strings.ReplaceAll(text, "$", "$$")
}
