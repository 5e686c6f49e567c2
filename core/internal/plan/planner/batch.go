package planner

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/run/callback"
	"autorecurse/core/internal/sys/fspath"
)

// walk is the state of describing one batch.
type walk struct {
	*planner
	b   *Batch
	job *callback.Job

	named                  map[string]bool
	needed                 map[Need]bool
	runs, recipes, exposed bool
}

// describe works out what a batch waits for and what its sub-make must be told.
func (p *planner) describe(b *Batch) {
	folder := &p.Folders[b.Folder]
	w := walk{planner: p, b: b, named: map[string]bool{}, needed: map[Need]bool{}}
	w.job = &callback.Job{Dir: fspath.Rel(p.Folders[graph.Top].Dir, folder.Dir), Makefile: folder.Makefile, Goals: folder.Goals}
	for _, id := range b.Targets {
		node := &p.Nodes[id]
		if !node.Is(graph.Makefiles) {
			w.job.Targets, w.job.Step = append(w.job.Targets, node.Name), node.Is(graph.Phony)
		}
		if node.Is(graph.Precious) {
			w.job.Kept = append(w.job.Kept, node.Name)
		}
		if folder.Led && !node.Is(graph.Phony) {
			w.job.Since = append(w.job.Since, callback.Time(p.Stats[node.File].Modified))
		}
		w.visit(id, false)
	}
	for _, setup := range p.Setup {
		if node := &p.Nodes[setup.To]; node.Folder == b.Folder && node.Is(graph.Makefiles) && p.remade(setup.To) {
			for _, e := range node.Edges {
				w.job.Old = append(w.job.Old, spelling(p.Graph, e))
			}
		}
	}
	if w.runs || w.recipes && (b.trails || b.waits) {
		b.Job = w.job
		// A disturbing prerequisite may change more than a check can see, such as what $(shell) finds.
		if !w.runs && !w.exposed {
			b.Check = 0
		}
	}
}

func spelling(g *graph.Graph, e graph.Edge) string {
	if e.Is(graph.Crossing) {
		return e.Name
	}
	return g.Nodes[e.To].Name
}

// visit goes through the part of the graph that the batch's make will see.
// Behind a promoted node, that part is another batch's to build.
func (w *walk) visit(id graph.NodeID, behind bool) {
	if w.mark[id] == w.b.Index+1 {
		return
	}
	w.mark[id] = w.b.Index + 1
	node, s := &w.Nodes[id], &w.States[id]
	w.passFlags(node.File, node.Name)
	for _, e := range node.Edges {
		w.visitEdge(id, e, behind)
	}
	if s.Forced {
		w.job.Forced = append(w.job.Forced, node.Name)
	}
	w.b.closure = append(w.b.closure, id)
	w.recipes = w.recipes || node.Is(graph.Recipe)
	if s.Runs && !behind {
		w.runs = true
		w.b.Certain = w.b.Certain || s.Reason != stale.Unsure && node.Is(graph.Recipe)
	}
}

func (w *walk) visitEdge(id graph.NodeID, e graph.Edge, behind bool) {
	node, name := &w.Nodes[id], spelling(w.Graph, e)
	switch {
	case e.Is(graph.Watching), w.Old[node.File]:
		return
	case w.Held(id, e):
		w.job.Held = w.appendOnce(w.job.Held, name)
		return
	case e.Is(graph.Dropped):
		if e.Is(graph.Crossing) && name != "" && !e.Is(graph.Added) {
			w.job.Old = w.appendOnce(w.job.Old, name)
		}
		return
	}
	if e.Is(graph.Added) && name != "" && !node.Is(graph.DoubleColon) {
		if !e.Is(graph.OrderOnly) {
			w.job.Added = append(w.job.Added, node.Name, name)
		} else if !e.Is(graph.Crossing) {
			w.job.AddedOrder = append(w.job.AddedOrder, node.Name, name)
		}
	}
	if w.cut(e) {
		w.need(e)
	}
	if !e.Is(graph.Crossing) {
		w.visit(e.To, behind || w.cut(e))
	} else if name != "" && !w.named[name] {
		w.named[name] = true
		w.tellBuilt(e.To, name)
	}
}

func (w *walk) appendOnce(list []string, name string) []string {
	if w.named[name] {
		return list
	}
	w.named[name] = true
	return append(list, name)
}

func (w *walk) passFlags(file graph.FileID, name string) {
	if w.Old[file] && name != "" {
		w.job.Old = append(w.job.Old, name)
	}
	if w.New[file] && name != "" {
		w.job.New = append(w.job.New, name)
	}
}

// tellBuilt keeps the sub-make from building, or missing, another folder's target.
func (w *walk) tellBuilt(id graph.NodeID, name string) {
	node, s := &w.Nodes[id], &w.States[id]
	w.passFlags(node.File, name)
	switch {
	case w.Old[node.File] || w.New[node.File]:
	case w.actsPhony(id):
		w.job.Fresh = append(w.job.Fresh, name)
	case s.Changes():
		w.job.Pending = append(w.job.Pending, name)
	default:
		w.job.Built = append(w.job.Built, name)
	}
}

// actsPhony also covers a file without a recipe, which make counts as remade
// when a prerequisite was, although its time stays.
func (p *planner) actsPhony(id graph.NodeID) bool {
	node := &p.Nodes[id]
	return !p.Old[node.File] && (node.Is(graph.Phony) || !node.Is(graph.Recipe) && p.States[id].Reason == stale.Follows)
}

func (w *walk) need(e graph.Edge) {
	w.exposed = w.exposed || w.States[e.To].Disturbs
	w.b.waits = w.b.waits || w.States[e.To].Work && w.RunsRecipes()
	if need, ok := w.needFor(e); ok && need.Batch != w.b && !w.needed[need] {
		w.needed[need], w.b.Needs = true, append(w.b.Needs, need)
	}
}

func (p *planner) needFor(e graph.Edge) (need Need, ok bool) {
	need.Wait = e.Is(graph.Wait)
	if node := &p.Nodes[e.To]; node.Folder == graph.Top {
		need.Name = node.Name
		return need, p.active(e.To)
	}
	if p.facts != nil {
		need.Batch = p.facts[e.To].batch
	}
	return need, need.Batch != nil
}

// shareWork tells the jobs of one folder which recipes they have in common.
func (p *planner) shareWork() {
	jobs := make([]int, len(p.Folders))
	users := make([]int, len(p.Files))
	for _, b := range p.Batches {
		if b.Job == nil {
			continue
		}
		jobs[b.Folder]++
		for _, id := range b.closure {
			if node := &p.Nodes[id]; p.States[id].Runs {
				users[node.File]++
				for _, peer := range node.Peers() {
					users[peer.File]++
				}
			}
		}
	}
	for _, b := range p.Batches {
		if b.Job != nil && jobs[b.Folder] > 1 {
			b.Job.Siblings, b.Job.Shared = true, p.shared(b, users)
		}
	}
}

func (p *planner) shared(b *Batch, users []int) []callback.Shared {
	var list []callback.Shared
	dependents := map[graph.NodeID][]string{}
	for _, id := range slices.Backward(b.closure) {
		node := &p.Nodes[id]
		if p.States[id].Runs && users[node.File] > 1 && node.Is(graph.Recipe) {
			shared := callback.Shared{Name: node.Name, Kind: callback.SharedFile, Dependents: dependents[id]}
			switch {
			case node.Is(graph.DoubleColon):
				shared.Kind, shared.Dependents = callback.SharedDoubleColon, nil
			case node.Is(graph.Phony):
				shared.Kind, shared.Dependents = callback.SharedPhony, nil
			case node.Is(graph.Intermediate):
				shared.Kind = callback.SharedIntermediate
			}
			list = append(list, shared)
			for _, peer := range node.Peers() {
				if !slices.ContainsFunc(b.closure, func(other graph.NodeID) bool { return p.Nodes[other].File == peer.File }) {
					list = append(list, callback.Shared{Name: peer.Name, Kind: callback.SharedFile})
				}
			}
		}
		for _, e := range node.Edges {
			if !e.Is(graph.Crossing|graph.OrderOnly) && p.States[e.To].Runs && !node.Is(graph.Phony) {
				dependents[e.To] = append(dependents[e.To], node.Name)
			}
		}
	}
	return list
}
