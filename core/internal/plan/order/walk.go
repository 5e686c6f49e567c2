package order

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/sys/digest"
)

// finished describes some recipes that have ended.
type finished struct {
	recipes Recipes
	// isSure is false if they are only makes that are asked for want of a witness.
	isSure  bool
	hasStep bool
}

func (f finished) with(other finished) finished {
	return finished{f.recipes.With(other.recipes), f.isSure || other.isSure, f.hasStep || other.hasStep}
}

// walk goes through the graph as a serial make does.
type walk struct {
	*Order
	visited []bool
	// through holds, by node, what its prerequisites and any .WAIT have finished once it is done.
	through []finished
	// elsewhere holds the part of that which other makes run.
	elsewhere []finished
	// earlier holds all recipes so far, in a serial build.
	earlier finished
	// calls holds the top's calls so far, by each folder that they enter. They take turns with its sub-makes.
	calls []finished
	// listsFolder remembers the answers of leadsToFolder.
	listsFolder map[graph.NodeID]bool

	wait                         *Wait
	goal, places, stretch, stage int32
}

// Of orders the nodes of a verdict. Parallel says that the user has given -j.
func Of(v *stale.Verdict, parallel bool) *Order {
	o := &Order{
		Verdict:  v,
		Parallel: (parallel || v.AddsJobs) && !v.Serial,
		Turns:    make([]Turn, len(v.Nodes)),
	}
	w := &walk{
		Order:       o,
		visited:     make([]bool, len(v.Nodes)),
		through:     make([]finished, len(v.Nodes)),
		elsewhere:   make([]finished, len(v.Nodes)),
		calls:       make([]finished, len(v.Folders)),
		listsFolder: map[graph.NodeID]bool{},
	}
	passed := 0
	for i, root := range v.Roots {
		w.goal++
		if root.Is(graph.Wait) && i > 0 {
			w.passWait(v.Roots[passed:i])
			passed = i
		}
		w.visit(root.To)
	}
	return o
}

func (w *walk) passWait(left []graph.Edge) {
	wait := &Wait{For: left, Earlier: w.wait, ahead: w.waitedFor()}
	for _, e := range left {
		if !e.Is(graph.Watching) {
			wait.ahead = wait.ahead.with(w.through[e.To])
		}
	}
	w.wait = wait
	w.stretch++
	w.stage++
}

func (w *walk) waitedFor() finished {
	if w.wait == nil {
		return finished{}
	}
	return w.wait.ahead
}

func (w *walk) visit(id graph.NodeID) {
	if w.visited[id] {
		return
	}
	w.visited[id] = true
	node := &w.Nodes[id]
	turn := Turn{First: w.places, Wait: w.wait, Goal: w.goal}
	earlier := w.earlier
	elsewhere := w.waitedFor().with(w.calls[node.Folder])
	all := elsewhere

	passed := 0
	for i, e := range node.Edges {
		if i > 0 && w.waitsAt(node, e, all) {
			w.passWait(node.Edges[passed:i])
			passed = i
		}
		if !w.Follows(id, e) {
			continue
		}
		w.visit(e.To)
		switch {
		case e.Is(graph.Watching):
			continue
		case e.Is(graph.Crossing) || node.Folder == graph.Top:
			elsewhere = elsewhere.with(w.through[e.To])
		default:
			elsewhere = elsewhere.with(w.elsewhere[e.To])
		}
		all = all.with(w.through[e.To])
	}
	if w.wait != turn.Wait { // what follows the rule must not share a sub-make with what waits in it
		w.wait = turn.Wait
		w.stretch++
	}

	switch {
	case earlier.recipes == 0 && elsewhere.recipes == 0:
	case w.Parallel:
		turn.Ahead = all.recipes
	default:
		turn.Ahead = w.earlier.recipes
	}
	turn.Waits = elsewhere.isSure
	turn.AfterSure = earlier.isSure || elsewhere.isSure
	turn.AfterStep = earlier.hasStep || elsewhere.hasStep
	turn.Last = w.places
	turn.stretch = w.stretch
	turn.stage = w.stage
	w.Turns[id] = turn
	w.places++

	w.elsewhere[id] = elsewhere
	w.through[id] = all.with(w.run(id))
	w.Turns[id].Through = w.through[id].recipes
}

// waitsAt reports whether make waits for the prerequisites so far before it follows an edge.
func (w *walk) waitsAt(node *graph.Node, e graph.Edge, soFar finished) bool {
	if e.Is(graph.Wait) {
		return true
	}
	// A nested makefile with .NOTPARALLEL takes the folders that it lists in turn, as it would at the top.
	listsFoldersInTurn := w.Parallel && w.Folders[node.Folder].Serial && node.Is(graph.Phony)
	return listsFoldersInTurn && soFar.recipes != 0 && w.leadsToFolder(e)
}

// leadsToFolder reports whether an edge leads to another folder's target, also by way of phony names such as "lib: lib/all".
func (w *walk) leadsToFolder(e graph.Edge) bool {
	if e.Is(graph.Crossing | graph.Dropped) {
		return !e.Is(graph.Added | graph.Dropped)
	}
	to := &w.Nodes[e.To]
	if _, isKnown := w.listsFolder[e.To]; !isKnown && to.Is(graph.Phony) {
		w.listsFolder[e.To] = slices.ContainsFunc(to.Edges, w.leadsToFolder)
	}
	return w.listsFolder[e.To]
}

// run notes what a node's recipe means for all that comes after it. It returns the recipe if that may write.
func (w *walk) run(id graph.NodeID) finished {
	node := &w.Nodes[id]
	state := &w.States[id]
	isCall := state.Due && node.Is(graph.Calls) && node.Folder == graph.Top
	if isCall {
		w.stretch++
	}
	if isCall || state.Due && node.Is(graph.Phony) && !w.Parallel {
		w.stage++
	}
	if !w.mayWrite(id) {
		return finished{}
	}
	own := finished{
		recipes: Recipes(digest.Empty.AddNumber(uint64(id))),
		isSure:  state.Runs && !state.Asked,
		hasStep: w.IsStep(id),
	}
	if !w.Parallel {
		w.earlier = w.earlier.with(own)
	}
	for i := 1; isCall && i < len(w.Folders); i++ {
		if node.Enters(w.Folders[i].Dir) {
			w.calls[i] = w.calls[i].with(own)
		}
	}
	return own
}

// mayWrite is false only for a recipe that will not run, or that prints fixed text.
func (w *walk) mayWrite(id graph.NodeID) bool {
	node := &w.Nodes[id]
	state := &w.States[id]
	if !w.RunsRecipes() {
		return false
	}
	if !state.Runs {
		// The top make may find its own target stale after all. In a serial build, a check sees that coming.
		return w.Parallel && node.Folder == graph.Top && node.Is(graph.Recipe) && w.IsBehind(id)
	}
	_, isUnconfirmed := w.Unconfirmed[id]
	isMessage := node.Is(graph.OnlyPrints) && !node.Is(graph.Unsure) && !isUnconfirmed
	// To print it, a sub-make reads the makefile and judges the prerequisites anew.
	mayDoMore := w.Folders[node.Folder].UnknownInputs || node.Folder != graph.Top && w.IsBehind(id)
	return !isMessage || mayDoMore
}
