package render

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/fspath"
)

// part is the share of nested.mk for the makefile in one folder.
type part struct {
	*portableFile
	dir     string
	entries map[graph.NodeID]*entry
	// byFile holds each file's entry. A makefile that reads in several ways has a node for each.
	byFile map[graph.FileID]graph.NodeID
}

// entry is a target of another folder that the part has a rule for, or a name with "...".
type entry struct {
	spellings []string // by the part's makefile, besides the plain one
	needs     []graph.NodeID
	// done holds phony prerequisites that the sub-make must neither look for nor repeat; fresh, those that also force it.
	done, fresh []string
	// unclear holds the prerequisites that count as done and fresh unless they turn out to be files.
	unclear []string
	// enters holds the folders in which its make builds computed names.
	enters []string
	// isDefault says that it is asked for as its folder's default goal, which another configuration may change.
	isDefault bool
}

func (p *portableFile) dirOf(id graph.NodeID) string { return p.Folders[p.Nodes[id].Folder].Dir }

// buildsItself reports whether the makefile in dir has a part with a rule for a node.
func (p *portableFile) buildsItself(dir string, id graph.NodeID) bool {
	return p.parts[dir] && (fspath.Within(dir, p.dirOf(id)) || p.Nodes[id].Is(graph.Phony))
}

func (file *portableFile) newPart(dir string) *part {
	p := &part{file, dir, map[graph.NodeID]*entry{}, map[graph.FileID]graph.NodeID{}}
	for _, i := range p.nodesBelow[dir] {
		from, fromDir := &p.Nodes[i], p.dirOf(i)
		if from.Is(graph.Virtual) && !p.parts[dir] && !strings.HasPrefix(from.Name, "sub-make/") {
			p.entries[i] = &entry{}
		}
		for _, e := range from.Edges {
			isTarget := isBuilt(&p.Nodes[e.To]) || asksForDefault(e) || p.version > firstVersion && p.Nodes[e.To].Is(graph.Declared) && !strings.Contains(path.Base(e.Name), ".") // as a bare "all:"
			// A task asks for itself, as its call did, so that it also works when make is typed in its folder.
			isAskedByOwnTask := p.parts[dir] && fromDir == dir && from.Is(graph.Phony) && !e.Is(graph.Added)
			if !e.Is(graph.Crossing) || e.Is(graph.Watching) || p.dirOf(e.To) == dir || !isTarget || !isAskedByOwnTask && !p.isInCharge(fromDir, e.To) {
				continue
			}
			if fromDir != dir && p.isComputed[askedName{fromDir, e.Name}] {
				continue
			}
			if cache.FragmentFile.Is(p.Folders[p.Nodes[e.To].Folder].Makefile) {
				p.f.Err = fmt.Errorf("%s is built from fragments, which plain make cannot read; give its folder a makefile", p.Literal(e.To))
			}
			id := p.entryFor(e.To)
			if asksForDefault(e) && path.Dir(fspath.Join(fromDir, e.Name)) == p.dirOf(id) {
				p.entries[id].isDefault = true
			}
			if name := p.portableName(e.Name); fromDir == dir && name != "" && name != p.spell(id) {
				p.entries[id].spellings = append(p.entries[id].spellings, name)
			}
		}
	}
	for queue := slices.Sorted(maps.Keys(p.entries)); len(queue) > 0; queue = queue[1:] {
		queue = append(queue, p.collect(queue[0])...)
	}
	return p
}

// isInCharge reports whether the part builds a node that the makefile in asker needs.
func (p *part) isInCharge(asker string, id graph.NodeID) bool {
	if asker != p.dir && p.buildsItself(asker, id) {
		return false
	}
	return !p.parts[p.dir] || asker == p.dir && p.buildsItself(asker, id) || fspath.Within(p.dir, asker) && fspath.Within(p.dir, p.dirOf(id))
}

func (p *part) entryFor(id graph.NodeID) graph.NodeID {
	if _, known := p.byFile[p.Nodes[id].File]; !known && p.entries[id] == nil {
		p.byFile[p.Nodes[id].File], p.entries[id] = id, &entry{}
	} else if known && p.entries[id] == nil {
		return p.byFile[p.Nodes[id].File]
	}
	return id
}

func asksForDefault(e graph.Edge) bool { return path.Base(e.Name) == rules.DefaultGoalName }

func isBuilt(n *graph.Node) bool {
	return n.Is(graph.Recipe|graph.Phony|graph.Unsure) || len(n.Edges) > 0
}

// spell returns the part's name for a node.
func (p *part) spell(id graph.NodeID) string {
	if p.dirOf(id) == p.dir {
		return p.Nodes[id].Name
	}
	return fspath.Rel(p.dir, p.Path(id))
}

// portableName drops this machine's path from an absolute name.
func (p *part) portableName(name string) string {
	if !fspath.IsAbs(name) {
		return name
	}
	if rest, ok := strings.CutPrefix(name, p.dir+"/"); ok {
		return "/" + rest
	}
	return ""
}

// collect follows an entry through all that its sub-make builds, to what that needs from others. It returns new entries.
func (p *part) collect(root graph.NodeID) (added []graph.NodeID) {
	en, visited := p.entries[root], map[graph.NodeID]bool{root: true}
	var walk func(id graph.NodeID)
	walk = func(id graph.NodeID) {
		for _, e := range p.Nodes[id].Edges {
			to, isOwn := &p.Nodes[e.To], p.dirOf(e.To) == p.dir
			if e.Is(graph.Dropped|graph.Watching) || !isBuilt(to) && !asksForDefault(e) {
				continue
			}
			// A makefile that passes variables to prerequisites, or orders them, must reach them itself.
			reachesItself := p.Folders[to.Folder].Scoped && !to.Is(graph.Virtual) || p.version > firstVersion && p.parts[p.dirOf(id)]
			isBelow := e.Is(graph.Crossing) && !e.Is(graph.Added) && p.buildsItself(p.dirOf(id), e.To)
			if e.Is(graph.Crossing) && p.isComputed[askedName{p.dirOf(id), e.Name}] {
				isBelow = true
				en.enters = append(en.enters, p.dirOf(e.To))
			}
			hasOwnRule := p.entries[e.To] != nil && (e.Is(graph.Crossing) || !reachesItself)
			if !isBelow && p.dirOf(id) == p.dirOf(root) {
				en.tell(&p.Nodes[id], e, to, hasOwnRule, p.version == firstVersion)
			}
			if visited[e.To] {
				continue
			}
			visited[e.To] = true
			switch inSameMake := !isOwn && !e.Is(graph.Crossing); {
			case isBelow, !hasOwnRule && (inSameMake || to.Is(graph.Makefiles|graph.Virtual)):
				walk(e.To)
			case isOwn:
				en.needs = append(en.needs, e.To)
			case !p.parts[p.dir] || fspath.Within(p.dir, p.dirOf(e.To)):
				count := len(p.entries)
				if en.needs = append(en.needs, p.entryFor(e.To)); len(p.entries) > count {
					added = append(added, e.To)
				}
			}
		}
	}
	walk(root)
	return added
}

// tell notes how the sub-make learns that a prerequisite which is no file has been made.
func (en *entry) tell(from *graph.Node, e graph.Edge, to *graph.Node, isEntry, isFirstVersion bool) {
	isFile := to.Is(graph.Recipe) && !to.Is(graph.Phony) && (isFirstVersion || len(to.Edges) > 0 || strings.ContainsAny(to.Name, "./"))
	mayBeTask := isFile && !isFirstVersion && !e.Is(graph.Added) && !strings.ContainsAny(to.Name, "./")
	switch {
	case asksForDefault(e) && !e.Is(graph.Added):
		en.fresh = append(en.fresh, e.Name)
	case mayBeTask && e.Is(graph.Crossing) && e.Name != "" && !fspath.IsAbs(e.Name):
		en.unclear = append(en.unclear, e.Name)
	case mayBeTask && !e.Is(graph.Crossing) && isEntry:
		en.unclear = append(en.unclear, to.Name)
	case isFile || e.Is(graph.Added) && !e.Is(graph.OrderOnly):
	case !e.Is(graph.Crossing) && isEntry && (from.Is(graph.Phony) || !isFirstVersion && e.Is(graph.OrderOnly)):
		en.done = append(en.done, to.Name)
	case !e.Is(graph.Crossing) && isEntry && !isFirstVersion: // done, and new
		en.done, en.fresh = append(en.done, to.Name), append(en.fresh, to.Name)
	case e.Is(graph.Crossing) && e.Name != "" && !e.Is(graph.Added) && (to.Is(graph.Phony) || !to.Is(graph.Recipe)):
		en.fresh = append(en.fresh, e.Name)
	}
}
