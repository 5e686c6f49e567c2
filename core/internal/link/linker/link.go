// Package linker joins the rules of many folders into one graph.
//
// It starts from the goals and reads a makefile only when a name leads to it.
// docs/how-it-works.md gives the rules for who builds a name; owner.go has them.
package linker

import (
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/digest"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// Request says what to link.
type Request struct {
	Root string
	Top  reader.Request
	// Source is the path of the file that the user wrote for the top.
	Source string
	// Called says that a hand-written $(MAKE) started this make.
	Called bool
	// InProgress holds the paths that a make above this one is building by delegation.
	InProgress []digest.Sum
	// Generate returns the makefile for the tree whose top fragment is source.
	Generate func(source string, seen *observe.Observer) (path string, err error)
	// OwnIncludes says that the shim, not make, must remake the top's includes.
	OwnIncludes bool
	// Inspect keeps a graph that plain make could handle. Everything also links
	// every target of every folder.
	Inspect, Everything bool
}

// Result is a graph and what was learnt on the way.
type Result struct {
	*graph.Graph
	// Readings holds each folder that was read, by its path.
	Readings map[string]*reader.Folder
	// Above leads to the needed makefiles that lie outside the project.
	Above []Way
	// Unsteady says that the graph must not be cached.
	Unsteady bool
}

type linker struct {
	Request
	reader  *reader.Reader
	below   *reader.Setting
	seen    *observe.Observer
	project *project.Project
	graph   *graph.Graph

	top      *folder
	folders  map[*project.Place]*folder
	enrolled []*folder
	goalsOf  map[string][]string
	files    map[string]graph.FileID
	builders map[graph.FileID]graph.NodeID
	sensed   map[string]bool // variables that outlines asked about
	loader   loader
	survey   *survey

	recursion *bool

	watching int      // how many watching edges lead here
	callers  []caller // hand-written calls that have run by now, in this goal
	guessed  bool     // a recipe has run by now that could create any file
	above    []Way
	missing  bool // some name has neither file nor rule
	err      error
}

// Link builds the graph of a request.
func Link(r *reader.Reader, q Request) (Result, error) {
	// A makefile that looks at MAKECMDGOALS must be read with what it is asked
	// for, which is known only after linking. A third round settles the rest.
	const rounds = 3
	goalsOf := map[string][]string{}
	for round := 1; ; round++ {
		l := newLinker(r, q, goalsOf)
		l.linkGoals()
		l.loader.wait()
		if l.err != nil {
			return Result{}, l.err
		}
		if round == rounds || q.Everything || !l.updateGoals() {
			return l.finish(), nil
		}
	}
}

func newLinker(r *reader.Reader, q Request, goalsOf map[string][]string) *linker {
	l := &linker{
		Request: q, reader: r, seen: observe.New(), goalsOf: goalsOf, graph: &graph.Graph{Version: r.Version},
		folders: map[*project.Place]*folder{}, files: map[string]graph.FileID{},
		builders: map[graph.FileID]graph.NodeID{}, sensed: map[string]bool{}, loader: newLoader(),
	}
	l.project = project.New(q.Root, &project.Place{Dir: q.Top.Dir, Source: q.Source}, l.seen)
	l.top = l.folderAt(l.project.Top)
	l.top.makefile = q.Top.Makefiles[0]
	l.adopt(l.top, r.Read(q.Top))
	l.below = r.Below(q.Top, l.top.read)
	l.enroll(l.top)
	return l
}

func (l *linker) linkGoals() {
	if l.top.read.Problem == reader.GivenUp {
		l.notice("gave up reading " + l.Source + ", so plain make runs: " + l.top.read.Detail)
	}
	if l.top.read.Problem != reader.NoProblem {
		return
	}
	l.graph.Includes = l.linkMakefiles(l.top)
	goals := l.Top.Goals
	if len(goals) == 0 && l.top.read.DefaultGoal != "" && !l.Everything {
		goals = []string{l.top.read.DefaultGoal}
	}
	for _, goal := range goals {
		l.prefetch(l.top, fspath.TrimDot(goal))
	}
	for _, goal := range goals {
		l.callers = nil
		l.graph.Goals = append(l.graph.Goals, l.resolve(l.top, fspath.TrimDot(goal), needed))
		l.graph.Goals = append(l.graph.Goals, l.implied(l.top, fspath.TrimDot(goal), nil)...)
		l.noteSkippedTop(fspath.TrimDot(goal))
	}
	if l.Everything {
		l.linkEverything()
	}
}

func (l *linker) linkEverything() {
	for _, f := range l.owners(l.Root) {
		for _, rule := range f.read.Rules {
			if rule.Declared && f.read.Problem == reader.NoProblem {
				l.callers = nil
				l.graph.Goals = append(l.graph.Goals, l.edgeTo(l.top, l.resolve(f, rule.Name, optional).To))
			}
		}
	}
}

// updateGoals reports whether some makefile saw other goals than it will get.
func (l *linker) updateGoals() (changed bool) {
	for _, f := range l.folders {
		if f != l.top && f.read != nil && f.read.SeesGoals && !slices.Equal(f.asked, l.goalsOf[f.Dir]) {
			l.goalsOf[f.Dir], changed = f.asked, true
		}
	}
	return changed
}

func (l *linker) fail(err error) {
	if l.err == nil {
		l.err = err
	}
}
