// Package planner turns a verdict into sub-makes. It is pure.
//
// Only targets that are asked for across a folder boundary get rules. Those of
// one folder share a sub-make unless a rule in group.go keeps them apart.
package planner

import (
	"cmp"
	"slices"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/sys/digest"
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
	// MarksFailures says that under -k a sub-make leaves a mark for each target that fails, and does not fail as a whole.
	MarksFailures bool
}

// Batch is a group of nested targets that one sub-make builds.
type Batch struct {
	Index int
	// Name is its target in the top make, whose error line shows it: "lib/a.o+2" is for lib/a.o and two more.
	Name    string
	Folder  graph.FolderID
	Setting exports.ID
	Targets []graph.NodeID
	Needs   []Need
	// Job is nil if the folder's own make has nothing to do.
	Job *callback.Job
	// Relay is set instead of Job if its make must run only to pass on another's failure.
	Relay *callback.Job
	// Check, unless it is NoCheck, indexes the check that decides whether Job runs.
	Check int
	// Certain says that a recipe will run, whatever the nested make thinks.
	Certain bool

	// Own is the name of its one target at the top, if the sub-make must run as that target's recipe.
	Own string

	moment     moment
	trails     bool // a recipe runs ahead of it
	waits      bool // for a recipe in another sub-make that may write
	exposed    bool // it waits for a recipe that may change any file
	closure    []graph.NodeID
	ownPart    []graph.NodeID // of closure, what no earlier batch builds for it
	takesTurns bool           // with another batch of its folder
	members
}

// Need is a batch or else a target of the top.
type Need struct {
	Batch *Batch
	Name  string
	// Mark, if set, is the one that the batch leaves if the needed target fails.
	Mark string
}

// Stub is a literal target that a nested makefile builds.
type Stub struct {
	Name  string
	Batch *Batch // nil if there is nothing to do
	// Phony says that dependents must be rebuilt whatever the file's time.
	Phony bool
	// Mark is as in a Need.
	Mark string
	// Changes says that the file is expected to be rebuilt.
	Changes bool
}

// Link adds to a target of the top.
type Link struct {
	Name    string
	Needs   []Need
	Virtual bool // the top has no rule for it
	Forced  bool // its recipe must run
	Phony   bool // the shim's reading saw it as phony, and the top's next reading may not
	// Pinned are forcing prerequisites that the top's next reading may lack.
	Pinned []string
	// Late is the job that builds it if its makefile arrives.
	Late *callback.Job
	// Stale says that there is work for it.
	Stale bool
}

type planner struct {
	Plan
	facts  []facts
	latest map[latestKey]*Batch
	turn   int32 // the batches with work so far, in a serial build
	mark   []int // the last batch that visited a node, from 1
	walks  int   // numbers the searches for a cycle
}

// facts are what grouping needs to know about a node.
type facts struct {
	batch    *Batch
	asked    bool // across a boundary
	promoted bool // given a sub-make of its own, though only its folder asks for it
	hasStep  bool // its own make runs a phony recipe for it
	setting  exports.ID
	// awaitedBy identifies the recipes that cannot start before it is done.
	awaitedBy digest.Sum
	// stoppers are, under -k, the nodes whose failure would keep its whole sub-make from starting.
	stoppers []graph.NodeID
	walk     int
}

// New plans the build. MayMark says that sub-makes have a place for the marks of their failures.
func New(v *stale.Verdict, mayMark bool) *Plan {
	p := newPlanner(v, mayMark, nil)
	if shared := p.sharedWithSteps(); len(shared) > 0 {
		p = newPlanner(v, mayMark, shared)
	}
	if p.facts != nil {
		p.shareWork()
		p.putStepsLast()
		p.addChecks()
	}
	p.nameTargets()
	return &p.Plan
}

// newPlanner forms the batches. The promoted nodes get sub-makes of their own.
func newPlanner(v *stale.Verdict, mayMark bool, promoted []graph.NodeID) *planner {
	p := &planner{Plan: Plan{Verdict: v, MarksFailures: mayMark && v.KeepGoing && v.RunsRecipes()}}
	if !slices.ContainsFunc(v.Order, p.active) {
		return p
	}
	p.facts, p.mark, p.latest = make([]facts, len(v.Nodes)), make([]int, len(v.Nodes)), map[latestKey]*Batch{}
	for _, id := range promoted {
		p.facts[id].promoted = true
	}
	p.splitAtSteps()
	p.splitAtAddedOrders()
	if v.KeepGoing {
		p.splitForKeepGoing()
	}
	p.findAsked()
	p.group()
	for _, b := range p.Batches {
		p.describe(b)
	}
	return p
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
	for _, root := range p.Roots {
		p.facts[root.To].asked = true
	}
	for _, id := range p.reached() {
		node, f := &p.Nodes[id], &p.facts[id]
		f.setting = cmp.Or(node.Setting, f.setting, p.Folders[node.Folder].Setting)
		waiting := f.awaitedBy
		if p.States[id].Runs && node.Is(graph.Recipe) {
			waiting = digest.Empty.AddNumber(uint64(id))
		}
		for _, e := range node.Edges {
			if to := &p.facts[e.To]; p.builds(id, e) {
				if !e.Is(graph.Crossing) {
					to.setting = f.setting
				}
				if to.asked = to.asked || p.cut(e); p.cut(e) {
					to.awaitedBy += waiting
				} else {
					to.awaitedBy += f.awaitedBy
				}
			}
		}
	}
}
