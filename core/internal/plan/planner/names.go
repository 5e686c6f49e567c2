package planner

import (
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/realmake"
)

// This file ties the sub-makes to the names that the top make knows.

// naming is the state of that.
type naming struct {
	*planner
	result  *Plan
	hasStub map[string]bool
}

func (p *planner) plan(checks []*Check) *Plan {
	n := naming{p, &Plan{Verdict: p.Verdict, Checks: checks, Splits: p.splits}, map[string]bool{}}
	n.nameSubMakes()
	for _, root := range p.Roots {
		n.addStub(root)
	}
	if p.Folders[graph.Top].PinnedAlways {
		n.result.Flags = append(n.result.Flags, "-B")
	}
	for _, id := range p.Reached {
		if p.Nodes[id].Folder == graph.Top {
			n.addLink(id)
		}
	}
	return n.result
}

func (n naming) nameSubMakes() {
	isTaken := map[string]bool{}
	for _, g := range n.groups {
		g.Name = strings.ReplaceAll(maketext.Word(n.Literal(g.Targets[0])), ":", "@3A") + "+"
		for isTaken[g.Name] { // a makefile that reads in several ways
			g.Name += "+"
		}
		isTaken[g.Name] = true
		n.result.SubMakes = append(n.result.SubMakes, g.SubMake)
	}
}

// addStub gives the top a rule for a name that it cannot build itself.
func (n naming) addStub(e graph.Edge) {
	if e.Name == "" || !e.Is(graph.Crossing) || n.hasStub[e.Name] {
		return
	}
	n.hasStub[e.Name] = true
	plan := n.result
	node := &n.Nodes[e.To]
	if n.Old[node.File] {
		plan.Flags = append(plan.Flags, "-o", e.Name)
	} else if n.New[node.File] {
		plan.Flags = append(plan.Flags, "-W", e.Name)
	}
	need, _ := n.needFor(e.To)
	if node.Folder == graph.Top { // another spelling of its own target
		plan.Links = append(plan.Links, Link{Name: e.Name, Needs: []Need{need}})
		return
	}
	s := need.SubMake
	needsItsName := node.Is(graph.NameInExports) && !n.DryRun
	if needsItsName && s != nil && s.Job != nil && s.Own == "" {
		s.Own = e.Name
	}
	plan.Stubs = append(plan.Stubs, Stub{
		Name:    e.Name,
		SubMake: s,
		Phony:   node.Is(graph.Phony) && !n.Old[node.File],
		Changes: s != nil && changesFile(n.Verdict, e.To),
	})
}

// addLink tells the top what its makefile does not say of one of its targets.
func (n naming) addLink(id graph.NodeID) {
	node := &n.Nodes[id]
	state := &n.States[id]
	link := Link{
		Name:    node.Name,
		Virtual: node.Is(graph.Virtual),
		Forced:  state.Forced,
		Stale:   state.Work,
	}
	if node.Is(graph.PinnedPhony) {
		n.result.Pins.Phony = append(n.result.Pins.Phony, node.Name)
	}
	if node.Is(graph.Awaited) && n.RunsRecipes() {
		link.Late = callback.LateJob(node.Name, node.Is(graph.Declared))
	}
	for _, e := range node.Edges {
		if e.Is(graph.Pinned) {
			addPin(n.Verdict, &n.result.Pins, node, e)
		}
		if !e.Is(graph.Added) {
			n.addStub(e)
			continue
		}
		if !n.Builds(id, e) {
			continue
		}
		if !e.Is(graph.OrderOnly) && !link.Virtual {
			link.Prereqs = append(link.Prereqs, e.Name)
			n.addStub(e)
			continue
		}
		need, _ := n.needFor(e.To)
		if need != (Need{}) {
			link.Needs = append(link.Needs, need)
		}
	}
	if n.Version < realmake.V404 && node.Is(graph.Recipe) && n.mayRun(id) {
		for _, ahead := range n.waitsOf(id) {
			need, _ := n.needFor(ahead)
			link.Needs = append(link.Needs, need)
		}
	}
	if node.Is(graph.Calls) && state.Runs {
		link.Needs = append(link.Needs, n.takeTurnsWithCall(id)...)
	}
	changesRule := link.Virtual || link.Forced || link.Late != nil
	addsPrerequisites := len(link.Needs) > 0 || len(link.Prereqs) > 0
	if (changesRule || addsPrerequisites) && !node.Is(graph.DoubleColon) {
		n.result.Links = append(n.result.Links, link)
	}
}

// takeTurnsWithCall orders a hand-written call, which holds no lock, and the sub-makes
// in its folders as a serial build would. It returns those that come before the call.
func (n naming) takeTurnsWithCall(call graph.NodeID) (before []Need) {
	node := &n.Nodes[call]
	need := Need{Name: node.Name}
	for _, g := range n.groups {
		switch {
		case g.Job == nil || !node.Enters(n.Folders[g.Folder].Dir):
		case !n.MustPrecede(call, g.Targets[0]):
			before = append(before, Need{SubMake: g.SubMake})
		case !slices.Contains(g.Needs, need):
			g.Needs = slices.Insert(g.Needs, 0, need)
		}
	}
	return before
}
