package linker

import (
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/nested"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// linker turns the answers of owners into a graph.
type linker struct {
	request *Request
	folders *folders
	calls   *calls
	owners  *owners
	found   *findings
	draft   *draft
	// recipes is as in a Result.
	recipes map[graph.NodeID]rules.Recipe
	// unwatchable is what keeps every witness from holding.
	unwatchable makefile.Construct
}

// Link builds the graph of a request.
func Link(r *reader.Reader, q Request) (Result, error) {
	if q.Purpose == Build {
		result, isPlain := newLinker(r, &q, nil).linkByText()
		if isPlain {
			return result, nil
		}
	}
	// A makefile that looks at MAKECMDGOALS must be read with what it is asked
	// for, which is known only after linking. A third round settles the rest.
	const rounds = 3
	goals := goalPlan{}
	for round := 1; ; round++ {
		l := newLinker(r, &q, goals)
		l.folders.readTop()
		l.draft.enroll(l.folders.top)
		l.linkGoals()
		l.folders.loader.wait()
		if !l.withinBounds(newWalk(), "") { // a reading may have been left out since the last node
			return Result{}, l.found.err
		}
		if l.found.hasMissing && q.Caller.Search.IsMade { // a recipe may have generated its makefile since
			q.Caller.Search = graph.Search{}
			return Link(r, q)
		}
		isLast := round == rounds || q.Purpose == Everything
		if isLast || !goals.update(l.folders, l.draft.Graph) {
			return l.finish(), nil
		}
	}
}

func newLinker(r *reader.Reader, q *Request, goals goalPlan) *linker {
	l := &linker{
		request:     q,
		found:       &findings{top: q.Top.Dir},
		recipes:     map[graph.NodeID]rules.Recipe{},
		unwatchable: q.Unwatchable,
	}
	l.folders = newFolders(r, q, goals, func(w walk, f *folder, name string) bool { return l.owners.buildsElsewhere(w, f, name) })
	l.calls = l.folders.calls
	l.owners = &owners{request: q, folders: l.folders, calls: l.calls, found: l.found, needsIncludesOf: l.activateFirst}
	l.owners.madeIncludes = map[*folder]*madeIncludes{}
	l.draft = newDraft(l.folders)
	return l
}

// linkByText spares the top a reading, which would run its $(shell) commands once more.
func (l *linker) linkByText() (result Result, isPlain bool) {
	l.folders.sensed["MAKEFILES"] = true
	if !nested.RuledOutByText(l.folders.chooser, l.request.Top, l.request.OwnIncludes) {
		return Result{}, false
	}
	l.draft.Folders = []graph.Folder{{Reading: l.folders.top.how, Source: l.request.Source}}
	return l.record(), true
}

func (l *linker) linkGoals() {
	top := l.folders.top
	if top.read.Problem == reader.GivenUp {
		l.found.notice("gave up reading %s, so plain make runs: %s", l.request.Source, top.read.Detail)
	}
	if !top.isReadable() {
		return
	}
	w := newWalk()
	l.draft.Includes = l.linkMakefiles(w, top)
	goals := l.request.Top.Goals
	if len(goals) == 0 && top.read.DefaultGoal != "" && l.request.Purpose != Everything {
		goals = []string{top.read.DefaultGoal}
	}
	for _, goal := range goals {
		l.prefetch(w, top, fspath.TrimDot(goal))
	}
	for i, goal := range goals {
		if goal == ".WAIT" && i > 0 { // a make that does not take it for a mark says so
			continue
		}
		w = w.nextGoal()
		l.linkGoal(w, fspath.TrimDot(goal), i > 0 && goals[i-1] == ".WAIT")
	}
	if l.request.Purpose == Everything {
		l.linkEverything(w)
	}
	l.checkFolderLimit()
}

func (l *linker) linkGoal(w walk, goal string, followsWait bool) {
	top := l.folders.top
	e := l.resolve(w, top, goal, needed)
	if followsWait {
		e.Kind |= graph.Wait
	}
	l.draft.Goals = append(l.draft.Goals, e)
	implied := l.implied(w, top, goal, nil)
	l.draft.Goals = append(l.draft.Goals, implied...)
	l.addSkippedTop(w, goal)
}

func (l *linker) linkEverything(w walk) {
	top := l.folders.top
	for _, f := range l.folders.loadBelow(w, l.request.Root, "") {
		if f != top {
			l.draft.noWitness(f, f, f.read.Unwatchable)
		}
		if !f.isReadable() {
			continue
		}
		for _, rule := range f.read.Rules {
			if rule.Declared {
				w = w.nextGoal()
				id := l.resolve(w, f, rule.Name, optional).To
				l.draft.Goals = append(l.draft.Goals, l.draft.edgeTo(top, id))
			}
		}
	}
}

func (l *linker) checkFolderLimit() {
	if l.folders.project.Cut {
		l.found.tooLarge("the project has over %d folders", project.MostFolders)
	}
}
