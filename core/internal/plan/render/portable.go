package render

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/maketext"
	"autorecurse/core/internal/read/scan"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
)

// portableForce makes every rule ask its folder's make.
const portableForce = ".nested-force"

// Portable returns ordinary recursion in the graph's order, for the top makefile to
// include. It names only edges between folders, so that it changes only with them.
func Portable(g *graph.Graph) (string, error) {
	entries, err := portableEntries(g)
	if err != nil {
		return "", err
	}
	f := maketext.File{ExpandsTwice: g.ExpandsTwice}
	f.Line("%s", scan.PortableHeader)
	f.Line("# It lets plain make build the targets that the makefiles name in other folders.")
	f.Line("MAKEFILE_LIST := $(filter-out $(lastword $(MAKEFILE_LIST)),$(MAKEFILE_LIST))\n")
	f.Line("# Under autorecurse it does nothing.")
	f.Line("nested.shim := $(%s)$(if $(filter 0,$(AUTORECURSE)),,$(filter $(MAKELEVEL)/%% $(if $(filter 0,$(MAKELEVEL)),/%%),$(%s)))", private.Reading, private.Trail)
	f.Line("ifeq ($(nested.shim),)\nnested.goal := $(.DEFAULT_GOAL)\n.PHONY: %s", portableForce)
	if a, b, ok := race(g, entries); ok {
		f.Line("\n# One folder at a time, since %s and %s would run two makes in one.\n.NOTPARALLEL:", maketext.Word(a), maketext.Word(b))
	}
	ids := slices.SortedFunc(maps.Keys(entries), func(a, b graph.NodeID) int { return strings.Compare(topSpelling(g, a), topSpelling(g, b)) })
	for _, id := range ids {
		writeEntry(&f, g, id, entries[id])
	}
	f.Line("\n.DEFAULT_GOAL := $(nested.goal)\nendif")
	return f.String(), f.Err
}

// entry is a nested target that another folder asks for, or a name with "...".
type entry struct {
	spellings []string // by the top, besides the literal target
	needs     []graph.NodeID
	// done holds phony prerequisites that the sub-make must neither look for nor repeat; fresh, those that also force it.
	done, fresh []string
}

func portableEntries(g *graph.Graph) (map[graph.NodeID]*entry, error) {
	entries := map[graph.NodeID]*entry{}
	for i := range g.Nodes {
		from := &g.Nodes[i]
		if from.Is(graph.Virtual) && !from.Is(graph.Makefiles) && !strings.HasPrefix(from.Name, "sub-make/") {
			entries[graph.NodeID(i)] = &entry{}
		}
		for _, e := range from.Edges {
			to := &g.Nodes[e.To]
			if !e.Is(graph.Crossing) || e.Is(graph.Watching) || to.Folder == graph.Top || !isBuilt(to) {
				continue
			}
			if folder := g.Folders[to.Folder]; cache.FragmentFile.Is(folder.Makefile) {
				return nil, fmt.Errorf("%s is built from fragments, which plain make cannot read; give its folder a makefile", g.Literal(e.To))
			}
			id := canonical(g, entries, e.To)
			if name := portableName(g, e.Name); from.Folder == graph.Top && name != "" && name != g.Literal(id) {
				entries[id].spellings = append(entries[id].spellings, name)
			}
		}
	}
	for id, e := range entries {
		e.collect(g, entries, id)
	}
	return entries, nil
}

// canonical returns the entry for a node's file. A makefile that reads in several ways has a node for each.
func canonical(g *graph.Graph, entries map[graph.NodeID]*entry, id graph.NodeID) graph.NodeID {
	if entries[id] != nil {
		return id
	}
	for other := range entries {
		if g.Nodes[other].File == g.Nodes[id].File && !g.Nodes[other].Is(graph.Virtual) {
			return other
		}
	}
	entries[id] = &entry{}
	return id
}

func isBuilt(n *graph.Node) bool {
	return n.Is(graph.Recipe|graph.Phony|graph.Unsure) || len(n.Edges) > 0
}

// portableName drops this machine's path from a name that the top spells absolutely.
func portableName(g *graph.Graph, name string) string {
	if !fspath.IsAbs(name) {
		return name
	}
	if rest, ok := strings.CutPrefix(name, g.Folders[graph.Top].Dir+"/"); ok {
		return "/" + rest
	}
	return ""
}

// collect follows an entry through its own folder to what it needs from others.
func (en *entry) collect(g *graph.Graph, entries map[graph.NodeID]*entry, root graph.NodeID) {
	visited := map[graph.NodeID]bool{root: true}
	var walk func(id graph.NodeID)
	walk = func(id graph.NodeID) {
		for _, e := range g.Nodes[id].Edges {
			to := &g.Nodes[e.To]
			if e.Is(graph.Dropped|graph.Watching) || !isBuilt(to) {
				continue
			}
			en.tell(&g.Nodes[id], e, to, entries[e.To] != nil)
			if visited[e.To] {
				continue
			}
			visited[e.To] = true
			if to.Is(graph.Makefiles) || to.Is(graph.Virtual) && entries[e.To] == nil || entries[e.To] == nil && to.Folder != graph.Top && !e.Is(graph.Crossing) {
				walk(e.To)
				continue
			}
			need := e.To
			if to.Folder != graph.Top {
				need = canonical(g, entries, e.To)
			}
			en.needs = append(en.needs, need)
		}
	}
	walk(root)
}

// tell notes how the sub-make learns that a prerequisite which is no file has been made.
func (en *entry) tell(from *graph.Node, e graph.Edge, to *graph.Node, isEntry bool) {
	isFile := to.Is(graph.Recipe) && !to.Is(graph.Phony)
	switch {
	case isFile || e.Is(graph.Added) && !e.Is(graph.OrderOnly):
	case !e.Is(graph.Crossing) && isEntry && from.Is(graph.Phony):
		en.done = append(en.done, to.Name)
	case e.Is(graph.Crossing) && e.Name != "" && !e.Is(graph.Added):
		en.fresh = append(en.fresh, e.Name)
	}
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

// race finds two entries of one folder that one target needs, and that -j would start together.
func race(g *graph.Graph, entries map[graph.NodeID]*entry) (a, b string, found bool) {
	closures := map[graph.NodeID]map[graph.NodeID]bool{}
	var below func(id graph.NodeID) map[graph.NodeID]bool
	below = func(id graph.NodeID) map[graph.NodeID]bool {
		if closures[id] != nil {
			return closures[id]
		}
		set := map[graph.NodeID]bool{}
		closures[id] = set
		for _, e := range g.Nodes[id].Edges {
			if e.Is(graph.Dropped | graph.Watching) {
				continue
			}
			if maps.Copy(set, below(e.To)); entries[e.To] != nil {
				set[e.To] = true
			}
		}
		return set
	}
	for i := range g.Nodes {
		if g.Nodes[i].Folder != graph.Top || len(g.Nodes[i].Edges) == 0 {
			continue
		}
		byFolder := map[graph.FolderID][]graph.NodeID{}
		for id := range below(graph.NodeID(i)) {
			folder := g.Nodes[id].Folder
			for _, other := range byFolder[folder] {
				pair := []string{g.Literal(id), g.Literal(other)}
				slices.Sort(pair)
				if folder != graph.Top && !below(id)[other] && !below(other)[id] && (!found || slices.Compare(pair, []string{a, b}) < 0) {
					a, b, found = pair[0], pair[1], true
				}
			}
			byFolder[folder] = append(byFolder[folder], id)
		}
	}
	return a, b, found
}
