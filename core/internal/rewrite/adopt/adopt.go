// Package adopt replaces hand-written make calls with prerequisites.
//
// It runs no recipe and writes no file. It proposes a move for each rule from the parsed calls, applies
// the moves to the readings in memory, and keeps those for which the graph then is what the calls said.
package adopt

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// PortableFile is where the rules for plain make go.
const PortableFile = "nested.mk"

// Project is a project to adopt.
type Project struct {
	Top string
	// Unordered holds the goals whose calls need not keep their order.
	Unordered []string
	// Link returns the graph of every target, as if the project were marked and its readings edited.
	Link func(edit linker.Edit) (linker.Result, error)
}

// Call is a recipe line that calls make and stays.
type Call struct {
	makefile.Position
	Reason string
}

// Result is what adopting a project would do.
type Result struct {
	Files    []patch.File
	Replaced int // lines
	Left     []Call
}

type adoption struct {
	Project
	before  linker.Result
	nodes   map[string]graph.NodeID // of before, by path
	sources map[string]*source      // by folder
}

// Adopt works out the changes.
func (p Project) Adopt() (result Result, err error) {
	a := &adoption{Project: p, sources: map[string]*source{}}
	if text, exists := observe.Text(path.Join(p.Top, PortableFile)); exists && !strings.HasPrefix(text, makefile.PortableHeader) {
		return result, fmt.Errorf("%s exists, and autorecurse did not write it; rename it", PortableFile)
	}
	if a.before, err = p.Link(nil); err != nil {
		return result, err
	}
	a.nodes = nodesByPath(a.before.Graph)
	for dir, read := range a.before.Readings {
		if name := project.Makefile(dir); name != "" && fspath.Within(p.Top, dir) {
			a.sources[dir] = a.newSource(dir, name, read)
		}
	}
	if a.sources[p.Top] == nil {
		return result, fmt.Errorf("%s has no makefile of its own; run this at the top of a project with makefiles", p.Top)
	}
	after, err := a.settle()
	for _, dir := range slices.Sorted(maps.Keys(a.sources)) {
		result.add(a.sources[dir])
	}
	if err != nil || result.Replaced == 0 && len(result.Left) > 0 {
		return result, err
	}
	result.Files, err = a.files(after)
	return result, err
}

func nodesByPath(g *graph.Graph) map[string]graph.NodeID {
	nodes := map[string]graph.NodeID{}
	for i := range slices.Backward(g.Nodes) {
		if _, known := nodes[g.Path(graph.NodeID(i))]; !known || g.Nodes[i].Is(graph.Recipe|graph.Phony) {
			nodes[g.Path(graph.NodeID(i))] = graph.NodeID(i)
		}
	}
	return nodes
}

// settle takes back the moves that the graph does not bear out, and returns the graph with the others.
func (a *adoption) settle() (linker.Result, error) {
	for {
		after, err := a.Link(a.edit)
		if err != nil {
			return after, err
		}
		holds := true
		for i := range after.Nodes {
			node := &after.Nodes[i]
			for _, r := range a.sources[after.Folders[node.Folder].Dir].movedFor(node.Name) {
				if err := a.check(after.Graph, node, r); err != nil {
					r.move, r.stays, holds = nil, err, false
				}
			}
		}
		if holds {
			return after, nil
		}
	}
}

// check makes sure that each new prerequisite leads to the makefile that was called, and closes no cycle.
func (a *adoption) check(g *graph.Graph, node *graph.Node, r *rule) error {
	for _, goal := range r.move.goals[node.Name] {
		at := slices.IndexFunc(node.Edges, func(e graph.Edge) bool { return g.Path(e.To) == path.Join(r.dir, goal.name) })
		if at < 0 { // it stands in a conditional that is off
			continue
		}
		e, called := node.Edges[at], path.Join(r.dir, goal.dir)
		switch to := &g.Nodes[e.To]; {
		case e.Is(graph.Dropped):
			return fmt.Errorf("as a prerequisite, %s would close a cycle", goal.name)
		case g.Folders[to.Folder].Dir != called && to.Is(graph.Recipe|graph.Phony):
			return fmt.Errorf("as a prerequisite, %s would be built by another makefile", goal.name)
		}
	}
	return nil
}

// edit returns a reading as it will be after the moves.
func (a *adoption) edit(dir string, read *reader.Folder) *reader.Folder {
	s := a.sources[dir]
	if !s.moves() {
		return read
	}
	edited := *read
	edited.Rules = slices.Clone(read.Rules)
	for _, r := range s.rules {
		if r.move != nil && r.isInForce() {
			edited.Rules = r.move.apply(r, edited.Rules)
		}
	}
	edited.Makefiles = append(slices.Clip(read.Makefiles), rules.Makefile{Name: a.portableFrom(dir), Optional: true})
	return &edited
}

func (a *adoption) portableFrom(dir string) string {
	return fspath.Rel(dir, path.Join(a.Top, PortableFile))
}

func (result *Result) add(s *source) {
	for _, r := range s.rules {
		for i, c := range r.commands {
			switch {
			case len(c.script.Calls) == 0:
			case r.move != nil && r.move.from <= i && i < r.move.to:
				result.Replaced++
			default:
				at := makefile.Position{File: s.name, Line: s.lines[c.line].Number}
				result.Left = append(result.Left, Call{at, cmp.Or(c.refusal, r.stays, error(amidCommands)).Error()})
			}
		}
	}
}

func (a *adoption) files(after linker.Result) (files []patch.File, err error) {
	add := func(name, text string) {
		if before, exists := observe.Text(path.Join(a.Top, name)); !exists || before != text {
			files = append(files, patch.File{Name: name, Before: before, After: text, New: !exists})
		}
	}
	if !observe.Exists(path.Join(a.Top, marker.Project)) {
		add(marker.Project, "# This project is written for autorecurse. Plain make builds it through "+PortableFile+".\n")
	}
	portable, err := render.Portable(after, path.Join(a.Top, PortableFile))
	add(PortableFile, portable)
	for _, dir := range slices.Sorted(maps.Keys(a.sources)) {
		if s := a.sources[dir]; s.moves() || dir == a.Top {
			if text := s.rewritten(a.portableFrom(dir)); text != s.text {
				files, err = append(files, patch.File{Name: s.name, Before: s.text, After: text}), cmp.Or(err, s.refusal)
			}
		}
	}
	return files, err
}
