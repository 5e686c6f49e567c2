package linker

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
)

// This file links the prerequisites that one makefile lists for a target of another.

// extend gives a node the prerequisites that another makefile lists for it.
func (l *linker) extend(w walk, by *folder, name string, id graph.NodeID) {
	rule := by.finder.Explicit(name)
	if rule == nil || by.extended[name] {
		return
	}
	by.extended[name] = true
	owner := l.draft.folderOf(id)
	isOwnTask := owner == l.folders.top && l.draft.Nodes[id].MayBeTask() && l.folders.isBelow(by, owner)
	for _, prereq := range rule.Prereqs {
		// "app/clean: | lib/clean" orders the tasks of the makefile above, and is no reason to clean lib from app.
		if prereq.OrderOnly && isOwnTask {
			continue
		}
		to := l.resolve(w, by, prereq.Name, needed).To
		e := l.draft.edgeTo(owner, to)
		if e.Is(graph.Crossing) {
			l.draft.noteSetting(w, to)
		}
		if e.Is(graph.Crossing) && l.draft.Nodes[to].Is(graph.Recipe) && !w.watching {
			l.activate(w, l.draft.folderOf(to))
		}
		e.Kind |= graph.Added
		if prereq.OrderOnly {
			e.Kind |= graph.OrderOnly
		}
		l.draft.addEdge(id, e)
	}
}

// extendFromAbove applies a line such as "lib/a.o: config.h", whoever asked for lib/a.o and wherever make was typed.
func (l *linker) extendFromAbove(w walk, f *folder, id graph.NodeID, path string) {
	for _, by := range l.addersOf(w, f) {
		for _, name := range by.spellings(path) {
			rule := by.finder.Explicit(name)
			if rule == nil || len(rule.Prereqs) == 0 {
				continue
			}
			own := by.find(w, name)
			buildsItself := own.Recipe.Origin == rules.Written && !isEmptyPattern(own) && !l.owners.sharesPattern(question{w, by, own, path, optional})
			if !buildsItself && !by.keeps(w, rule, path) {
				l.extend(w, by, name, id)
			}
		}
	}
}

// addersOf returns the makefiles whose lines count for the targets of f: the top's, and those above f.
func (l *linker) addersOf(w walk, f *folder) []*folder {
	if f.adders != nil {
		return f.adders
	}
	fs := l.folders
	adders := []*folder{}
	if f != fs.top {
		adders = append(adders, fs.top)
	}
	// Linking every target comes to each line anyway, and a make above this one has seen to the lines for its goals.
	isCovered := l.request.Purpose == Everything || l.request.Purpose == AsPlainMake
	if f == fs.top {
		isCovered = isCovered || l.request.Caller.Exists || fs.chooser.IsGuest()
	}
	for _, above := range fs.above(f) {
		if isCovered || above == fs.top || fs.isPart(above, f) || !fs.chooser.MayAddTo(above.Place, f.Dir) {
			continue
		}
		if !l.calls.leaveTo(w, above, above.Source) && fs.load(w, above) && above.isReadable() {
			adders = append(adders, above)
		}
	}
	f.adders = slices.Clip(adders)
	return adders
}

// implied returns edges to what the asker lists for a name that another
// makefile builds. The asker's make walks on to those, so it must be told of them.
func (l *linker) implied(w walk, asker *folder, name string, seen map[string]bool) []graph.Edge {
	rule := asker.finder.Explicit(name)
	if rule == nil || !asker.resolved[name].Is(graph.Crossing) || seen[name] {
		return nil
	}
	if seen == nil {
		seen = map[string]bool{}
	}
	seen[name] = true
	var edges []graph.Edge
	for _, prereq := range rule.Prereqs {
		e := l.resolve(w, asker, prereq.Name, needed)
		e.Kind |= graph.OrderOnly
		edges = append(edges, e)
		edges = append(edges, l.implied(w, asker, prereq.Name, seen)...)
	}
	return edges
}
