package planner

import (
	"slices"
	"sync"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/realmake"
)

// This file works out what the make for some targets of one folder must be told.

// contents is the part of the graph that one make sees.
type contents struct {
	job *callback.Job
	// all lists its nodes, each after its prerequisites.
	all []graph.NodeID
	// own lists those of them that no earlier sub-make builds for it.
	own []graph.NodeID
	// leaving holds the edges to what other makes build.
	leaving []graph.Edge
}

// describer describes the makes of one verdict.
type describer struct {
	*stale.Verdict
	leavesSubMake func(graph.Edge) bool
	// round numbers the descriptions, and visited holds the last that has come to each node.
	round   int
	visited []int
}

func newDescriber(v *stale.Verdict, leavesSubMake func(graph.Edge) bool) *describer {
	return &describer{Verdict: v, leavesSubMake: leavesSubMake, visited: make([]int, len(v.Nodes))}
}

// description is the state of describing one make.
type description struct {
	*describer
	contents
	folder graph.FolderID
	// told holds the names that the job says something of.
	told map[string]bool
	// done holds what is built elsewhere, although the makefile has a rule too.
	done []graph.Edge
}

func (r *describer) describe(targets []graph.NodeID) contents {
	r.round++
	d := &description{describer: r, folder: r.Nodes[targets[0]].Folder, told: map[string]bool{}}
	d.job = d.newJob(targets[0])
	for _, id := range targets {
		d.addTarget(id)
		d.visit(id, true)
	}
	d.tellMakefiles()
	d.tellDone()
	return d.contents
}

func (d *description) newJob(first graph.NodeID) *callback.Job {
	folder := &d.Folders[d.folder]
	job := &callback.Job{
		What: callback.What{
			Dir:      fspath.Rel(d.Folders[graph.Top].Dir, folder.Dir),
			Makefile: folder.Makefile,
			Goals:    folder.Goals,
			Pins:     callback.Pins{AlwaysMake: folder.PinnedAlways},
		},
		How: callback.How{
			Beside:        d.IsBeside(d.folder),
			Spared:        d.Spared[first],
			PlainDepfiles: folder.PlainDepfiles,
		},
	}
	if d.Nodes[first].Is(graph.Makefiles) && folder.Goals == nil {
		job.What.Goals = folder.Asked
	}
	return job
}

func (d *description) addTarget(id graph.NodeID) {
	node := &d.Nodes[id]
	if node.Is(graph.Makefiles) {
		return
	}
	job := d.job
	job.What.Targets = append(job.What.Targets, node.Name)
	if makefile.NamesDepfile(node.Name) {
		job.How.PlainDepfiles = false
	}
	if node.Is(graph.Precious) {
		job.What.Kept = append(job.What.Kept, node.Name)
	}
	if node.Is(graph.Phony) {
		job.How.Sharing.Step = true
	} else if d.Folders[d.folder].CallInRun && node.Is(graph.ByCall) {
		job.Others.Since = append(job.Others.Since, callback.Time(d.Stats[node.File].Modified))
	}
}

// visit goes through what the make will see. Below a node that is split off, that is not its own to build.
func (d *description) visit(id graph.NodeID, isOwn bool) {
	if d.visited[id] == d.round {
		return
	}
	d.visited[id] = d.round
	node := &d.Nodes[id]
	d.passFlags(node.File, node.Name)
	for _, e := range node.Edges {
		d.visitEdge(id, e, isOwn)
	}
	d.tellOfNode(id)
	d.all = append(d.all, id)
	if isOwn {
		d.own = append(d.own, id)
	}
}

func (d *description) tellOfNode(id graph.NodeID) {
	node := &d.Nodes[id]
	what := &d.job.What
	isAwaited := node.Is(graph.Awaited) && d.RunsRecipes()
	switch {
	case isAwaited && node.Is(graph.Declared):
		what.AwaitedTargets = append(what.AwaitedTargets, node.Name)
	case isAwaited:
		what.Awaited = append(what.Awaited, node.Name)
	}
	if node.Is(graph.PinnedPhony) {
		what.Pins.Phony = append(what.Pins.Phony, node.Name)
	}
	if d.States[id].Forced {
		what.Forced = append(what.Forced, node.Name)
	}
	isSparedAlone := d.AlwaysMake && d.Spared[id] && !d.job.How.Spared
	if isSparedAlone && node.Is(graph.Recipe) && !d.States[id].Work {
		d.tellOnce(&d.job.Others.Old, node.Name)
	}
}

func (d *description) visitEdge(id graph.NodeID, e graph.Edge, isOwn bool) {
	name := spelling(d.Graph, e)
	if e.Is(graph.Wait) && d.Version < realmake.V404 {
		d.job.How.HasWaits = true
	}
	if d.DoneByCall(id, e) {
		d.tellOnce(&d.job.Others.DoneByCall, name)
	}
	closesCycleAcrossFolders := e.Is(graph.Dropped) && e.Is(graph.Crossing) && !e.Is(graph.Added)
	if closesCycleAcrossFolders && name != "" {
		d.tellOnce(&d.job.Others.Old, name)
	}
	if !d.Builds(id, e) {
		return
	}
	d.tellOfEdge(&d.Nodes[id], e, name)
	if d.leavesSubMake(e) {
		d.leaving = append(d.leaving, e)
	}
	if !e.Is(graph.Crossing) {
		d.visit(e.To, isOwn && !d.leavesSubMake(e))
		return
	}
	if name != "" && !d.told[name] {
		d.told[name] = true
		d.tellBuilt(e, name)
	}
}

// tellOfEdge gives the make an edge that its own reading lacks.
func (d *description) tellOfEdge(from *graph.Node, e graph.Edge, name string) {
	what := &d.job.What
	edge := callback.Edge{Target: from.Name, Prereq: name}
	if e.Is(graph.Pinned) {
		addPin(d.Verdict, &what.Pins, from, e)
	}
	switch {
	case !e.Is(graph.Added) || name == "" || from.Is(graph.DoubleColon):
	case !e.Is(graph.OrderOnly):
		what.Added = append(what.Added, edge)
	case !e.Is(graph.Crossing):
		what.AddedOrder = append(what.AddedOrder, edge)
	}
}

func addPin(v *stale.Verdict, pins *callback.Pins, from *graph.Node, e graph.Edge) {
	to := &v.Nodes[e.To]
	edge := callback.Edge{Target: from.Name, Prereq: to.Name}
	if !from.Is(graph.Recipe) {
		pins.First = append(pins.First, edge)
		return
	}
	pins.Forcing = append(pins.Forcing, edge)
	if to.Is(graph.Recipe) && !to.Is(graph.Idle) && v.RunsRecipes() {
		pins.Ahead = append(pins.Ahead, to.Name)
	}
}

// tellBuilt keeps the make from building, or missing, another folder's target.
func (d *description) tellBuilt(e graph.Edge, name string) {
	node := &d.Nodes[e.To]
	others := &d.job.Others
	d.passFlags(node.File, name)
	switch {
	case e.Is(graph.Shadowing):
		if d.States[e.To].Work {
			d.done = append(d.done, e)
		}
	case d.Old[node.File] || d.New[node.File]:
	case node.Is(graph.Phony):
		others.Fresh = append(others.Fresh, name)
	case changesFile(d.Verdict, e.To):
		others.Pending = append(others.Pending, name)
	default:
		others.Built = append(others.Built, name)
	}
}

// tellMakefiles keeps the make from remaking a makefile that has had its turn, or that -B does not reach.
func (d *description) tellMakefiles() {
	if len(d.Remade) == 0 && len(d.Spared) == 0 {
		return
	}
	for _, setup := range d.Setup {
		node := &d.Nodes[setup.To]
		if node.Folder != d.folder || !node.Is(graph.Makefiles) {
			continue
		}
		for _, e := range node.Edges {
			if d.Remade[d.Nodes[e.To].File] {
				d.done = append(d.done, e)
			} else if d.Spared[e.To] && !d.job.How.Spared {
				d.tellOnce(&d.job.Others.Old, spelling(d.Graph, e))
			}
		}
	}
}

// tellDone keeps the make from running a recipe that has run in another.
func (d *description) tellDone() {
	for _, done := range d.done {
		shared := callback.Shared{Name: spelling(d.Graph, done), Kind: callback.SharedDone}
		leadsToIt := func(e graph.Edge) bool { return e.To == done.To && !e.Is(graph.OrderOnly) }
		for _, id := range d.all {
			node := &d.Nodes[id]
			if !node.Is(graph.Phony) && slices.ContainsFunc(node.Edges, leadsToIt) {
				shared.Dependents = append(shared.Dependents, node.Name)
			}
		}
		d.job.Others.Shared = append(d.job.Others.Shared, shared)
	}
}

func (d *description) tellOnce(list *[]string, name string) {
	if !d.told[name] {
		d.told[name] = true
		*list = append(*list, name)
	}
}

// passFlags repeats -o and -W for a file, as the folder spells it.
func (d *description) passFlags(file graph.FileID, name string) {
	others := &d.job.Others
	if d.Old[file] && name != "" {
		others.Old = append(others.Old, name)
	}
	if d.New[file] && name != "" {
		others.New = append(others.New, name)
	}
}

// spelling returns the dependent's name for the end of an edge.
func spelling(g *graph.Graph, e graph.Edge) string {
	if e.Is(graph.Crossing) {
		return e.Name
	}
	return g.Nodes[e.To].Name
}

// changesFile is false for a file without a recipe, whose time stays although a prerequisite is rebuilt.
func changesFile(v *stale.Verdict, id graph.NodeID) bool {
	state := &v.States[id]
	return state.Changes() && (state.Reason != stale.Follows || v.Nodes[id].Is(graph.Recipe))
}

// Inquirer describes makes that only ask whether some targets are up to date. It is safe for concurrent use.
type Inquirer struct {
	mu        sync.Mutex
	describer *describer
}

// NewInquirer returns an inquirer for a verdict.
func NewInquirer(v *stale.Verdict) *Inquirer {
	return &Inquirer{describer: newDescriber(v, func(e graph.Edge) bool { return e.Is(graph.Crossing) })}
}

// Job returns what a make must be told to judge the targets of one folder as their sub-make would.
func (q *Inquirer) Job(targets []graph.NodeID) *callback.Job {
	q.mu.Lock()
	defer q.mu.Unlock()
	job := q.describer.describe(targets).job
	job.How.Direct = job.What.FitsCommandLine()
	job.What.Awaited = nil
	job.What.AwaitedTargets = nil
	job.Others.New = nil
	job.Others.Old = slices.Concat(job.Others.Old, job.Others.DoneByCall)
	for _, done := range job.Others.Shared {
		job.Others.Old = append(job.Others.Old, done.Name)
	}
	return job
}
