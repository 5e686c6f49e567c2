// Package linker joins the rules of many folders into one graph.
//
// It starts from the goals and reads a makefile only when a name leads to it.
// docs/how-it-works.md gives the rules for who builds a name; owner.go has them.
package linker

import (
	"cmp"
	"fmt"

	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// Request says what to link.
type Request struct {
	Root string
	// Marked says that the project has the marker.
	Marked bool
	Top    reader.Request
	// Source is the path of the file that the user wrote for the top.
	Source string
	// Called says that a hand-written $(MAKE) started this make.
	Called bool
	// InProgress holds the paths that a make above this one is building by delegation.
	InProgress []digest.Sum
	// Running holds the targets whose recipes have led to this make.
	Running []string
	// Generate returns the makefile for the tree whose top fragment is source.
	Generate func(source string, seen *observe.Observer) (path string, err error)
	// ExtraPrereqs returns what witnesses have shown of the reading with this sum.
	ExtraPrereqs func(dir string, reading digest.Sum) []graph.ExtraPrereq
	// Explain gets a line on each decision about a name. It may be nil.
	Explain func(line string)
	// Doubt, if found, keeps every witness from holding.
	Doubt makefile.Construct
	// OwnIncludes says that the shim, not make, must remake the top's includes.
	OwnIncludes bool
	// Inspect keeps a graph that plain make could handle. Everything also links
	// every target of every folder.
	Inspect, Everything bool
	// Alone links the top's makefile as plain make sees it.
	Alone bool
	// Edit, if set, changes each reading before it is linked.
	Edit Edit
}

// Edit returns the reading that the makefile in dir would give after a change.
type Edit func(dir string, read *reader.Folder) *reader.Folder

// Result is a graph and what was foundMore on the way.
type Result struct {
	*graph.Graph
	// Readings holds each folder that was read, by its path.
	Readings map[string]*reader.Folder
	// Above leads to the needed makefiles that lie outside the project.
	Above []consult.Way
	// Undeclared lists the files whose builder only a marked project would find.
	Undeclared []consult.Way
	// Left lists the folders that are left to a hand-written call, because it passes settings.
	Left []string
	// Recipes holds the nodes' recipes, for an inspection.
	Recipes map[graph.NodeID]rules.Recipe
	// TopIsBroken says that make has stopped at an error in the top's makefile.
	TopIsBroken bool
	// Lasting is the graph for the cache, or nil.
	Lasting *graph.Graph
}

// The bounds of a graph, far above real use.
const (
	mostNodes = 5_000_000
	deepest   = 20_000
)

// TooLarge is the error for a graph that passes a bound.
type TooLarge struct{ What string }

func (e TooLarge) Error() string { return e.What + ", so plain make runs; see docs/limits.md" }

type linker struct {
	Request
	reader   *reader.Reader
	settings *exports.Resolver
	seen     *observe.Observer
	project  *project.Project
	graph    *graph.Graph

	top      *folder
	folders  map[*project.Place]*folder
	all      []*folder // with the variants
	enrolled []*folder
	goals    goalPlan
	files    map[string]graph.FileID
	builders []graph.NodeID  // the nodes with recipes, in the order of a serial build
	sensed   map[string]bool // variables that outlines asked about
	readings []usedReading   // that settings were derived from
	loader   loader
	chooser  *consult.Chooser
	survey   survey
	left     []string
	recipes  map[graph.NodeID]rules.Recipe

	scopes   []activeScope // of the targets that lead here
	way      []*folder     // of the targets that lead here
	guesses  int           // how many questions about a pattern rule's prerequisite lead here
	watching int           // how many watching edges lead here
	callers  []rules.Call  // hand-written calls that have run by now, in this goal
	stepped  bool          // a recipe has run by now that could create any file
	above    []consult.Way
	hidden   []consult.Way
	missing  bool // make would stop at a name that has neither file nor rule
	unknown  bool // a makefile could not tell whether it builds a name
	err      error
}

// Link builds the graph of a request.
func Link(r *reader.Reader, q Request) (Result, error) {
	if l := newLinker(r, q, nil); !q.Inspect && l.textShowsNothingNested() {
		l.graph.Folders = []graph.Folder{{Reading: l.top.reading(), Source: q.Source}}
		return l.record(), nil
	}
	// A makefile that looks at MAKECMDGOALS must be read with what it is asked
	// for, which is known only after linking. A third round settles the rest.
	const rounds = 3
	goals := goalPlan{}
	for round := 1; ; round++ {
		l := newLinker(r, q, goals)
		l.adopt(l.top, r.Read(q.Top))
		l.chooser.TopRules = &l.top.read.Set
		l.enroll(l.top)
		l.linkGoals()
		if l.loader.wait(); l.err != nil {
			return Result{}, l.err
		}
		if round == rounds || q.Everything || !l.planGoals() {
			return l.finish(), nil
		}
	}
}

func newLinker(r *reader.Reader, q Request, goals goalPlan) *linker {
	l := &linker{
		Request: q, reader: r, seen: observe.New(), goals: goals, graph: &graph.Graph{Version: r.Version},
		folders: map[*project.Place]*folder{}, files: map[string]graph.FileID{}, sensed: map[string]bool{}, recipes: map[graph.NodeID]rules.Recipe{}, loader: newLoader(),
	}
	l.settings = exports.NewResolver(r, q.Top, nil)
	l.settings.Consulted = func(how exports.Reading, read *reader.Folder) {
		l.readings = append(l.readings, usedReading{how, read, true})
	}
	l.project = project.New(q.Root, &project.Place{Dir: q.Top.Dir, Source: q.Source}, l.seen)
	l.project.Marked = q.Marked
	l.chooser = &consult.Chooser{Project: l.project, Seen: l.seen, Given: l.given, Makefiles: q.Top.Makefiles, Called: q.Called, Explain: q.Explain}
	l.top = l.folderAt(l.project.Top)
	l.top.makefile, l.top.exporting = q.Top.Makefiles[0], true
	return l
}

// textShowsNothingNested spares the top a reading, which would run its $(shell) commands once more.
func (l *linker) textShowsNothingNested() bool {
	l.sensed["MAKEFILES"] = true
	mayRestartWithoutShim := l.OwnIncludes && (l.outlineOf(l.top).Includes || l.outlineOf(l.top).Lists(l.top.makefile))
	return !mayRestartWithoutShim && !l.Top.Setting.Evaluates() && l.chooser.NothingNested(l.Top.Goals)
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
	for i, goal := range goals {
		if goal == ".WAIT" && i > 0 { // a make that does not take it for a mark says so
			continue
		}
		l.callers = nil
		e := l.resolve(l.top, fspath.TrimDot(goal), needed)
		if i > 0 && goals[i-1] == ".WAIT" {
			e.Kind |= graph.Wait
		}
		l.graph.Goals = append(l.graph.Goals, e)
		l.graph.Goals = append(l.graph.Goals, l.implied(l.top, fspath.TrimDot(goal), nil)...)
		l.noteSkippedTop(fspath.TrimDot(goal))
	}
	if l.Everything {
		l.linkEverything()
	}
	if l.project.Cut {
		l.tooLarge("the project has over %d folders", project.MostFolders)
	}
}

func (l *linker) linkEverything() {
	for _, f := range l.owners(l.Root, "") {
		if f != l.top {
			l.doubt(f, f, f.read.Unwatchable)
		}
		for _, rule := range f.read.Rules {
			if rule.Declared && f.read.Problem == reader.NoProblem {
				l.callers = nil
				l.graph.Goals = append(l.graph.Goals, l.edgeTo(l.top, l.resolve(f, rule.Name, optional).To))
			}
		}
	}
}

func (l *linker) fail(err error) { l.err = cmp.Or(l.err, err) }

func (l *linker) tooLarge(format string, limit int) { l.fail(TooLarge{fmt.Sprintf(format, limit)}) }
