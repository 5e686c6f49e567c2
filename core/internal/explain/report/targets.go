// Package report answers questions about a graph, as plain data. It is pure.
//
// The JSON names of its fields are part of the command line's interface.
package report

import (
	"cmp"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/sys/fspath"
)

// View is a judged graph as seen from the folder where the user stands.
type View struct {
	*stale.Verdict
	Here, Root string
	// SourceOf returns the path of the file that has the rules for a target of a folder.
	SourceOf func(folder *graph.Folder, target string) string
}

func (v View) spell(path string) string { return fspath.Rel(v.Here, path) }

func (v View) name(id graph.NodeID) string { return v.spell(v.Path(id)) }

// isTarget leaves out sources, and the empty rules of FORCE and of depfiles.
func (v View) isTarget(id graph.NodeID) bool {
	node := &v.Nodes[id]
	return !node.Is(graph.Makefiles|graph.Virtual) &&
		(node.Is(graph.Recipe) || len(node.Edges) > 0 && node.Is(graph.Declared) || node.Is(graph.Phony) && node.Name != "FORCE")
}

func (v View) makefile(id graph.NodeID) string {
	if !v.isTarget(id) {
		return ""
	}
	return v.spell(v.SourceOf(&v.Folders[v.Nodes[id].Folder], v.Path(id)))
}

// Target is something that make can be asked for.
type Target struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	Makefile    string `json:"makefile"`
	Phony       bool   `json:"phony"`
}

// Targets lists every target once. Describe returns a node's "## description".
func (v View) Targets(describe func(graph.NodeID) string) []Target {
	targets := []Target{}
	for _, id := range v.Reached {
		if v.isTarget(id) {
			targets = append(targets, Target{v.name(id), describe(id), v.makefile(id), v.Nodes[id].Is(graph.Phony)})
		}
	}
	slices.SortStableFunc(targets, func(a, b Target) int { return cmp.Or(byPlace(a.Name, b.Name), len(b.Description)-len(a.Description)) })
	return slices.CompactFunc(targets, func(a, b Target) bool { return a.Name == b.Name })
}

// byPlace puts the user's own folder first, then those below it, then the rest.
func byPlace(a, b string) int {
	distance := func(name string) int {
		return min(strings.Count(name, "/"), 1) + strings.Count(name, "../")
	}
	return cmp.Or(distance(a)-distance(b), strings.Compare(a, b))
}
