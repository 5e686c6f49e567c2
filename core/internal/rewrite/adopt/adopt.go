// Package adopt replaces hand-written make calls with prerequisites.
//
// It runs no recipe and writes no file. It proposes a move for each rule from the parsed calls, applies
// the moves to the readings in memory, and keeps those for which the graph then is what the calls said.
package adopt

import (
	"cmp"
	"fmt"
	"iter"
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
	"autorecurse/core/internal/rewrite/portable"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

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
	// Notes say what else keeps the move from paying off.
	Notes []string
}

type adoption struct {
	Project
	before  linker.Result
	nodes   map[string]graph.NodeID // of before, by path
	sources map[string]*source      // by folder
	// foldersBelow holds, by folder, those with a makefile in and below it.
	foldersBelow map[string][]string
}

// Adopt works out the changes.
func (p Project) Adopt() (result Result, err error) {
	a := &adoption{Project: p, sources: map[string]*source{}, foldersBelow: map[string][]string{}}
	if text, exists := observe.Text(path.Join(p.Top, portable.Name)); exists && !strings.HasPrefix(text, makefile.PortableHeader) {
		return result, fmt.Errorf("%s exists, and autorecurse did not write it; rename it", portable.Name)
	}
	if a.before, err = p.Link(nil); err != nil {
		return result, err
	}
	a.nodes = nodesByPath(a.before.Graph)
	for dir, read := range a.before.Readings {
		if name := project.Makefile(dir); name != "" && fspath.Within(p.Top, dir) {
			a.sources[dir] = a.newSource(dir, name, read)
		}
		for above := range a.foldersUpFrom(dir) {
			a.foldersBelow[above] = append(a.foldersBelow[above], dir)
		}
	}
	if a.sources[p.Top] == nil {
		return result, fmt.Errorf("%s has no makefile of its own; run this at the top of a project with makefiles", p.Top)
	}
	for _, goal := range p.Unordered {
		if err := a.unorder(goal); err != nil {
			return result, err
		}
	}
	for _, s := range a.sources {
		for _, r := range s.rules {
			r.move, r.stays = a.propose(r)
		}
	}
	after, err := a.settle()
	for _, dir := range slices.Sorted(maps.Keys(a.sources)) {
		result.add(a.sources[dir])
	}
	if err != nil || result.Replaced == 0 && len(result.Left) > 0 {
		return result, err
	}
	result.Files, err = a.files(after)
	result.Notes = a.serialNote()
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
		holds, underVariables := true, after.UnderVariables()
		for i := range after.Nodes {
			node := &after.Nodes[i]
			for _, r := range a.sources[after.Folders[node.Folder].Dir].movedFor(node.Name) {
				if err := r.check(after.Graph, node, underVariables[graph.NodeID(i)]); err != nil {
					r.move, r.stays, holds = nil, err, false
				}
			}
		}
		if holds && !a.takeBackRepeats(after) {
			return after, nil
		}
	}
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
	return fspath.Rel(dir, path.Join(a.Top, portable.Name))
}

func (result *Result) add(s *source) {
	for _, r := range s.rules {
		for _, c := range r.commands {
			if r.move != nil && c.canMove() {
				result.Replaced++
			} else if c.calls() {
				at := makefile.Position{File: s.name, Line: s.lines[c.line].Number}
				result.Left = append(result.Left, Call{at, cmp.Or(c.refusal, r.stays).Error()})
			}
		}
	}
}

func (a *adoption) files(after linker.Result) (files []patch.File, err error) {
	var makefiles []patch.File
	texts := map[string]string{}
	for _, dir := range slices.Sorted(maps.Keys(a.sources)) {
		s := a.sources[dir]
		if texts[dir] = s.text; s.moves() || dir == a.Top {
			texts[dir] = s.rewritten(a.portableFrom(dir))
		}
		if texts[dir] != s.text {
			makefiles, err = append(makefiles, patch.File{Name: s.name, Before: s.text, After: texts[dir]}), cmp.Or(err, s.refusal)
		}
	}
	add := func(name, text string) {
		if before, exists := observe.Text(path.Join(a.Top, name)); !exists || before != text {
			files = append(files, patch.File{Name: name, Before: before, After: text, New: !exists})
		}
	}
	if !observe.Exists(path.Join(a.Top, marker.Project)) {
		add(marker.Project, "# This project is written for autorecurse. Plain make builds it through "+portable.Name+".\n")
	}
	rules, portableErr := render.Portable(after, path.Join(a.Top, portable.Name), func(dir string) string { return texts[dir] })
	add(portable.Name, rules)
	return append(files, makefiles...), cmp.Or(portableErr, err)
}

// check makes sure that each new prerequisite leads to the makefile that was called, closes no cycle, and keeps its place in the order.
func (r *rule) check(g *graph.Graph, node *graph.Node, isUnderVariables bool) error {
	for _, goal := range r.move.goalsFor(node.Name) {
		at := slices.IndexFunc(node.Edges, func(e graph.Edge) bool { return g.Path(e.To) == r.path(goal.name) })
		if at < 0 { // it stands in a conditional that is off
			continue
		}
		followsOwnWork := slices.ContainsFunc(node.Edges[:at], func(e graph.Edge) bool {
			return !e.Is(graph.Crossing) && (g.Nodes[e.To].Is(graph.Recipe) || len(g.Nodes[e.To].Edges) > 0)
		})
		switch e, to := node.Edges[at], &g.Nodes[node.Edges[at].To]; {
		case e.Is(graph.Dropped):
			return fmt.Errorf("as a prerequisite, %s would close a cycle", goal.name)
		case g.Folders[to.Folder].Dir != r.path(goal.dir) && to.Is(graph.Recipe|graph.Phony):
			return fmt.Errorf("as a prerequisite, %s would be built by another makefile", goal.name)
		case followsOwnWork && isUnderVariables && node.Folder != graph.Top:
			return fmt.Errorf("the work before it needs a target's own variables, so %s would run first", goal.name)
		}
	}
	return nil
}

// foldersUpFrom yields dir and the folders above it, as far as the project goes.
func (a *adoption) foldersUpFrom(dir string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for fspath.Within(a.Top, dir) && yield(dir) && dir != a.Top {
			dir = fspath.Parent(dir)
		}
	}
}

// Apply writes the result below top, or prints it as a patch, and says which calls stay.
func (r Result) Apply(top string, out patch.Output) error {
	if err := out.Apply(r.Files, top); err != nil {
		return err
	}
	for _, call := range r.Left {
		fmt.Fprintf(out.Notes, "%s: this call stays: %s\n", call.Position, call.Reason)
	}
	for _, note := range r.Notes {
		fmt.Fprintln(out.Notes, note)
	}
	fmt.Fprintf(out.Notes, "Lines that call make: %d replaced, %d left.\n", r.Replaced, len(r.Left))
	return nil
}
