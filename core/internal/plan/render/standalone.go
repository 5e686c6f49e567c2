package render

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
)

// Standalone returns a nested rule file for use without the shim. It holds for
// any goals and any edit of a source: each nested target lists all that it is
// made from, and has a sub-make of its own.
func Standalone(g *graph.Graph, self, path string) (string, error) {
	f := maketext.File{ExpandsTwice: g.ExpandsTwice}
	f.Line("# Nested rule file for %s, written by `autorecurse nestedrules`.", maketext.Word(g.Folders[graph.Top].Dir))
	f.Line("# Write it again when a makefile changes or a source comes or goes.")
	f.Hidden(path, func() {
		f.Line("autorecurse.self := %s\n.PHONY: %s", maketext.Command(self), forceTarget)
		written := map[string]bool{}
		for _, e := range namedFromOutside(g) {
			if !written[e.Name] {
				written[e.Name] = true
				standaloneRule(&f, g, e, written)
			}
		}
	})
	return f.String(), f.Err
}

// namedFromOutside returns the nested nodes under each name that the top may use for them.
func namedFromOutside(g *graph.Graph) []graph.Edge {
	var edges []graph.Edge
	add := func(e graph.Edge, spelledByTop bool) {
		if e.Is(graph.Crossing) && g.Nodes[e.To].Folder != graph.Top {
			if !spelledByTop || e.Name == "" {
				e.Name = g.Literal(e.To)
			}
			edges = append(edges, e)
		}
	}
	for _, e := range g.Goals {
		if g.Nodes[e.To].Is(graph.Recipe|graph.Phony) || len(g.Nodes[e.To].Edges) > 0 {
			add(e, true)
		}
	}
	for i := range g.Nodes {
		for _, e := range g.Nodes[i].Edges {
			add(e, g.Nodes[i].Folder == graph.Top)
		}
	}
	for i := range g.Nodes {
		if g.Nodes[i].Is(graph.Recipe) {
			add(graph.Edge{To: graph.NodeID(i), Kind: graph.Crossing}, false)
		}
	}
	// The top's own recipes stay.
	own := map[graph.FileID]bool{}
	for i := range g.Nodes {
		own[g.Nodes[i].File] = own[g.Nodes[i].File] || g.Nodes[i].Folder == graph.Top && g.Nodes[i].Is(graph.Recipe)
	}
	return slices.DeleteFunc(edges, func(e graph.Edge) bool { return own[g.Nodes[e.To].File] })
}

func standaloneRule(f *maketext.File, g *graph.Graph, root graph.Edge, written map[string]bool) {
	node, target := &g.Nodes[root.To], f.Target(root.Name)
	folder := g.Folders[node.Folder]
	var j callback.Job
	j.What = callback.What{Dir: fspath.Rel(g.Folders[graph.Top].Dir, folder.Dir), Makefile: folder.Makefile, Targets: []string{node.Name}}
	j.How.Sharing = callback.Sharing{Siblings: true, Step: node.Is(graph.Phony)}
	if node.Is(graph.Phony) {
		f.Phony(root.Name)
	}
	type visit struct {
		id        graph.NodeID
		orderOnly bool
	}
	visited := map[visit]bool{}
	var list func(visit)
	list = func(v visit) {
		if visited[v] {
			return
		}
		visited[v] = true
		n, bar := &g.Nodes[v.id], ""
		if v.orderOnly {
			bar = "| "
		}
		switch {
		case v.orderOnly:
		case n.Is(graph.Phony | graph.Always | graph.Unsure):
			f.Line("%s : %s", target, forceTarget)
		case !n.Is(graph.Recipe) && len(n.Edges) == 0:
			name := g.Literal(v.id)
			f.Line("%s : %s", target, f.Prereq(name))
			if !written[name] { // if it is gone, the nested make has the last word
				written[name] = true
				f.Line("%s :", f.Target(name))
			}
		}
		for _, e := range n.Edges {
			switch to := &g.Nodes[e.To]; {
			case e.Is(graph.Dropped | graph.Watching):
			case !e.Is(graph.Crossing):
				list(visit{e.To, v.orderOnly || e.Is(graph.OrderOnly)})
			case e.Is(graph.OrderOnly):
				f.Line("%s : | %s", target, f.Prereq(topSpelling(g, e.To)))
				tell(&j, to, e.Name)
			default:
				f.Line("%s : %s%s", target, bar, f.Prereq(topSpelling(g, e.To)))
				tell(&j, to, e.Name)
			}
		}
	}
	list(visit{id: root.To})
	f.Line(`%s : ; +@$(autorecurse.self) %s --make "$(MAKE)" %s`, target, private.SubMake, j.String())
}

func topSpelling(g *graph.Graph, id graph.NodeID) string {
	if g.Nodes[id].Folder == graph.Top {
		return g.Nodes[id].Name
	}
	return g.Literal(id)
}

func tell(j *callback.Job, node *graph.Node, name string) {
	list := &j.Others.Built
	if node.Is(graph.Phony) {
		list = &j.Others.Fresh
	}
	if name != "" && !slices.Contains(*list, name) {
		*list = append(*list, name)
	}
}
