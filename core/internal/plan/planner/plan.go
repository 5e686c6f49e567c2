// Package planner turns a verdict into sub-makes. It is pure.
//
// Only targets that are asked for across a folder boundary get rules. Those of
// one folder share a sub-make where that cannot change the order of the build.
package planner

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/run/callback"
	"autorecurse/core/internal/store/digest"
)

// Plan is what the top make is told.
type Plan struct {
	*stale.Verdict
	Batches []*Batch
	// Stubs are the nested targets that the top names.
	Stubs []Stub
	// Links are prerequisites that the top's own targets gain.
	Links []Link
	// Flags repeat -o and -W for each spelling that the top has of a nested target.
	Flags []string
	// Checks find out, after a recipe, whether fresh targets still are.
	Checks []Check
}

// Batch is a group of nested targets that one sub-make builds.
type Batch struct {
	Index   int
	Folder  graph.FolderID
	Targets []graph.NodeID
	Needs   []Need
	// Job is nil if the folder's own make has nothing to do.
	Job *callback.Job
	// Check, unless it is NoCheck, indexes the check that decides whether Job runs.
	Check int
	// Certain says that a recipe will run, whatever the nested make thinks.
	Certain bool

	moment  moment
	trails  bool // a recipe runs ahead of it
	waits   bool // for a recipe in another sub-make
	closure []graph.NodeID
}

// Need is a batch or else a target of the top.
type Need struct {
	Batch *Batch
	Name  string
	Wait  bool
}

// Stub is a literal target that a nested makefile builds.
type Stub struct {
	Name  string
	Batch *Batch // nil if there is nothing to do
	// Phony says that dependents must be rebuilt whatever the file's time.
	Phony bool
	// Changes says that the file is expected to be rebuilt.
	Changes bool
}

// Link adds to a target of the top.
type Link struct {
	Name    string
	Needs   []Need
	Virtual bool // the top has no rule for it
	Forced  bool // its recipe must run
}

type planner struct {
	Plan
	remade   func(graph.NodeID) bool
	facts    []facts
	batchFor map[batchKey]*Batch
	turn     int32 // the batches with work so far, in a serial build
	mark     []int // the last batch that visited a node, from 1
}

// facts are what grouping needs to know about a node.
type facts struct {
	batch    *Batch
	asked    bool // across a boundary
	promoted bool // given a sub-make of its own, though only its folder asks for it
	depth    int32
	epoch    int32 // the latest of those among the foreign nodes that it needs
	askers   digest.Sum
}

type batchKey struct {
	folder                            graph.FolderID
	goal, depth, barrier, epoch, turn int32
	alone                             graph.NodeID // from 1
	runs                              bool
	company                           digest.Sum
}

// New plans the build. Remade reports the makefiles that this run has remade already.
func New(v *stale.Verdict, remade func(graph.NodeID) bool) *Plan {
	p := &planner{Plan: Plan{Verdict: v}, remade: remade}
	if slices.ContainsFunc(v.Order, p.active) {
		p.facts, p.mark, p.batchFor = make([]facts, len(v.Nodes)), make([]int, len(v.Nodes)), map[batchKey]*Batch{}
		if v.KeepGoing {
			p.splitForKeepGoing()
		}
		p.splitAtSteps()
		p.findAsked()
		p.group()
		for _, b := range p.Batches {
			p.describe(b)
		}
		p.shareWork()
		p.addChecks()
	}
	p.nameTargets()
	return &p.Plan
}

// active reports whether the top make may have to do something about a node.
func (p *planner) active(id graph.NodeID) bool {
	s, node := &p.States[id], &p.Nodes[id]
	return s.Work || s.Trails && (node.Is(graph.Recipe) || len(node.Edges) > 0)
}

// builds reports whether following the edge can lead to a recipe of this run.
func (p *planner) builds(id graph.NodeID, e graph.Edge) bool {
	return !e.Is(graph.Watching) && p.Follows(id, e)
}

// cut reports whether the edge leaves its dependent's sub-make.
func (p *planner) cut(e graph.Edge) bool { return e.Is(graph.Crossing) || p.facts[e.To].promoted }

// reached returns the nodes that this run may build, dependents first.
func (p *planner) reached() []graph.NodeID {
	wanted := make([]bool, len(p.Nodes))
	for _, root := range p.Roots {
		wanted[root.To] = true
	}
	var nodes []graph.NodeID
	for _, id := range slices.Backward(p.Order) {
		if wanted[id] {
			nodes = append(nodes, id)
			for _, e := range p.Nodes[id].Edges {
				wanted[e.To] = wanted[e.To] || p.builds(id, e)
			}
		}
	}
	return nodes
}

func (p *planner) findAsked() {
	for i, root := range p.Roots {
		p.facts[root.To].asked = true
		p.facts[root.To].askers += digest.Of("goal").AddNumber(uint64(i))
	}
	for _, id := range p.reached() {
		for _, e := range p.Nodes[id].Edges {
			if p.builds(id, e) && p.cut(e) {
				p.facts[e.To].asked = true
				p.facts[e.To].askers += digest.Empty.AddNumber(uint64(id))
			}
		}
	}
}

// group gives each asked node its batch. Edges between batches lead to a lower
// depth, so grouping creates no cycle.
func (p *planner) group() {
	for _, id := range p.Order {
		f, node := &p.facts[id], &p.Nodes[id]
		for _, e := range node.Edges {
			if !p.builds(id, e) {
				continue
			}
			to := p.facts[e.To]
			if p.cut(e) && p.active(e.To) {
				to.depth, to.epoch = to.depth+1, p.States[e.To].Epoch
			}
			f.depth, f.epoch = max(f.depth, to.depth), max(f.epoch, to.epoch)
		}
		printedByHand := p.DryRun && p.Folders[node.Folder].Led && !node.Is(graph.Phony)
		if f.asked && node.Folder != graph.Top && p.active(id) && !printedByHand {
			f.batch = p.batch(p.keyOf(id))
			f.batch.Targets = append(f.batch.Targets, id)
			f.batch.moment, f.batch.trails = p.momentOf(id), p.States[id].Trails
		}
	}
}

func (p *planner) keyOf(id graph.NodeID) batchKey {
	f, s, node := &p.facts[id], &p.States[id], &p.Nodes[id]
	key := batchKey{folder: node.Folder, goal: s.Goal, depth: f.depth, barrier: s.Barrier, epoch: f.epoch, runs: s.Work}
	if !s.Work {
		key.epoch, key.turn = s.Epoch, p.turn
	}
	if node.Is(graph.Phony) {
		key.alone = id + 1
	}
	if p.KeepGoing { // a failure must hold back only what needs the failed target
		key.company = f.askers
		for _, e := range node.Edges {
			if p.builds(id, e) && (p.cut(e) && p.active(e.To) || p.facts[e.To].depth > 0) {
				key.company += digest.Of("need").AddNumber(uint64(e.To))
			}
		}
	}
	return key
}

func (p *planner) batch(key batchKey) *Batch {
	b := p.batchFor[key]
	if b == nil {
		b = &Batch{Index: len(p.Batches), Folder: key.folder, Check: NoCheck}
		p.batchFor[key], p.Batches = b, append(p.Batches, b)
		if key.runs && !p.Parallel {
			p.turn++
		}
	}
	return b
}
