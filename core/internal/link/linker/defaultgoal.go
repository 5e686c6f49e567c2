package linker

import (
	"path"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// This file links a name such as "lib/.DEFAULT_GOAL", which stands for what `make -C lib` builds.

// linkDefaultGoal returns the edge to another folder's default goal, if the name asks for that.
func (l *linker) linkDefaultGoal(q question) (e graph.Edge, ok bool) {
	hasOwnRecipe := q.own.Recipe.Origin == rules.Written && !q.own.CatchAll
	if path.Base(q.path) != rules.DefaultGoalName || hasOwnRecipe {
		return e, false
	}
	w := l.withVariablesFor(q)
	q.walk = w
	f := l.folders.nearest(q.path)
	isAnotherFolder := f != nil && f.Place != q.asker.Place && f.Dir == fspath.Parent(q.path)
	if !isAnotherFolder || !l.owners.consults(f, q, true) {
		return e, false
	}
	f = l.folders.variantFor(w, f, q.path, q.use)
	if !f.isReadable() { // its make shows the error
		return l.delegate(q, builder{folder: f, name: rules.DefaultGoalName}), true
	}
	if f.read.DefaultGoal == "" {
		return e, false
	}
	l.owners.explain(f, "builds", q.path, "its default goal is "+f.read.DefaultGoal)
	f.askedWithoutGoal = true
	member := l.linkMember(w, builder{folder: f, name: f.read.DefaultGoal})
	// No file has this name, so it forces its dependents as a phony target does.
	e = graph.Edge{To: member.To, Kind: graph.Crossing | graph.Forcing, Name: q.own.Name}
	q.asker.resolved[q.own.Name] = e
	l.extend(w, q.asker, q.own.Name, e.To)
	return e, true
}
