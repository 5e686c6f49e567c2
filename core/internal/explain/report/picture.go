package report

import (
	"cmp"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/sys/fspath"
)

// Picture is a graph for drawing, with one node a file.
type Picture struct {
	Nodes []Box   `json:"nodes"`
	Edges []Arrow `json:"edges"`
}

// Box is a node of a picture.
type Box struct {
	Name   string `json:"name"`
	Folder string `json:"folder"`
	Kind   Kind   `json:"kind"`
	Stale  bool   `json:"stale"`

	// isTask says that it always has work, and makes no file.
	isTask bool
}

// Kind is what a box stands for.
type Kind string

// The kinds.
const (
	SourceBox Kind = "source"
	FileBox   Kind = "file"
	PhonyBox  Kind = "phony"
	FolderBox Kind = "folder"
)

// Arrow leads from a target to a prerequisite.
type Arrow struct {
	From      string `json:"from"`
	To        string `json:"to"`
	OrderOnly bool   `json:"order_only"`
}

// standardGoals are tasks by GNU's coding standards or by custom, also where nobody has declared them phony.
var standardGoals = []string{"all", "check", "test", "install", "uninstall", "dist", "clean", "distclean"}

// Picture draws what the roots reach. It leaves out sources beyond the project, such as system headers.
func (v View) Picture() Picture {
	folders := map[string]bool{}
	for _, folder := range v.Folders {
		folders[folder.Dir] = true
	}
	shown := func(id graph.NodeID) bool {
		return v.isTarget(id) || v.Nodes[id].Is(graph.Virtual) || !v.Nodes[id].Is(graph.Makefiles) && fspath.Within(v.Root, v.Path(id))
	}
	var p Picture
	for _, id := range v.Reached {
		if !shown(id) {
			continue
		}
		node := &v.Nodes[id]
		box := Box{Name: v.name(id), Folder: v.spell(v.Folders[node.Folder].Dir), Kind: FileBox, Stale: v.States[id].Runs}
		box.isTask = node.Is(graph.Phony) || node.MayBeTask() && v.IsStep(id) || slices.Contains(standardGoals, node.Name)
		if node.Is(graph.Phony) {
			box.Kind = PhonyBox
		} else if !v.isTarget(id) {
			dir := v.Files[node.File].Dir
			for !folders[dir] && dir != v.Root {
				dir = fspath.Parent(dir)
			}
			box.Kind, box.Folder = SourceBox, v.spell(dir)
		}
		p.Nodes = append(p.Nodes, box)
		for _, e := range node.Edges {
			if shown(e.To) {
				p.Edges = append(p.Edges, Arrow{box.Name, v.name(e.To), e.Is(graph.OrderOnly)})
			}
		}
	}
	return p.merged()
}

// ByFolder returns the overview: one box a folder, which is stale if one of its files is.
func (p Picture) ByFolder() Picture {
	var overview Picture
	folder := map[string]string{}
	for _, box := range p.Nodes {
		folder[box.Name] = box.Folder
		overview.Nodes = append(overview.Nodes, Box{Name: box.Folder, Folder: box.Folder, Kind: FolderBox, Stale: box.Stale && !box.isTask})
	}
	for _, arrow := range p.Edges {
		overview.Edges = append(overview.Edges, Arrow{folder[arrow.From], folder[arrow.To], arrow.OrderOnly})
	}
	return overview.merged()
}

// merged joins boxes of one name, keeping a target over a source and stale over fresh.
func (p Picture) merged() Picture {
	last := func(yes bool) int {
		if yes {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(p.Nodes, func(a, b Box) int {
		return cmp.Or(strings.Compare(a.Name, b.Name), last(a.Kind == SourceBox)-last(b.Kind == SourceBox), last(!a.Stale)-last(!b.Stale))
	})
	slices.SortFunc(p.Edges, func(a, b Arrow) int {
		return cmp.Or(strings.Compare(a.From, b.From), strings.Compare(a.To, b.To), last(a.OrderOnly)-last(b.OrderOnly))
	})
	edges := slices.DeleteFunc(p.Edges, func(a Arrow) bool { return a.From == a.To })
	return Picture{
		append([]Box{}, slices.CompactFunc(p.Nodes, func(a, b Box) bool { return a.Name == b.Name })...),
		append([]Arrow{}, slices.CompactFunc(edges, func(a, b Arrow) bool { return a.From == b.From && a.To == b.To })...),
	}
}
