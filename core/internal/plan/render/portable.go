package render

import (
	"maps"
	"path"
	"path/filepath"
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

// Portable returns ordinary recursion in the graph's order, for the top makefile to include as the file
// at path. It names only edges between folders, so that it changes only with them. A nested
// makefile that includes it too gets a part of its own, and builds what lies below it. TextOf gives a folder's makefile.
func Portable(linked linker.Result, path string, textOf func(dir string) string) (string, error) {
	g, parts := linked.Graph, map[string]bool{}
	for dir, read := range linked.Readings {
		if slices.ContainsFunc(read.Makefiles, func(m rules.Makefile) bool { return filepath.ToSlash(filepath.Clean(fspath.Join(dir, m.Name))) == path }) {
			parts[dir] = dir != g.Folders[graph.Top].Dir
		}
	}
	maps.DeleteFunc(parts, func(_ string, isNested bool) bool { return !isNested })
	return portable(&portableFile{Result: linked, parts: parts, dir: fspath.Parent(path), textOf: textOf})
}

// FirstPortable returns what the first release with nested.mk wrote for the graph.
func FirstPortable(linked linker.Result) string {
	text, _ := portable(&portableFile{Result: linked, isFirstVersion: true})
	return text
}

type portableFile struct {
	linker.Result
	f      maketext.File
	dir    string
	textOf func(dir string) string
	// parts holds the nested folders whose makefiles include the file.
	parts map[string]bool
	// nodesBelow and readingsBelow hold, for each of the parts and for the top, what lies in and below its folder. The top has all.
	nodesBelow     map[string][]graph.NodeID
	readingsBelow  map[string][]string
	isFirstVersion bool
}

func portable(p *portableFile) (string, error) {
	f, top := &p.f, p.Folders[graph.Top].Dir
	p.index()
	f.Line("%s", makefile.PortableHeader)
	f.Line("# It lets plain make build the targets that the makefiles name in other folders.")
	if len(p.parts) > 0 {
		f.Line("nested.dir := $(dir $(lastword $(MAKEFILE_LIST)))")
	}
	f.Line("MAKEFILE_LIST := $(filter-out $(lastword $(MAKEFILE_LIST)),$(MAKEFILE_LIST))\n")
	if !p.isFirstVersion && p.HasWaits() {
		declareWait(f)
	}
	f.Line("# Under autorecurse it does nothing.")
	f.Line("nested.shim := $(%s)$(if $(filter 0 false no off,$(AUTORECURSE)),,$(filter $(MAKELEVEL)/%% $(if $(filter 0,$(MAKELEVEL)),/%%),$(%s)))", private.Reading, private.Trail)
	f.Line("ifeq ($(nested.shim),)\nnested.goal := $(.DEFAULT_GOAL)\n.PHONY: %s", portableForce)
	for _, dir := range append([]string{top}, slices.Sorted(maps.Keys(p.parts))...) {
		if len(p.parts) > 0 {
			f.Line("\nifeq ($(CURDIR),$(realpath $(nested.dir)%s))", maketext.Value(fspath.Rel(p.dir, dir)))
		}
		if p.newPart(dir).write(); len(p.parts) > 0 {
			f.Line("endif")
		}
	}
	f.Line("\n.DEFAULT_GOAL := $(nested.goal)\nendif")
	return f.String(), f.Err
}

// declareWait gives .WAIT a rule, which make needs before 4.4.
func declareWait(f *maketext.File) { f.Line(".WAIT:\n.PHONY: .WAIT") }

func (p *part) write() {
	f, read, said := &p.f, p.Readings[p.dir], map[[2]string]bool{}
	waits, hasRecipe := false, map[string]bool{}
	for _, rule := range read.Rules {
		hasRecipe[rule.Name] = rule.Recipe.Origin == rules.Written
		for i, prereq := range rule.Prereqs {
			said[[2]string{rule.Name, prereq.Name}], waits = true, waits || prereq.Wait && i > 0
		}
	}
	if a, b, ok := p.race(); ok {
		f.Line("\n# One folder at a time, since %s and %s would run two makes in one.\n.NOTPARALLEL:", maketext.Word(a), maketext.Word(b))
	} else if waits && !p.isFirstVersion {
		f.Line("\n# One folder at a time where make does not know .WAIT.\nifeq ($(filter notintermediate,$(.FEATURES)),)\n.NOTPARALLEL:\nendif")
	}
	f.ExpandsTwice = read.ExpandsTwice
	ids := slices.SortedFunc(maps.Keys(p.entries), func(a, b graph.NodeID) int { return strings.Compare(p.spell(a), p.spell(b)) })
	forwarded := map[string][]string{}
	for _, id := range ids {
		if hasRecipe[p.spell(id)] && !p.isFirstVersion { // as for a makefile that the top generates, and that also remakes itself
			continue
		}
		// What the makefile says itself may depend on its variables, so it is not repeated.
		en := p.entries[id]
		en.needs = slices.DeleteFunc(en.needs, func(need graph.NodeID) bool { return said[[2]string{p.spell(id), p.spell(need)}] })
		if p.writeEntry(id, en); read.RulesSeeGoals && !p.isFirstVersion && !p.Nodes[id].Is(graph.Virtual) {
			folder := fspath.Rel(p.dir, p.dirOf(id))
			forwarded[folder] = append(forwarded[folder], p.spell(id))
		}
	}
	for _, folder := range slices.Sorted(maps.Keys(forwarded)) { // the makefile may pass any goal on
		if maketext.Word(folder+strings.Join(forwarded[folder], "")) == folder+strings.Join(forwarded[folder], "") {
			f.Line("\n$(filter-out %s,$(addprefix %s/,$(MAKECMDGOALS))): %s\n\t@$(MAKE) -C %[2]s $(@:%[2]s/%%=%%)", strings.Join(forwarded[folder], " "), folder, portableForce)
		}
	}
	if !p.isFirstVersion {
		p.writeOtherConfigurations()
	}
}

func (p *part) writeEntry(id graph.NodeID, en *entry) {
	f, node, name := &p.f, &p.Nodes[id], p.spell(id)
	var needs []string
	for _, need := range en.needs {
		needs = append(needs, " "+spellForTop(f.Prereq, p.portableName(p.spell(need))))
	}
	if !node.Is(graph.Virtual) { // its members stand in the order of their needs
		slices.Sort(needs)
	}
	if f.Line(""); node.Is(graph.Phony) {
		f.Phony(name)
	} else {
		needs = append(needs, " "+portableForce)
	}
	if f.Line("%s:%s", f.Target(name), strings.Join(slices.Compact(needs), "")); node.Is(graph.Virtual) {
		return
	}
	inFolder := func(name string) string {
		if fspath.IsAbs(name) {
			return `"$(CURDIR)"/` + recipeWord(fspath.Rel(p.dir, name))
		}
		return recipeWord(name)
	}
	command, goal := "$(MAKE) -C "+recipeWord(fspath.Rel(p.dir, p.dirOf(id))), inFolder(node.Name)
	for _, done := range slices.Compact(slices.Sorted(slices.Values(en.done))) {
		command += " -o " + inFolder(done)
	}
	for _, fresh := range slices.Compact(slices.Sorted(slices.Values(en.fresh))) {
		command += " -W " + inFolder(fresh)
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(en.unclear))) {
		if maketext.Word(name) == name {
			command += " $$(test -e " + recipeWord(fspath.Rel(p.dir, path.Join(p.dirOf(id), name))) + " || echo -o " + name + " -W " + name + ")"
		}
	}
	if strings.Contains(node.Name, "=") && !p.isFirstVersion { // on the command line it would set a variable
		command = "printf '%s\\n' " + recipeWord(".nested-goal: "+f.Prereq(node.Name)) + " | " + command + " -f " + recipeWord(p.Folders[node.Folder].Makefile)
		goal = "-f - .nested-goal"
	}
	f.Line("\t@%s %s", command, goal)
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

func (p *portableFile) index() {
	p.nodesBelow, p.readingsBelow = map[string][]graph.NodeID{}, map[string][]string{}
	partsAbove := func(dir string) []string {
		parts := []string{p.Folders[graph.Top].Dir}
		for ; dir != fspath.Parent(dir); dir = fspath.Parent(dir) {
			if p.parts[dir] {
				parts = append(parts, dir)
			}
		}
		return parts
	}
	for i := range p.Nodes {
		for _, part := range partsAbove(p.dirOf(graph.NodeID(i))) {
			p.nodesBelow[part] = append(p.nodesBelow[part], graph.NodeID(i))
		}
	}
	for dir := range p.Readings {
		for _, part := range partsAbove(dir) {
			p.readingsBelow[part] = append(p.readingsBelow[part], dir)
		}
	}
}
