package planner

import (
	"cmp"
	"slices"
	"strconv"
	"sync"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/realmake"
)

// walk is the state of describing one batch.
type walk struct {
	*planner
	b   *Batch
	job *callback.Job

	named  map[string]bool
	needed map[Need]bool
	runs   bool
	done   []graph.Edge // built elsewhere, although the makefile has a rule too
}

func (p *planner) newWalk(b *Batch) *walk {
	folder := &p.Folders[b.Folder]
	w := &walk{planner: p, b: b, named: map[string]bool{}, needed: map[Need]bool{}}
	w.job = &callback.Job{Dir: fspath.Rel(p.Folders[graph.Top].Dir, folder.Dir), Makefile: folder.Makefile, Goals: folder.Goals}
	w.job.PlainDepfiles, w.job.PinnedAlways, w.job.Beside = folder.PlainDepfiles, folder.PinnedAlways, p.IsBeside(b.Folder)
	if w.job.Spared = p.Spared[b.Targets[0]]; p.Nodes[b.Targets[0]].Is(graph.Makefiles) && folder.Goals == nil {
		w.job.Goals = folder.Asked
	}
	for _, id := range b.Targets {
		node := &p.Nodes[id]
		w.job.PlainDepfiles = w.job.PlainDepfiles && !makefile.NamesDepfile(node.Name)
		if !node.Is(graph.Makefiles) {
			w.job.Targets, w.job.Step = append(w.job.Targets, node.Name), w.job.Step || node.Is(graph.Phony)
		}
		if node.Is(graph.Precious) {
			w.job.Kept = append(w.job.Kept, node.Name)
		}
		if folder.CallInRun && !node.Is(graph.Phony) {
			w.job.Since = append(w.job.Since, callback.Time(p.Stats[node.File].Modified))
		}
		w.visit(id, false)
	}
	w.tellDone()
	return w
}

// describe works out what a batch waits for and what its sub-make must be told.
func (p *planner) describe(b *Batch) {
	w, folder := p.newWalk(b), &p.Folders[b.Folder]
	for _, e := range p.waitsOf(b.Targets[0]) {
		w.need(e)
	}
	if p.MarksFailures && !p.Nodes[b.Targets[0]].Is(graph.Personal|graph.Makefiles) {
		for _, id := range b.Targets {
			w.job.Marks = append(w.job.Marks, p.markOf(id))
		}
	}
	if !w.runs && !b.trails && !b.waits {
		if len(w.job.Blockers) > 0 && w.job.Marks != nil {
			b.Relay = w.job
		}
		return
	}
	if b.Job = w.job; p.RunsRecipes() && !b.Job.Step {
		w.claim()
	}
	b.Job.Direct = b.Job.FitsCommandLine() && (folder.NeedsOwnGoals || len(b.Job.Kept) > 0 || p.eachGoalIsSureToWork(b))
	// A step may change more than a check can see, such as what $(shell) finds.
	unseen := b.exposed && (!folder.OnlyFiles || folder.CallInCharge) || folder.HiddenInputs && p.States[b.last].AfterStep
	if !w.runs && !unseen {
		b.Check = 0
	}
}

// eachGoalIsSureToWork reports whether make would have no reason to say that a goal is up to date.
func (p *planner) eachGoalIsSureToWork(b *Batch) bool {
	done := int32(-1)
	for _, id := range b.Targets {
		s := &p.States[id]
		if s.LastSure <= max(s.Entered, done+1) {
			return false
		}
		done = max(done, s.Position)
	}
	return true
}

// Inquirer describes makes that only ask whether some targets are up to date. It is safe for concurrent use.
type Inquirer struct {
	mu sync.Mutex
	p  *planner
}

// NewInquirer returns an inquirer for a verdict.
func NewInquirer(v *stale.Verdict) *Inquirer {
	return &Inquirer{p: &planner{Plan: Plan{Verdict: v}}}
}

// Job returns what a make must be told to judge the targets of one folder as their sub-make would.
func (q *Inquirer) Job(targets []graph.NodeID) *callback.Job {
	q.mu.Lock()
	defer q.mu.Unlock()
	p := q.p
	if p.walks++; p.facts == nil {
		p.facts, p.mark = make([]facts, len(p.Nodes)), make([]int, len(p.Nodes))
	}
	job := p.newWalk(&Batch{Index: p.walks, Folder: p.Nodes[targets[0]].Folder, Targets: targets}).job
	job.Direct, job.Old, job.New = job.FitsCommandLine(), slices.Concat(job.Old, job.DoneByCall), nil
	for _, done := range job.Shared {
		job.Old = append(job.Old, done.Name)
	}
	return job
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
	switch awaited := node.Is(graph.Awaited) && w.RunsRecipes(); {
	case awaited && node.Is(graph.Declared):
		w.job.AwaitedTargets = append(w.job.AwaitedTargets, node.Name)
	case awaited:
		w.job.Awaited = append(w.job.Awaited, node.Name)
	}
	if node.Is(graph.PinnedPhony) {
		w.job.PinnedPhony = append(w.job.PinnedPhony, node.Name)
	}
	if w.AlwaysMake && w.Spared[id] && !w.job.Spared && node.Is(graph.Recipe) && !s.Work {
		w.job.Old = w.appendOnce(w.job.Old, node.Name)
	}
	if !behind {
		w.b.ownPart = append(w.b.ownPart, id)
	}
	if s.Forced {
		w.job.Forced = append(w.job.Forced, node.Name)
	}
	w.b.closure = append(w.b.closure, id)
	if s.Runs && !behind {
		w.runs = true
		w.b.Certain = w.b.Certain || s.Reason != stale.Unsure && !s.Asked && node.Is(graph.Recipe)
	}
}

func (w *walk) visitEdge(id graph.NodeID, e graph.Edge, behind bool) {
	node, name := &w.Nodes[id], spelling(w.Graph, e)
	w.job.HasWaits = w.job.HasWaits || e.Is(graph.Wait) && w.Version < realmake.V404
	switch {
	case e.Is(graph.Watching), w.Old[node.File], e.Is(graph.ForMakefile) && !w.Follows(id, e):
		return
	case w.DoneByCall(id, e):
		w.job.DoneByCall = w.appendOnce(w.job.DoneByCall, name)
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
	if e.Is(graph.Pinned) {
		w.job.Pinned = append(w.job.Pinned, node.Name, name)
	}
	if w.cut(e) {
		w.need(e)
		if need, ok := w.needFor(e); ok && need.Batch != nil && w.MarksFailures && !node.Is(graph.DoubleColon) {
			w.job.Blockers = append(w.job.Blockers, node.Name, w.markOf(e.To))
		}
	}
	switch {
	case !e.Is(graph.Crossing):
		w.visit(e.To, behind || w.cut(e))
	case name == "" || w.named[name]:
	case e.Is(graph.Shadowing):
		w.named[name] = true
		if w.passFlags(w.Nodes[e.To].File, name); w.States[e.To].Work {
			w.done = append(w.done, e)
		}
	default:
		w.named[name] = true
		w.tellBuilt(e.To, name)
	}
}

// tellDone keeps the sub-make from running a recipe that has run in another make.
func (w *walk) tellDone() {
	for _, setup := range w.Setup {
		if node := &w.Nodes[setup.To]; len(w.Remade)+len(w.Spared) > 0 && node.Folder == w.b.Folder && node.Is(graph.Makefiles) {
			for _, e := range node.Edges {
				if w.Remade[w.Nodes[e.To].File] {
					w.done = append(w.done, e)
				} else if w.Spared[e.To] && !w.job.Spared {
					w.job.Old = w.appendOnce(w.job.Old, spelling(w.Graph, e))
				}
			}
		}
	}
	for _, done := range w.done {
		shared := callback.Shared{Name: spelling(w.Graph, done), Kind: callback.SharedDone}
		for _, id := range w.b.closure {
			node := &w.Nodes[id]
			if !node.Is(graph.Phony) && slices.ContainsFunc(node.Edges, func(e graph.Edge) bool { return e.To == done.To && !e.Is(graph.OrderOnly) }) {
				shared.Dependents = append(shared.Dependents, node.Name)
			}
		}
		w.job.Shared = append(w.job.Shared, shared)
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
	node := &w.Nodes[id]
	w.passFlags(node.File, name)
	switch {
	case w.Old[node.File] || w.New[node.File]:
	case node.Is(graph.Phony):
		w.job.Fresh = append(w.job.Fresh, name)
	case w.changesFile(id):
		w.job.Pending = append(w.job.Pending, name)
	default:
		w.job.Built = append(w.job.Built, name)
	}
}

// changesFile is false for a file without a recipe, whose time stays although a prerequisite is rebuilt.
func (p *planner) changesFile(id graph.NodeID) bool {
	s := &p.States[id]
	return s.Changes() && (s.Reason != stale.Follows || p.Nodes[id].Is(graph.Recipe))
}

func (w *walk) need(e graph.Edge) {
	w.b.exposed = w.b.exposed || w.States[e.To].Disturbs
	w.b.waits = w.b.waits || w.States[e.To].Writes && w.RunsRecipes()
	if need, ok := w.needFor(e); ok && need.Batch != w.b && !w.needed[need] {
		w.needed[need], w.b.Needs = true, append(w.b.Needs, need)
	}
}

func (p *planner) needFor(e graph.Edge) (need Need, ok bool) {
	if node := &p.Nodes[e.To]; node.Folder == graph.Top {
		need.Name = node.Name
		return need, p.active(e.To)
	}
	if p.facts != nil {
		need.Batch = p.facts[e.To].batch
	}
	return need, need.Batch != nil
}

// waitsOf returns the work that a .WAIT puts ahead of a node. Make keeps that order only within one makefile, and only from 4.4 on.
func (p *planner) waitsOf(id graph.NodeID) (edges []graph.Edge) {
	for wait, carried := p.States[id].Wait, false; wait != nil && p.Parallel && !carried; wait = wait.Earlier {
		for _, e := range wait.For {
			if need, ok := p.needFor(e); ok && !e.Is(graph.Dropped|graph.Watching) {
				edges = append(edges, e)
				carried = carried || need.Batch != nil && p.States[need.Batch.Targets[0]].Wait == wait.Earlier // it waits for the rest
			}
		}
	}
	return edges
}

// markOf names the mark that a node's failure leaves.
func (p *planner) markOf(id graph.NodeID) string { return strconv.Itoa(int(p.Nodes[id].File)) }

// gated returns a need that fails if its target has left a mark.
func (p *planner) gated(need Need, id graph.NodeID) Need {
	if b := need.Batch; b != nil && cmp.Or(b.Job, b.Relay, &callback.Job{}).Marks != nil {
		need.Mark = p.markOf(id)
	}
	return need
}
