package planner

import (
	"cmp"
	"slices"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/order"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/sys/digest"
)

// planner holds what the steps of planning have in common.
type planner struct {
	*order.Order
	options Options
	facts   []facts // by node
	groups  []*group
	splits  []Split
}

// facts are what planning knows about a node.
type facts struct {
	group *group
	// asked says that it is a goal of a sub-make.
	asked bool
	// splitOff says that it is such a goal although only its own folder asks for it.
	splitOff bool
	// hasStep says that its own make runs a phony recipe for it.
	hasStep bool
	setting exports.ID
	// awaitedBy identifies the recipes that cannot start before it is done.
	awaitedBy digest.Sum
	// stoppers are, under -k, the nodes whose failure would keep its whole sub-make from starting.
	stoppers []graph.NodeID
}

// New plans the build.
func New(v *stale.Verdict, options Options) *Plan {
	p := &planner{Order: &order.Order{Verdict: v}, options: options}
	p.options.KeepGoing = options.KeepGoing || v.AddsKeepGoing
	p.options.NotesOutcomes = options.NotesOutcomes || p.options.KeepGoing
	if !v.HasWork() {
		return p.plan(nil)
	}
	p.Order = order.Of(v, options.Parallel)
	p.formSubMakes(nil)
	p.splitSharedWork()
	p.shareWork()
	p.putStepsLast()
	return p.plan(p.addChecks())
}

// formSubMakes groups the targets anew. The shared nodes get sub-makes of their own.
func (p *planner) formSubMakes(shared []Split) {
	p.facts = make([]facts, len(p.Nodes))
	p.groups = nil
	p.splits = nil
	for _, split := range shared {
		p.splitOff(split.Target, split.Why)
	}
	p.splitAtSteps()
	p.splitAtAddedOrders()
	if p.options.KeepGoing {
		p.splitForKeepGoing()
	}
	p.findAsked()
	p.findSteps()
	p.groupTargets()
	describer := newDescriber(p.Verdict, p.leavesSubMake)
	sure := p.lastSureRecipes()
	for _, g := range p.groups {
		p.complete(g, describer.describe(g.Targets), sure)
	}
}

// mayRun is false for every node of a build that has no work.
func (p *planner) mayRun(id graph.NodeID) bool { return p.facts != nil && p.MayRun(id) }

// leavesSubMake reports whether another make than its dependent's builds the end of an edge.
func (p *planner) leavesSubMake(e graph.Edge) bool {
	return e.Is(graph.Crossing) || p.facts[e.To].splitOff
}

// wanted returns the nodes that this run may build, dependents first.
func (p *planner) wanted() []graph.NodeID {
	isWanted := make([]bool, len(p.Nodes))
	for _, root := range p.Roots {
		isWanted[root.To] = true
	}
	var nodes []graph.NodeID
	for _, id := range slices.Backward(p.Reached) {
		if !isWanted[id] {
			continue
		}
		nodes = append(nodes, id)
		for _, e := range p.Nodes[id].Edges {
			isWanted[e.To] = isWanted[e.To] || p.Builds(id, e)
		}
	}
	return nodes
}

// findAsked finds the goals of the sub-makes, with their settings and with the recipes that wait for them.
func (p *planner) findAsked() {
	for _, root := range p.Roots {
		p.facts[root.To].asked = true
	}
	for _, id := range p.wanted() {
		node := &p.Nodes[id]
		from := &p.facts[id]
		from.setting = cmp.Or(node.Setting, from.setting, p.Folders[node.Folder].Setting)
		waiting := from.awaitedBy
		if p.States[id].Runs && node.Is(graph.Recipe) {
			waiting = digest.Empty.AddNumber(uint64(id))
		}
		for _, e := range node.Edges {
			if !p.Builds(id, e) {
				continue
			}
			to := &p.facts[e.To]
			if !e.Is(graph.Crossing) {
				to.setting = from.setting
			}
			if p.leavesSubMake(e) {
				to.asked = true
				to.awaitedBy += waiting
			} else {
				to.awaitedBy += from.awaitedBy
			}
		}
	}
}

func (p *planner) findSteps() {
	for _, id := range p.Reached {
		needsStep := slices.ContainsFunc(p.Nodes[id].Edges, func(e graph.Edge) bool {
			return p.facts[e.To].hasStep && p.Builds(id, e) && !p.leavesSubMake(e)
		})
		p.facts[id].hasStep = needsStep || p.isPhonyStep(id)
	}
}

func (p *planner) isPhonyStep(id graph.NodeID) bool {
	return p.States[id].Due && p.Nodes[id].Is(graph.Phony)
}

// needFor returns what the top make must wait for to have a node, if anything.
func (p *planner) needFor(id graph.NodeID) (need Need, ok bool) {
	switch node := &p.Nodes[id]; {
	case node.Folder == graph.Top:
		return Need{Name: node.Name}, p.mayRun(id)
	case p.facts == nil || p.facts[id].group == nil:
		return Need{}, false
	}
	return Need{SubMake: p.facts[id].group.SubMake}, true
}

// waitsOf returns the work that a .WAIT puts ahead of a node. Make keeps that order only within one makefile, and only from 4.4 on.
func (p *planner) waitsOf(id graph.NodeID) (ahead []graph.NodeID) {
	if !p.Parallel {
		return nil
	}
	isComplete := false
	for wait := p.Turns[id].Wait; wait != nil && !isComplete; wait = wait.Earlier {
		for _, e := range wait.For {
			need, ok := p.needFor(e.To)
			if !ok || e.Is(graph.Dropped|graph.Watching) {
				continue
			}
			ahead = append(ahead, e.To)
			waitsForTheRest := need.SubMake != nil && p.Turns[need.SubMake.Targets[0]].Wait == wait.Earlier
			isComplete = isComplete || waitsForTheRest
		}
	}
	return ahead
}
