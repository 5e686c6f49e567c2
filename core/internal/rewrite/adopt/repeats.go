package adopt

import (
	"fmt"
	"path"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// This file finds a call that must run again within one goal, as after "all clean" or "clean all".
// A prerequisite runs once, however many rules name it.

// event is a call, or a recipe of the calling makefile.
type event struct {
	target graph.NodeID
	by     *rule // the one whose call it was, or nil
}

// repeats knows what the tasks of a graph delete.
type repeats struct {
	*adoption
	after linker.Result
	// builtBelow holds, by folder, the files in and below it that have a recipe.
	builtBelow map[string][]graph.NodeID
	deleted    map[graph.NodeID][]graph.NodeID
}

// takeBackRepeats keeps each call that builds again what has been deleted, or the reverse. It reports whether there was one.
func (a *adoption) takeBackRepeats(after linker.Result) (found bool) {
	p := repeats{a, after, map[string][]graph.NodeID{}, map[graph.NodeID][]graph.NodeID{}}
	for i := range after.Nodes {
		id := graph.NodeID(i)
		for dir := range a.foldersUpFrom(fspath.Parent(after.Path(id))) {
			if p.isFile(id) {
				p.builtBelow[dir] = append(p.builtBelow[dir], id)
			}
		}
	}
	for i := range after.Nodes {
		node := &after.Nodes[i]
		if !node.MayBeTask() || !a.sources[after.Folders[node.Folder].Dir].moves() {
			continue
		}
		if r := p.firstRepeat(p.events(graph.NodeID(i), map[graph.NodeID]bool{})); r != nil {
			r.move, found = nil, true
			r.stays = fmt.Errorf("for %s it must run a second time, which a prerequisite would not", node.Name)
		}
	}
	return found
}

func (p repeats) isFile(id graph.NodeID) bool {
	return p.after.Nodes[id].Is(graph.Recipe) && !p.after.Nodes[id].Is(graph.Phony)
}

// events returns what a serial make came to for a target before the moves.
func (p repeats) events(id graph.NodeID, seen map[graph.NodeID]bool) (events []event) {
	node := &p.after.Nodes[id]
	seen[id] = true
	moved := p.sources[p.after.Folders[node.Folder].Dir].movedFor(node.Name)
	for _, e := range node.Edges {
		switch {
		case e.Is(graph.Crossing) && len(moved) > 0:
			events = append(events, event{e.To, moved[0]})
		case !e.Is(graph.Crossing|graph.Watching) && !seen[e.To]:
			events = append(events, p.events(e.To, seen)...)
		}
	}
	return append(events, event{target: id})
}

func (p repeats) firstRepeat(events []event) *rule {
	built, lost, hasRun := map[graph.NodeID]bool{}, map[graph.NodeID]bool{}, map[graph.NodeID]bool{}
	for _, e := range events {
		reached := map[graph.NodeID]bool{e.target: true}
		if e.by != nil {
			reached = p.after.Reach(e.target)
		}
		for id := range reached { // as in "rebuild: clean all", a call deletes before it builds
			for _, file := range p.deletedBy(id) {
				if built[file] && !lost[file] && hasRun[id] {
					return e.by
				}
				lost[file] = built[file]
			}
			hasRun[id] = true
		}
		for id := range reached {
			if lost[id] && e.by != nil {
				return e.by
			}
			built[id] = built[id] || e.by != nil
		}
	}
	return nil
}

// deletedBy returns the built files that a task gives to rm.
func (p repeats) deletedBy(id graph.NodeID) []graph.NodeID {
	node := &p.after.Nodes[id]
	if _, known := p.deleted[id]; known || !node.Is(graph.Recipe) || !node.MayBeTask() {
		return p.deleted[id]
	}
	dir, files := p.after.Folders[node.Folder].Dir, []graph.NodeID{}
	scope := expand.Scope{Variables: p.after.Readings[dir].Variables, Dir: dir}.Bind("@", node.Name)
	for _, words := range recipe.Analyse(recipe.Expand(strings.Join(p.after.Recipes[id].Lines, "\n"), scope)).Work {
		for i := 1; i < len(words) && path.Base(words[0]) == "rm"; i++ {
			pattern := path.Clean(fspath.Join(dir, strings.ReplaceAll(words[i], expand.Unknown, "*")))
			files = append(files, p.builtBelow[pattern]...)
			for _, file := range p.builtBelow[fspath.Parent(pattern)] {
				if matches, _ := path.Match(pattern, p.after.Path(file)); matches && file != id { // a recipe may make room for its own file
					files = append(files, file)
				}
			}
		}
	}
	p.deleted[id] = files
	return files
}
