// Package adopt replaces hand-written make calls with prerequisites.
//
// It runs no recipe and writes no file. It proposes a move for each rule whose calls have a shape that is
// safe for every goal and every value. It then applies the moves to the readings in memory, and keeps those for which the graph then is what the calls said.
package adopt

import (
	"fmt"
	"iter"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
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
	Link portable.Link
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
	// MayCost counts the makefiles that may be read, or whose makes may be asked, on every run.
	MayCost int
	// IsRefused says that the project was not read, so that Left has only the top's calls.
	IsRefused bool
}

type adoption struct {
	Project
	before  linker.Result
	nodes   map[string]graph.NodeID // of before, by path
	sources map[string]*source      // by folder
	// sourcesBelow holds, by folder, the makefiles in and below it.
	sourcesBelow map[string][]*source
	texts        map[string]string // by path
	guards       guards
}

// Adopt works out the changes.
func (p Project) Adopt() (Result, error) {
	a := &adoption{Project: p, sources: map[string]*source{}, sourcesBelow: map[string][]*source{}, texts: map[string]string{}}
	a.guards = guards{a, map[graph.NodeID]bool{}}
	existing, exists := observe.Text(path.Join(p.Top, portable.Name))
	if exists && !strings.HasPrefix(existing, makefile.PortableHeader) {
		return Result{}, fmt.Errorf("%s exists, and autorecurse did not write it; rename it", portable.Name)
	}
	name := project.Makefile(p.Top)
	if name == "" {
		return Result{}, fmt.Errorf("%s has no makefile of its own; run this at the top of a project with makefiles", p.Top)
	}
	file := path.Join(p.Top, name)
	if reason := patch.Refusal(file, a.textOf(file)); reason != nil && !exists {
		return refuseGenerated(p.Top, name, reason), nil
	}
	if err := a.read(); err != nil {
		return Result{}, err
	}
	for _, s := range a.sources {
		for _, r := range s.rules {
			r.move, r.stays = a.propose(r)
		}
	}
	after, err := a.settle()
	if err != nil {
		return Result{}, err
	}
	result := a.count()
	if result.Replaced == 0 && len(result.Left) > 0 {
		return result, nil
	}
	files, err := a.files()
	result.Files = files
	for _, s := range a.sources {
		if s.read.UnknownInput.Found() || s.read.Unwatchable.Found() {
			result.MayCost++
		}
	}
	result.Notes = slices.Concat(a.serialNote(), callsNote(after))
	return result, err
}

// read links the project as it is, and parses its makefiles.
func (a *adoption) read() (err error) {
	a.before, err = a.Link(portable.View{})
	if err != nil {
		return err
	}
	a.nodes = nodesByPath(a.before.Graph)
	for _, dir := range slices.Sorted(maps.Keys(a.before.Readings)) {
		name := project.Makefile(dir)
		if name == "" || !fspath.Within(a.Top, dir) {
			continue
		}
		a.sources[dir] = a.newSource(dir, name, a.before.Readings[dir])
		for above := range a.foldersUpFrom(dir) {
			a.sourcesBelow[above] = append(a.sourcesBelow[above], a.sources[dir])
		}
	}
	for _, goal := range a.Unordered {
		if err := a.unorder(goal); err != nil {
			return err
		}
	}
	return nil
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

// settle takes back the moves that the graph does not bear out, and returns the graph after the others.
func (a *adoption) settle() (linker.Result, error) {
	for {
		after, err := a.Link(portable.View{Edit: a.edit})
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
		if r.move != nil && r.references(r.move.commands(replaced)...)["MAKECMDGOALS"] {
			edited.RulesSeeGoals = true
		}
	}
	edited.Makefiles = append(slices.Clip(read.Makefiles), rules.Makefile{Name: a.portableFrom(dir), Optional: true})
	return &edited
}

// portableFrom names the rules for plain make that a makefile includes. With a file of its own, the folder still builds if it is copied elsewhere.
func (a *adoption) portableFrom(dir string) string {
	tops := fspath.Rel(dir, path.Join(a.Top, portable.Name))
	if a.sources[dir].hasInclude(tops) {
		return tops
	}
	return portable.Name
}

func (a *adoption) files() ([]patch.File, error) {
	var makefiles []patch.File
	texts := map[string]string{}
	for _, dir := range slices.Sorted(maps.Keys(a.sources)) {
		s := a.sources[dir]
		if !s.moves() && dir != a.Top {
			continue
		}
		text := s.rewritten(a.portableFrom(dir))
		if text == s.text {
			continue
		}
		if s.refusal != nil {
			return nil, s.refusal
		}
		texts[path.Join(a.Top, s.name)] = text
		makefiles = append(makefiles, patch.File{Name: s.name, Before: s.text, After: text})
	}
	var files []patch.File
	if !observe.Exists(path.Join(a.Top, marker.Project)) {
		text := "# This project is written for autorecurse. Plain make builds it through " + portable.Name + ".\n"
		files = append(files, patch.File{Name: marker.Project, After: text, New: true})
	}
	rules, err := portable.Changes(path.Join(a.Top, portable.Name), a.Link, a.edit, texts)
	for _, file := range rules {
		file.Name = fspath.Rel(a.Top, file.Name)
		files = append(files, file)
	}
	return append(files, makefiles...), err
}

// check makes sure that each new prerequisite leads to the makefile that was called, closes no cycle, and keeps its place in the order.
func (r *rule) check(g *graph.Graph, node *graph.Node, isUnderVariables bool) error {
	for _, goal := range r.move.goalsFor(node.Name) {
		at := slices.IndexFunc(node.Edges, func(e graph.Edge) bool {
			return g.Path(e.To) == r.path(goal.name) || goal.isDefault && r.path(e.Name) == r.path(goal.asDefault())
		})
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
		case !to.Is(graph.Recipe | graph.Phony | graph.Declared):
			return fmt.Errorf("the makefile in %s has no rule of its own for %s", goal.dir, path.Base(goal.name))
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
	left := strconv.Itoa(len(r.Left))
	if r.IsRefused {
		left = "all"
	}
	fmt.Fprintf(out.Notes, "Lines that call make: %d replaced, %s left.\n", r.Replaced, left)
	return nil
}
