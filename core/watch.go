package core

import (
	"io"
	"path"
	"slices"

	"autorecurse/argparse"
	"autorecurse/core/internal/explain/affected"
	"autorecurse/core/internal/explain/inspection"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/rewrite/portable"
	"autorecurse/core/internal/run/outcome"
	"autorecurse/core/internal/run/watch"
)

// WatchOptions say how to watch.
type WatchOptions struct {
	// Restart has a save end a running build, with all that it started.
	Restart bool
	// Affected builds only the goals that a save reaches, and those that have not passed.
	Affected bool
	// Log gets the cause, the result and a summary of each round.
	Log io.Writer
}

// Watch is WatchWith without options.
func (q Query) Watch(log io.Writer) error { return q.WatchWith(WatchOptions{Log: log}) }

// WatchWith builds with the query's arguments, and again after each change of what the goals depend on. It returns only with an error.
func (q Query) WatchWith(options WatchOptions) error {
	o, err := open(q.call(), false)
	if err != nil {
		return err
	}
	o.release()
	return watch.Rounds(watch.Request{
		Args:     q.Args,
		Restart:  options.Restart,
		Affected: options.Affected,
		Look:     q.lookForWatch,
		Here:     o.where.here,
		Cache:    o.cache,
		Log:      options.Log,
	})
}

// watched is the graph of watch's goals.
type watched struct {
	*inspection.Inspection
	query Query
}

func (q Query) lookForWatch() (watch.Project, error) {
	in, err := q.inspectGoals(nil)
	return watched{in, q}, err
}

// inspectGoals links the query's goals, or others in their place.
func (q Query) inspectGoals(others []string) (*inspection.Inspection, error) {
	typed := q.call()
	if len(others) > 0 {
		command, _ := argparse.Parse(typed.args)
		command.Goals = others
		typed.args = command.Args()
	}
	o, err := open(typed, false)
	if err != nil {
		return nil, err
	}
	defer o.release()
	return o.inspect(linker.Goals, portable.View{})
}

func (w watched) Subject() (watch.Subject, bool) {
	return w.Inspection.Subject(w.query.inspectGoals), len(w.Unreadable()) == 0
}

// parts returns the goals, or what they gather, by the names that make takes.
func (w watched) parts() (ids []graph.NodeID, names []string) {
	ids = w.Parts(graph.Ends(w.Goals))
	for _, id := range ids {
		names = append(names, w.NameAtTop(id))
	}
	return ids, names
}

func (w watched) PartsFor(files, others []string) (selected []string) {
	ids, names := w.parts()
	var goals []string
	for _, name := range names {
		goals = append(goals, path.Base(name))
	}
	reached := affected.Select(w.Inspection, files, goals).Reached
	isAnyReached := false
	for i, id := range ids {
		isAnyReached = isAnyReached || reached[id]
		if reached[id] || slices.Contains(others, names[i]) {
			selected = append(selected, names[i])
		}
	}
	// The files are watched for some reason, so if the graph shows none, all is built.
	if !isAnyReached || len(selected) == len(ids) {
		return nil
	}
	return selected
}

func (w watched) Summarize(parts []string, o outcome.Outcome) (lines, unfinished []string) {
	ids, _ := w.parts()
	if len(parts) > 0 {
		ids = slices.DeleteFunc(ids, func(id graph.NodeID) bool { return !slices.Contains(parts, w.NameAtTop(id)) })
	}
	summary := w.Inspection.Summarize(ids, o, modeOf(w.query.call()), w.Stats)
	notPassed := slices.Concat(summary.Failed, summary.NotRun, summary.Unknown)
	for _, id := range ids {
		if slices.Contains(notPassed, w.Path(id)) {
			unfinished = append(unfinished, w.NameAtTop(id))
		}
	}
	return summary.Lines(w.Here), unfinished
}
