package planner

import (
	"cmp"
	"fmt"
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
)

// Check is a second look at the files of fresh targets, after recipes have run.
type Check struct {
	callback.Watch
	// Thorough says that a disturbing recipe came first. The others are only
	// expected to rewrite files that have no recipe, as a generator's stamp rule does.
	Thorough bool
	// Needs must be built first. Without any, the check follows the one before it.
	Needs []Need
}

// NoCheck marks a batch that runs unconditionally.
const NoCheck = -1

// moment counts the disturbing recipes, and the sub-makes of a serial build, that come before a batch.
type moment struct{ disturbances, turn int32 }

func (p *planner) momentOf(id graph.NodeID) moment { return moment{p.States[id].Disturbances, p.turn} }

func (p *planner) addChecks() {
	var trailing, waiting []*Batch
	for _, b := range p.Batches {
		if b.Check != NoCheck && b.waits {
			waiting = append(waiting, b)
		} else if b.Check != NoCheck {
			trailing = append(trailing, b)
		}
	}
	p.checkInOrder(trailing)
	p.checkAfterNeeds(waiting)
	for _, b := range slices.Concat(trailing, waiting) {
		p.watchFolder(b, &p.Checks[b.Check])
	}
}

// watchFolder adds the files that only make knows of. After a disturbing recipe,
// which may add a source or rewrite a makefile, it adds all that shaped the reading.
func (p *planner) watchFolder(b *Batch, check *Check) {
	folder := &p.Folders[b.Folder]
	for _, other := range folder.Witness.Others {
		check.Files, check.Times = append(check.Files, other), append(check.Times, p.OtherTimes[other])
	}
	if !check.Thorough || folder.CallInCharge {
		return
	}
	inputs := folder.Inputs
	if b.exposed { // otherwise a new file in another folder, such as the top's next object, is none of its business
		inputs = slices.Concat(inputs, folder.Distant)
	}
	for _, at := range inputs {
		check.Inputs = append(check.Inputs, p.Inputs[at])
	}
}

// checkInOrder gives each moment one check. A file is listed once, as make
// looks at a file once; so a later check relies on the earlier ones.
func (p *planner) checkInOrder(batches []*Batch) {
	slices.SortStableFunc(batches, func(a, b *Batch) int {
		return cmp.Or(cmp.Compare(a.moment.disturbances, b.moment.disturbances), cmp.Compare(a.moment.turn, b.moment.turn))
	})
	visited, listed := make([]bool, len(p.Nodes)), make([]bool, len(p.Files))
	var visit func(graph.NodeID, *Check)
	visit = func(id graph.NodeID, check *Check) {
		if visited[id] {
			return
		}
		visited[id] = true
		if file := p.Nodes[id].File; !listed[file] {
			listed[file] = p.list(id, check)
		}
		for _, e := range p.Nodes[id].Edges {
			visit(e.To, check)
		}
	}
	for i, b := range batches {
		if i == 0 || batches[i-1].moment != b.moment {
			p.Checks = append(p.Checks, Check{Thorough: b.moment.disturbances > 0})
		}
		b.Check = len(p.Checks) - 1
		for _, id := range b.Targets {
			visit(id, &p.Checks[b.Check])
		}
	}
}

// checkAfterNeeds gives batches that wait for the same work a check that waits for it too, even under -j.
func (p *planner) checkAfterNeeds(batches []*Batch) {
	type entry struct {
		check int
		file  graph.FileID
	}
	indexes, listed := map[string]int{}, map[entry]bool{}
	listOnce := func(id graph.NodeID, check int) {
		if e := (entry{check, p.Nodes[id].File}); !listed[e] {
			listed[e] = p.list(id, &p.Checks[check])
		}
	}
	for _, b := range batches {
		key := fmt.Sprint(b.moment, b.Needs)
		if _, known := indexes[key]; !known {
			indexes[key] = len(p.Checks)
			p.Checks = append(p.Checks, Check{Thorough: b.moment.disturbances > 0, Needs: slices.Clone(b.Needs)})
		}
		b.Check = indexes[key]
		for _, id := range b.closure {
			listOnce(id, b.Check)
			for _, e := range p.Nodes[id].Edges {
				if e.Is(graph.Crossing) {
					listOnce(e.To, b.Check)
				}
			}
		}
	}
}

// list adds a node's file to a check, unless the check has no reason to look at it.
func (p *planner) list(id graph.NodeID, check *Check) (listed bool) {
	node, s := &p.Nodes[id], &p.States[id]
	hasOwnRecipe := node.Is(graph.Recipe) && !node.Is(graph.Idle)
	if node.Is(graph.Phony) || !s.Asked && (s.Runs || !check.Thorough && hasOwnRecipe) {
		return false
	}
	check.Files, check.Times = append(check.Files, p.Files[node.File]), append(check.Times, p.Stats[node.File].Modified)
	return true
}
