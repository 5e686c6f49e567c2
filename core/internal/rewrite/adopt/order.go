package adopt

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/sys/fspath"
)

// order keeps a call behind what ran before it.
type order struct {
	goals   []string
	targets []string // the goals, then what they build in further folders
	waits   []string // as names
	text    string   // the same, as the makefile will say it
	header  string   // how the makefile says the goals, if it has words for them
}

func (o order) line() string {
	targets := o.targets
	if o.header != "" {
		targets = append([]string{o.header}, targets[len(o.goals):]...)
	}
	return strings.Join(targets, " ") + ": | " + o.text
}

// deepenOrders extends each order to what its call built in further folders. It reports whether any grew.
func (a *adoption) deepenOrders(g *graph.Graph) (grew bool) {
	type request struct {
		from string
		goal graph.NodeID
	}
	called := map[request]bool{}
	for r := range a.changed() {
		for _, id := range a.named(g, r.file, r.change.goals) {
			called[request{path.Join(a.copy, r.file.dir), id}] = true
		}
	}
	// A file from elsewhere that a folder only used was not built by its call.
	wasBuiltBy := func(from, to graph.NodeID) bool {
		dir := g.Folders[g.Nodes[from].Folder].Dir
		return called[request{dir, to}] || fspath.Within(dir, g.Folders[g.Nodes[to].Folder].Dir)
	}
	for r := range a.changed() {
		for i := range r.change.orders {
			o := &r.change.orders[i]
			earlier := closure(g, a.named(g, r.file, o.waits))
			var deeper []string
			for id := range closureWithout(graph.Added, g, a.named(g, r.file, o.targets)) {
				for _, e := range g.Nodes[id].Edges {
					to, name := &g.Nodes[e.To], fspath.Rel(path.Join(a.copy, r.file.dir), g.Path(e.To))
					isBuiltBelow := e.Is(graph.Crossing) && !e.Is(graph.Added) && to.Folder != graph.Top && (to.Is(graph.Recipe) || len(to.Edges) > 0)
					if isBuiltBelow && wasBuiltBy(id, e.To) && !earlier[id] && !earlier[e.To] && plainName().MatchString(name) && !slices.Contains(o.targets, name) {
						deeper = append(deeper, name)
					}
				}
			}
			o.targets = slices.Concat(o.targets, slices.Compact(slices.Sorted(slices.Values(deeper))))
			grew = grew || len(deeper) > 0
		}
	}
	return grew
}

// forgetDeeperOrders drops what a change that was taken back may have added.
func (a *adoption) forgetDeeperOrders() {
	for r := range a.changed() {
		for i := range r.change.orders {
			r.change.orders[i].targets = r.change.orders[i].goals
		}
	}
}
