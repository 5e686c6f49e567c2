package report

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
)

// Explanation says why make would work on a target.
type Explanation struct {
	Target   string `json:"target"`
	Makefile string `json:"makefile"`
	Stale    bool   `json:"stale"`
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
		return e
	}
	for id, more := target, true; more; {
		s := &v.States[id]
		e.Chain = append(e.Chain, Step{v.name(id), reasons[s.Reason], v.makefile(id)})
		switch s.Reason {
		case stale.Newer:
			e.Chain, more = append(e.Chain, Step{v.name(s.Cause), Changed, v.makefile(s.Cause)}), false
		case stale.Follows:
			id = s.Cause
		default:
			id, more = v.busyPrereq(id)
		}
	}
	slices.Reverse(e.Chain)
	return e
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
