package render

import (
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
)

// This file writes the rules of one part.

func (p *part) write() {
	read := p.Readings[p.dir]
	said := map[[2]string]bool{}
	hasRecipe := map[string]bool{}
	for _, rule := range read.Rules {
		hasRecipe[rule.Name] = rule.Recipe.Origin == rules.Written && p.version > firstVersion
		for _, prereq := range rule.Prereqs {
			said[[2]string{rule.Name, prereq.Name}] = true
		}
	}
	p.writeOrder()
	p.f.ExpandsTwice = read.ExpandsTwice
	ids := slices.SortedFunc(maps.Keys(p.entries), func(a, b graph.NodeID) int { return strings.Compare(p.spell(a), p.spell(b)) })
	written := map[string][]string{} // the names, by folder
	for _, id := range ids {
		name := p.nameOf(id)
		if hasRecipe[name] { // as for a makefile that the top generates, and that also remakes itself
			continue
		}
		// What the makefile says itself may depend on its variables, so it is not repeated.
		en := p.entries[id]
		en.needs = slices.DeleteFunc(en.needs, func(need graph.NodeID) bool { return said[[2]string{name, p.nameOf(need)}] })
		if en.isDefault && !hasRecipe[p.spell(id)] {
			en.spellings = append(en.spellings, p.spell(id))
		}
		p.writeEntry(id, en)
		if !p.Nodes[id].Is(graph.Virtual) {
			written[p.dirOf(id)] = append(written[p.dirOf(id)], p.spell(id))
		}
	}
	if p.version == firstVersion {
		return
	}
	if read.RulesSeeGoals {
		p.writeTypedGoals(written)
	}
	p.writeComputed(p.dir, func(name string) bool {
		return hasRecipe[name] || slices.ContainsFunc(ids, func(id graph.NodeID) bool {
			return p.spell(id) == name || slices.Contains(p.entries[id].spellings, name)
		})
	})
	p.writeOtherConfigurations()
}

// nameOf returns the name that gets a node's recipe.
func (p *part) nameOf(id graph.NodeID) string {
	if en := p.entries[id]; en != nil && en.isDefault {
		return path.Join(fspath.Rel(p.dir, p.dirOf(id)), rules.DefaultGoalName)
	}
	return p.spell(id)
}

// writeTypedGoals serves a makefile that may pass any goal on to the folders.
func (p *part) writeTypedGoals(written map[string][]string) {
	byName := func(a, b string) int { return strings.Compare(fspath.Rel(p.dir, a), fspath.Rel(p.dir, b)) }
	for _, dir := range slices.SortedFunc(maps.Keys(written), byName) {
		folder := fspath.Rel(p.dir, dir)
		all := folder + strings.Join(written[dir], "")
		if maketext.Word(all) == all {
			p.f.Line("\n$(filter-out %s,$(addprefix %s/,$(MAKECMDGOALS))): %s", strings.Join(written[dir], " "), folder, portableForce)
			p.f.Line("\t@%s $(@:%s/%%=%%)", p.makeIn(p.dir, dir), folder)
		}
	}
}

func (p *part) writeEntry(id graph.NodeID, en *entry) {
	f := &p.f
	node := &p.Nodes[id]
	name := p.nameOf(id)
	var needs []string
	for _, need := range en.needs {
		needs = append(needs, " "+p.spellForTop(f.Prereq, p.portableName(p.spell(need))))
	}
	if !node.Is(graph.Virtual) { // its members stand in the order of their needs
		slices.Sort(needs)
	}
	f.Line("")
	if node.Is(graph.Phony) || en.isDefault {
		f.Phony(name)
	} else {
		needs = append(needs, " "+portableForce)
	}
	f.Line("%s:%s", f.Target(name), strings.Join(slices.Compact(needs), ""))
	if node.Is(graph.Virtual) {
		return
	}
	f.Line("\t@%s", p.command(id, en))
	for _, spelling := range sortedOnce(en.spellings) {
		if spelling != name {
			f.Line("%s: %s ;", p.spellForTop(f.Target, spelling), f.Prereq(name))
		}
	}
}

// command returns the recipe of an entry.
func (p *part) command(id graph.NodeID, en *entry) string {
	node := &p.Nodes[id]
	dir := p.dirOf(id)
	inFolder := func(name string) string {
		if fspath.IsAbs(name) {
			return `"` + p.here() + `"/` + recipeWord(fspath.Rel(p.dir, name))
		}
		return recipeWord(name)
	}
	command := p.makeIn(p.dir, dir)
	for _, done := range sortedOnce(en.done) {
		command += " -o " + inFolder(done)
	}
	for _, fresh := range sortedOnce(en.fresh) {
		command += " -W " + inFolder(fresh)
	}
	for _, name := range sortedOnce(en.unclear) {
		tested := name
		if p.version < thirdVersion {
			tested = fspath.Rel(p.dir, path.Join(dir, name))
		}
		if maketext.Word(name) == name {
			command += " $$(test -e " + recipeWord(tested) + " || echo -o " + name + " -W " + name + ")"
		}
	}
	switch {
	case en.isDefault:
		return command
	case !strings.Contains(node.Name, "=") || p.version == firstVersion:
		return command + " " + inFolder(node.Name)
	}
	// On the command line, the name would set a variable.
	if !p.isGivenFile(dir) {
		command += " -f " + recipeWord(p.Folders[node.Folder].Makefile)
	}
	command += " -f - .nested-goal"
	if p.version == thirdVersion {
		command = "(" + command + ")"
	}
	return "printf '%s\\n' " + recipeWord(".nested-goal: "+p.f.Prereq(node.Name)) + " | " + command
}

func sortedOnce(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// spellForTop writes a result of portableName.
func (p *part) spellForTop(escape func(string) string, name string) string {
	if strings.HasPrefix(name, "/") {
		return p.here() + escape(name)
	}
	return escape(name)
}
