package linker

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
)

// This file marks the nodes that a hand-written call has built by the time that they are needed.

func (l *linker) noteCalls(w walk, calls []rules.Call, caller *graph.Node) {
	for _, call := range calls {
		call.Dirs = l.folders.top.descents(call.Dirs)
		if len(call.Dirs) == 0 {
			call.Dirs = caller.Extra.Enters
		}
		w.ran.calls = append(w.ran.calls, call)
	}
	w.ran.nodes = len(l.draft.Nodes)
}

// isBuiltByCall reports whether the goals of a call that has run reach a name.
func (l *linker) isBuiltByCall(w walk, f *folder, name string) bool {
	if !f.enrolled || !l.draft.Folders[f.id].CallInCharge {
		return false
	}
	isBelowSuchName := w.dependent != nil && w.dependent.folder == f && w.dependent.traits&graph.ByCall != 0
	return isBelowSuchName || l.calls.vouchFor(w, f, name)
}

// checkCallCameLast takes the mark from a node that needs what is built only after the call.
func (l *linker) checkCallCameLast(w walk, id graph.NodeID) {
	node := &l.draft.Nodes[id]
	comesLater := func(e graph.Edge) bool {
		to := &l.draft.Nodes[e.To]
		isBuilt := to.Is(graph.Recipe) || len(to.Edges) > 0
		return isBuilt && !to.Is(graph.ByCall) && int(e.To) >= w.ran.nodes
	}
	if node.Is(graph.ByCall) && slices.ContainsFunc(node.Edges, comesLater) {
		node.Traits &^= graph.ByCall
	}
}
