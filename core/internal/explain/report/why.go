package report

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/observe"
)

// Explanation says why make would work on a target.
type Explanation struct {
	Target   string `json:"target"`
	Makefile string `json:"makefile"`
	Stale    bool   `json:"stale"`
	// Unknown says that no rule in sight builds the file, so it is a source or the graph cannot judge it.
	Unknown bool `json:"unknown"`
	// Chain leads from the first cause to the target.
	Chain []Step `json:"chain"`
}

// Step is one link of a chain.
type Step struct {
	Name     string `json:"name"`
	Reason   Reason `json:"reason"`
	Makefile string `json:"makefile"`
}

// Reason is why a step is in a chain.
type Reason string

// The reasons.
const (
	Changed      Reason = "changed" // it is newer than the next step
	Missing      Reason = "missing"
	Phony        Reason = "phony"
	Always       Reason = "always"       // its rule always runs
	Unknown      Reason = "unknown"      // only its own make can tell
	Older        Reason = "older"        // than the step before
	Prerequisite Reason = "prerequisite" // the step before will be rebuilt
	Waits        Reason = "waits"        // it is fresh, but the step before is order-only
)

var reasons = map[stale.Reason]Reason{
	stale.Fresh: Waits, stale.Missing: Missing, stale.Phony: Phony, stale.Always: Always,
	stale.Unsure: Unknown, stale.Assumed: Changed, stale.Newer: Older, stale.Follows: Prerequisite,
}

// Why explains the verdict on a node, from the same states that the build acts on.
func (v View) Why(target graph.NodeID) Explanation {
	e := Explanation{Target: v.name(target), Makefile: v.makefile(target), Chain: []Step{}}
	if e.Stale = v.States[target].Work; !e.Stale {
		if v.isMissingFile(target) {
			e.Stale, e.Chain = true, []Step{{e.Target, Missing, e.Makefile}}
		}
		return e
	}
	edits := map[graph.NodeID]bool{}
	for id, more := target, true; more; {
		s := &v.States[id]
		reason, cause := s.Reason, s.Cause
		if reason == stale.Follows {
			reason, cause = v.preferEdit(id, edits)
		}
		e.Chain = append(e.Chain, Step{v.name(id), reasons[reason], v.makefile(id)})
		switch reason {
		case stale.Newer:
			e.Chain, more = append(e.Chain, Step{v.name(cause), Changed, v.makefile(cause)}), false
		case stale.Follows:
			id = cause
		default:
			id, more = v.busyPrereq(id)
		}
	}
	slices.Reverse(e.Chain)
	return e
}

// isMissingFile finds the intermediate file that make would leave alone unless it is asked for.
func (v View) isMissingFile(id graph.NodeID) bool {
	node := &v.Nodes[id]
	return node.Is(graph.Recipe) && !node.Is(graph.Phony) && v.Stats[node.File].Modified == observe.Missing
}

// preferEdit picks the cause of a node that follows a prerequisite: one that leads to an edited file, if any does.
// Explored holds the nodes that are known to lead to one, or not to.
func (v View) preferEdit(id graph.NodeID, explored map[graph.NodeID]bool) (stale.Reason, graph.NodeID) {
	if reason, cause := v.wayToEdit(id, explored); reason != stale.Fresh {
		return reason, cause
	}
	return stale.Follows, v.States[id].Cause
}

func (v View) wayToEdit(id graph.NodeID, explored map[graph.NodeID]bool) (stale.Reason, graph.NodeID) {
	made := v.Stats[v.Nodes[id].File].Modified
	for _, e := range v.Nodes[id].Edges {
		if !v.Follows(id, e) || e.Is(graph.OrderOnly) {
			continue
		}
		if !v.States[e.To].Changes() {
			// An empty recipe leaves a side product older than the file that it was made with.
			if made != observe.Missing && !v.Nodes[id].Is(graph.Phony|graph.Idle) && v.Stats[v.Nodes[e.To].File].Modified > made {
				return stale.Newer, e.To
			}
			continue
		}
		if _, known := explored[e.To]; !known {
			explored[e.To] = false
			reason, _ := v.wayToEdit(e.To, explored)
			explored[e.To] = reason != stale.Fresh
		}
		if explored[e.To] {
			return stale.Follows, e.To
		}
	}
	return stale.Fresh, id
}

func (v View) busyPrereq(id graph.NodeID) (graph.NodeID, bool) {
	for _, e := range v.Nodes[id].Edges {
		if v.Follows(id, e) && v.States[e.To].Work {
			return e.To, true
		}
	}
	return id, false
}

// Sentence says the step's reason in words that follow its name.
func (s Step) Sentence() string {
	if s.Reason == Missing && s.Makefile == "" {
		return "does not exist, and has no recipe"
	}
	return map[Reason]string{
		Changed: "changed", Missing: "does not exist", Phony: "is phony", Always: "has a rule that always runs",
		Unknown: "has prerequisites that only its own make can judge", Older: "is older", Prerequisite: "depends on it",
		Waits: "is fresh, but waits for it",
	}[s.Reason]
}
