package planner

import (
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/realmake"
)

// nameTargets ties the batches to the names that the top make knows.
func (p *planner) nameTargets() {
	named, batchNames := map[string]bool{}, map[string]bool{}
	for _, b := range p.Batches {
		b.Name = strings.ReplaceAll(maketext.Word(p.Literal(b.Targets[0])), ":", "@3A") + "+"
		if more := len(b.Targets) - 1; more > 0 {
			b.Name += strconv.Itoa(more)
		}
		for batchNames[b.Name] { // a makefile that reads in several ways
			b.Name += "+"
		}
		batchNames[b.Name] = true
	}
	stub := func(e graph.Edge) {
		if e.Name == "" || !e.Is(graph.Crossing) || named[e.Name] {
			return
		}
		named[e.Name] = true
		if file := p.Nodes[e.To].File; p.Old[file] {
			p.Flags = append(p.Flags, "-o", e.Name)
		} else if p.New[file] {
			p.Flags = append(p.Flags, "-W", e.Name)
		}
		if node := &p.Nodes[e.To]; node.Folder == graph.Top { // another spelling of its own target
			p.Links = append(p.Links, Link{Name: e.Name, Needs: []Need{{Name: node.Name}}})
			return
		}
		need, _ := p.needFor(e)
		node, b := &p.Nodes[e.To], need.Batch
		if b != nil && b.Job != nil && b.Own == "" && node.Is(graph.Personal) && !p.DryRun {
			b.Own = e.Name
		}
		p.Stubs = append(p.Stubs, Stub{Name: e.Name, Batch: b, Mark: p.gated(need, e.To).Mark, Phony: node.Is(graph.Phony) && !p.Old[node.File], Changes: b != nil && p.changesFile(e.To)})
	}
	for _, root := range p.Roots {
		stub(root)
	}
	if p.Folders[graph.Top].PinnedAlways {
		p.Flags = append(p.Flags, "-B")
	}
	var callers []graph.NodeID
	for _, id := range p.Order {
		node := &p.Nodes[id]
		if node.Folder != graph.Top {
			continue
		}
		link := Link{Name: node.Name, Virtual: node.Is(graph.Virtual), Forced: p.States[id].Forced, Stale: p.States[id].Work, Phony: node.Is(graph.PinnedPhony)}
		if node.Is(graph.Awaited) && p.RunsRecipes() {
			link.Late = callback.LateJob(node.Name, node.Is(graph.Declared))
		}
		for _, e := range node.Edges {
			if e.Is(graph.Pinned) {
				link.Pinned = append(link.Pinned, p.Nodes[e.To].Name)
			}
			if !e.Is(graph.Added) {
				stub(e)
			} else if need, ok := p.needFor(e); (ok || need.Name != "") && p.builds(id, e) {
				link.Needs = append(link.Needs, p.gated(need, e.To))
			}
		}
		if p.Version < realmake.V404 && node.Is(graph.Recipe) && p.active(id) {
			for _, e := range p.waitsOf(id) {
				need, _ := p.needFor(e)
				link.Needs = append(link.Needs, need)
			}
		}
		if node.Is(graph.Calls) && p.States[id].Runs {
			callers = append(callers, id)
			link.Needs = append(link.Needs, p.batchesBefore(id)...)
		}
		adds := link.Virtual || link.Forced || link.Phony || link.Late != nil || len(link.Needs)+len(link.Pinned) > 0
		if adds && !node.Is(graph.DoubleColon) {
			p.Links = append(p.Links, link)
		}
	}
	p.waitForCallers(callers)
}

// A hand-written call holds no lock, so it and a batch in the same folder
// take turns in the order of a serial build.
func (p *planner) batchesBefore(caller graph.NodeID) []Need {
	var needs []Need
	for _, b := range p.Batches {
		if p.meets(b, caller) && p.States[b.Targets[0]].Barrier <= p.States[caller].Barrier {
			needs = append(needs, Need{Batch: b})
		}
	}
	return needs
}

func (p *planner) waitForCallers(callers []graph.NodeID) {
	for _, b := range p.Batches {
		for _, caller := range callers {
			need := Need{Name: p.Nodes[caller].Name}
			if p.meets(b, caller) && p.States[b.Targets[0]].Barrier > p.States[caller].Barrier && !slices.Contains(b.Needs, need) {
				b.Needs = slices.Insert(b.Needs, 0, need)
			}
		}
	}
}

func (p *planner) meets(b *Batch, caller graph.NodeID) bool {
	return b.Job != nil && p.Nodes[caller].Enters(p.Folders[b.Folder].Dir)
}

// RootNeeds returns what the top make must build to reach the plan's roots.
func (p *Plan) RootNeeds() []Need {
	var needs []Need
	batchOf := map[graph.NodeID]*Batch{}
	for _, b := range p.Batches {
		for _, id := range b.Targets {
			batchOf[id] = b
		}
	}
	for _, root := range p.Roots {
		if node := &p.Nodes[root.To]; node.Folder == graph.Top {
			needs = append(needs, Need{Name: node.Name})
		} else if b := batchOf[root.To]; b != nil {
			needs = append(needs, Need{Batch: b})
		}
	}
	return needs
}
