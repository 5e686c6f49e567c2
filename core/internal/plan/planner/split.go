package planner

import (
	"slices"

	"autorecurse/core/internal/link/graph"
)

// This file gives a sub-make of their own to targets that only their own folder asks for.

func (p *planner) splitOff(id graph.NodeID, why string) {
	if !p.facts[id].splitOff {
		p.facts[id].splitOff = true
		p.splits = append(p.splits, Split{id, why})
	}
}

// maySplit reports whether the end of an edge may get a sub-make of its own.
// Target-specific variables pass down within one make only, and a make deletes the intermediate files that it has built.
func (p *planner) maySplit(id graph.NodeID, e graph.Edge) bool {
	node := &p.Nodes[id]
	if node.Folder == graph.Top || node.Is(graph.Makefiles) || p.Folders[node.Folder].Scoped {
		return false
	}
	return !e.Is(graph.Crossing) && !p.Nodes[e.To].Is(graph.Intermediate)
}

// splitAtSteps keeps the order of "all: prepare sub/out". A sub-make starts after all that it
// needs from other folders, so work that the makefile puts ahead of those must be split off.
func (p *planner) splitAtSteps() {
	// latest holds, for each node, the last to run of those that it needs from other folders.
	latest := map[graph.NodeID]graph.NodeID{}
	note := func(id, needed graph.NodeID) {
		known, has := latest[id]
		if !has || p.MustPrecede(known, needed) {
			latest[id] = needed
		}
	}
	inherits := p.heirs()
	for _, id := range p.Reached {
		node := &p.Nodes[id]
		if node.Folder == graph.Top || node.Is(graph.Makefiles) {
			continue
		}
		// In a serial build, a phony target's list says in which order to do things.
		isListInOrder := node.Is(graph.Phony) && !p.Parallel
		listsFolderLater := false
		for _, e := range slices.Backward(node.Edges) {
			if !p.Builds(id, e) || !p.MayRun(e.To) {
				continue
			}
			if e.Is(graph.Crossing) {
				note(id, e.To)
				listsFolderLater = listsFolderLater || isListInOrder && !e.Is(graph.Added) && p.Nodes[e.To].Folder != graph.Top
				continue
			}
			later, hasLater := latest[id]
			comesFirst := hasLater && p.MustPrecede(e.To, later) || listsFolderLater && p.States[e.To].OwnWork
			canStandAlone := !p.Nodes[e.To].Is(graph.Intermediate|graph.Makefiles) && !inherits[e.To]
			if comesFirst && canStandAlone && p.States[e.To].Work {
				p.splitOff(e.To, "its makefile puts it ahead of another folder's target")
			}
			if needed, has := latest[e.To]; has {
				note(id, needed)
			}
		}
	}
}

// heirs returns the nodes that inherit variables from a dependent. A target's own variables go with it into any make.
func (p *planner) heirs() map[graph.NodeID]bool {
	heirs := map[graph.NodeID]bool{}
	for id := range p.UnderVariables() {
		for _, e := range p.Nodes[id].Edges {
			if !e.Is(graph.Crossing | graph.Watching) {
				heirs[e.To] = true
			}
		}
	}
	return heirs
}

// splitAtAddedOrders keeps "lib/all: | lib/clean" from another makefile. One make
// would look at the files of all, and under -j build them, while clean still runs.
func (p *planner) splitAtAddedOrders() {
	for _, id := range p.Reached {
		if p.Nodes[id].Folder == graph.Top {
			continue
		}
		for _, e := range p.Nodes[id].Edges {
			ordersOwnTargets := e.Is(graph.Added) && e.Is(graph.OrderOnly) && !e.Is(graph.Crossing|graph.ForMakefile)
			if ordersOwnTargets && p.Builds(id, e) && p.Turns[e.To].Through != 0 {
				p.splitOff(e.To, "another makefile puts it ahead of a target of its folder")
			}
		}
	}
}

// splitForKeepGoing splits sub-makes under -k. The top make skips a sub-make as a whole
// when a prerequisite fails, so work beside such a prerequisite gets its own.
func (p *planner) splitForKeepGoing() {
	for _, id := range p.Reached {
		node := &p.Nodes[id]
		working := slices.DeleteFunc(slices.Clone(node.Edges), func(e graph.Edge) bool {
			return !p.Builds(id, e) || !p.States[e.To].Work
		})
		var stoppers []graph.NodeID
		for _, e := range working {
			if p.leavesSubMake(e) {
				stoppers = append(stoppers, e.To)
			} else if node.Folder != graph.Top {
				stoppers = append(stoppers, p.facts[e.To].stoppers...)
			}
		}
		slices.Sort(stoppers)
		stoppers = slices.Compact(stoppers)
		p.facts[id].stoppers = stoppers
		for _, e := range working {
			needsFewer := len(p.facts[e.To].stoppers) < len(stoppers)
			if needsFewer && p.maySplit(id, e) && !e.Is(graph.ForMakefile) {
				p.splitOff(e.To, "under -k, it can be built although another folder fails")
			}
		}
	}
}

// splitSharedWork gives a sub-make of its own to work that two others have in common, where taking turns is not enough.
func (p *planner) splitSharedWork() {
	const mostRounds = 8 // a split may part two more targets
	var shared []Split
	for range mostRounds {
		more := p.sharedWork()
		if len(more) == 0 {
			return
		}
		shared = append(shared, more...)
		p.formSubMakes(shared)
	}
}

func (p *planner) sharedWork() (shared []Split) {
	if len(p.groups) < 2 || !p.Parallel && !p.options.KeepGoing {
		return nil
	}
	users := make([]int, len(p.Nodes))
	isForStep := make([]bool, len(p.Nodes))
	for _, g := range p.groups {
		for _, id := range g.own {
			users[id]++
			isForStep[id] = isForStep[id] || g.hasStep
		}
	}
	for _, id := range p.Reached {
		for _, e := range p.Nodes[id].Edges {
			gainsUsers := users[id] > 0 && users[e.To] > users[id]
			canSplit := p.maySplit(id, e) && p.Builds(id, e) && !p.facts[e.To].splitOff && !e.Is(graph.ForMakefile)
			switch {
			case !gainsUsers || !canSplit || !p.MayRun(e.To):
			case p.Parallel && users[id] == 1 && isForStep[e.To]:
				shared = append(shared, Split{e.To, "a step that may never end needs it, and so does another sub-make"})
			case p.options.KeepGoing && p.States[e.To].Work:
				shared = append(shared, Split{e.To, "under -k, a second sub-make would try it again after a failure"})
			}
		}
	}
	return shared
}
