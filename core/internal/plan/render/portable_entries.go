package render

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/fspath"
)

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
			// A makefile that passes variables to prerequisites must reach them itself.
			hasOwnRule := entries[e.To] != nil && (e.Is(graph.Crossing) || !g.Folders[to.Folder].Scoped || to.Is(graph.Virtual))
			en.tell(&g.Nodes[id], e, to, hasOwnRule)
			if visited[e.To] {
				continue
			}
			visited[e.To] = true
			if inSameMake := to.Folder != graph.Top && !e.Is(graph.Crossing); !hasOwnRule && (inSameMake || to.Is(graph.Makefiles|graph.Virtual)) {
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
		for _, need := range needsOf(g, entries, id) {
			if maps.Copy(set, below(need)); entries[need] != nil {
				set[need] = true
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

// needsOf returns a target's prerequisites as the top's make sees them.
func needsOf(g *graph.Graph, entries map[graph.NodeID]*entry, id graph.NodeID) (needs []graph.NodeID) {
	if en := entries[id]; en != nil {
		return en.needs
	}
	for _, e := range g.Nodes[id].Edges {
		if !e.Is(graph.Dropped | graph.Watching) {
			needs = append(needs, e.To)
		}
	}
	return needs
}
