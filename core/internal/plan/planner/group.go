package planner

import (
	"cmp"
	"maps"
	"slices"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/sys/digest"
)

// members is what grouping remembers of a batch's targets.
type members struct {
	last          graph.NodeID
	works         bool // some target is not fresh
	hasStep       bool
	awaitedBy     digest.Sum
	prerequisites map[graph.NodeID]bool // those that other makes build
	walk          int
}

type latestKey struct {
	folder  graph.FolderID
	setting exports.ID
}

// separations are the reasons why a target does not join the latest sub-make
// of its folder. A target with other variables never does.
var separations = []struct {
	name  string
	holds func(p *planner, b *Batch, id graph.NodeID) bool
}{
	{"it remakes the makefiles, or has variables that depend on its name", (*planner).standsAlone},
	{"-B reaches only one of them", func(p *planner, b *Batch, id graph.NodeID) bool { return p.Spared[id] != p.Spared[b.last] }},
	{"a .WAIT or a hand-written call lies between", (*planner).isFenced},
	{"a step, or the order of the goals, puts other work between", (*planner).isOutOfTurn},
	{"a failure or a step that never ends would hold back too much", (*planner).wouldHoldBack},
	{"it needs a folder that needs the sub-make", (*planner).wouldCloseCycle},
}

// group gives each asked node its batch.
func (p *planner) group() {
	for _, id := range p.Order {
		f, node := &p.facts[id], &p.Nodes[id]
		f.hasStep = p.States[id].Step && node.Is(graph.Phony)
		for _, e := range node.Edges {
			f.hasStep = f.hasStep || p.builds(id, e) && !p.cut(e) && p.facts[e.To].hasStep
		}
		printedByHand := p.DryRun && p.Folders[node.Folder].CallInRun && !node.Is(graph.Phony)
		if f.asked && node.Folder != graph.Top && p.active(id) && !printedByHand {
			p.join(p.batchFor(id), id)
		}
	}
	for _, b := range p.Batches { // as make would come to them
		slices.SortStableFunc(b.Targets, func(x, y graph.NodeID) int {
			return cmp.Or(cmp.Compare(p.States[x].Entered, p.States[y].Entered), cmp.Compare(p.States[y].Position, p.States[x].Position))
		})
	}
}

func (p *planner) batchFor(id graph.NodeID) *Batch {
	key := latestKey{p.Nodes[id].Folder, p.facts[id].setting}
	b := p.latest[key]
	for _, separation := range separations {
		if b != nil && separation.holds(p, b, id) {
			b = nil
		}
	}
	if b == nil {
		b = &Batch{Index: len(p.Batches), Folder: key.folder, Setting: key.setting, Check: NoCheck}
		b.prerequisites, b.awaitedBy = map[graph.NodeID]bool{}, p.facts[id].awaitedBy
		p.latest[key], p.Batches = b, append(p.Batches, b)
	}
	return b
}

func (p *planner) join(b *Batch, id graph.NodeID) {
	f, s := &p.facts[id], &p.States[id]
	if s.Work && !b.works && !p.Parallel {
		p.turn++
	}
	f.batch, b.Targets, b.last = b, append(b.Targets, id), id
	b.works, b.hasStep = b.works || s.Work, b.hasStep || f.hasStep
	b.moment, b.trails = p.momentOf(id), s.Trails
	if f.awaitedBy != b.awaitedBy {
		b.awaitedBy += f.awaitedBy
	}
	p.walks++
	p.eachForeign(id, func(to graph.NodeID) { b.prerequisites[to] = true })
}

// eachForeign visits the nodes that other makes must build before a node's own make can.
func (p *planner) eachForeign(id graph.NodeID, visit func(graph.NodeID)) {
	for _, e := range p.Nodes[id].Edges {
		if to := &p.facts[e.To]; p.builds(id, e) && p.active(e.To) {
			if p.cut(e) {
				visit(e.To)
			} else if to.walk != p.walks {
				to.walk = p.walks
				p.eachForeign(e.To, visit)
			}
		}
	}
}

func (p *planner) standsAlone(b *Batch, id graph.NodeID) bool {
	const alone = graph.Makefiles | graph.Personal
	return p.Nodes[id].Is(alone) || p.Nodes[b.last].Is(alone)
}

func (p *planner) isFenced(b *Batch, id graph.NodeID) bool {
	return p.States[id].Fence != p.States[b.last].Fence
}

// isOutOfTurn looks at what a serial build does between the batch's last target and the new one.
// Files may change places, as under -j, but nothing may pass a step.
func (p *planner) isOutOfTurn(b *Batch, id graph.NodeID) bool {
	s, last := &p.States[id], &p.States[b.last]
	if !s.Work && !b.works { // they share one second look at their files
		return p.momentOf(id) != b.moment
	}
	afterOwnStep := b.hasStep
	for _, between := range p.Order[last.Position+1 : s.Position] {
		node, state, f := &p.Nodes[between], &p.States[between], &p.facts[between]
		if node.Folder == b.Folder && f.batch == nil {
			afterOwnStep = afterOwnStep || f.hasStep
			continue
		}
		isNeeded := state.Position >= s.Entered
		mayRun := state.Runs || f.batch != nil || node.Folder == graph.Top && node.Is(graph.Recipe) && p.active(between)
		switch {
		case p.Parallel:
			if !s.Work && state.Disturbances != s.Disturbances && state.Runs {
				return true
			}
		case state.Step && node.Is(graph.Phony), mayRun && afterOwnStep:
			return true
		case state.Runs && (s.Goal != last.Goal || !isNeeded && (!s.Work || p.facts[id].hasStep)):
			return true
		}
	}
	return false
}

// wouldHoldBack is about a sub-make that fails or ends as a whole. Under -j, a
// step may be a server. Under -k, only what needs a failed target may be skipped.
func (p *planner) wouldHoldBack(b *Batch, id graph.NodeID) bool {
	f := &p.facts[id]
	failsAsAWhole := p.KeepGoing && !p.MarksFailures
	if !slices.Equal(f.stoppers, p.facts[b.last].stoppers) || failsAsAWhole && f.awaitedBy != b.awaitedBy {
		return true
	}
	return p.Parallel && f.awaitedBy != b.awaitedBy && (f.hasStep && b.awaitedBy != 0 || b.hasStep && f.awaitedBy != 0)
}

func (p *planner) wouldCloseCycle(b *Batch, id graph.NodeID) bool {
	var added []graph.NodeID
	p.walks++
	p.eachForeign(id, func(to graph.NodeID) {
		if !b.prerequisites[to] {
			added = append(added, to)
		}
	})
	return p.leadsTo(b, added)
}

// leadsTo reports whether building any of the nodes would wait for the batch.
func (p *planner) leadsTo(goal *Batch, nodes []graph.NodeID) bool {
	p.walks++
	for ; len(nodes) > 0; nodes = nodes[1:] {
		switch f := &p.facts[nodes[0]]; {
		case f.batch == goal:
			return true
		case f.batch != nil && f.batch.walk != p.walks:
			f.batch.walk = p.walks
			nodes = slices.AppendSeq(nodes, maps.Keys(f.batch.prerequisites))
		case f.batch == nil && f.walk != p.walks:
			f.walk = p.walks
			p.eachForeign(nodes[0], func(to graph.NodeID) { nodes = append(nodes, to) })
		}
	}
	return false
}

// putStepsLast has a sub-make that may never end wait for those in its folder
// that other recipes need. They take turns, so it would keep them out.
func (p *planner) putStepsLast() {
	if !p.Parallel || p.KeepGoing {
		return
	}
	for _, step := range p.Batches {
		if !step.hasStep || step.awaitedBy != 0 || !step.takesTurns {
			continue
		}
		for _, other := range p.Batches {
			isSibling := other != step && other.takesTurns && other.Job.Dir == step.Job.Dir && p.States[other.last].Fence == p.States[step.last].Fence
			if isSibling && other.awaitedBy != 0 && !p.leadsTo(step, []graph.NodeID{other.last}) {
				step.prerequisites[other.last], step.Needs = true, append(step.Needs, Need{Batch: other})
			}
		}
	}
}
