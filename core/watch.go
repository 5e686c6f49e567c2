package core

import (
	"fmt"
	"io"
	"maps"
	"path"
	"runtime/debug"
	"slices"
	"strconv"
	"time"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/run/watch"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/realmake"
)

// Watch builds with the query's arguments, and again after each change of what the goals depend on.
// It writes a line to log for each round, and returns only with an error.
func (q Query) Watch(log io.Writer) error {
	in, err := q.inspectGoals()
	if err != nil {
		return err
	}
	subject := in.subject()
	watcher, err := watch.New(subject)
	if err != nil {
		return err
	}
	defer watcher.Close()
	ctx, finish := realmake.UntilSignal()
	defer finish()
	// A file that was saved during a build may be older than what was made from it, so make is told that it is new.
	var assumedNew []string
	for cause := "first build"; ; {
		start := time.Now()
		status, err := realmake.RunShim(ctx, slices.Concat([]string{"gnumake"}, assumedNew, q.Args))
		if err != nil || ctx.Err() != nil {
			return err
		}
		result := fmt.Sprintf("failed with status %d", status)
		if status == 0 {
			result, assumedNew = "done", nil
		}
		fmt.Fprintf(log, "autorecurse: %s: %s in %.1f s\n", cause, result, time.Since(start).Seconds())
		if next, err := q.inspectGoals(); err == nil {
			former := subject
			if in, subject = next, next.subject(); len(in.unreadable()) > 0 { // a broken makefile hides what it needs
				subject.Add(former)
			}
		}
		changed, err := watcher.AfterBuild(subject, start)
		assumedNew = append(assumedNew, in.assumeNew(changed)...)
		if debug.FreeOSMemory(); len(changed) == 0 && err == nil {
			changed, err = watcher.Wait(ctx)
		}
		if err != nil || ctx.Err() != nil {
			return err
		}
		cause = strconv.Quote(fspath.Rel(in.Here, changed[0]))
		if cause = cause[1 : len(cause)-1]; len(changed) > 1 {
			cause += fmt.Sprintf(" and %d more", len(changed)-1)
		}
		cause += " changed"
	}
}

// inspectGoals links what a build with the query's arguments needs.
func (q Query) inspectGoals() (*inspection, error) {
	t, args, where, err := open(q.call(), false)
	if err != nil {
		return nil, err
	}
	defer t.release()
	return t.inspect(args, where, false, nil)
}

// subject returns what the graph and its goals depend on.
func (in *inspection) subject() watch.Subject {
	var goals []string
	for _, goal := range in.Goals {
		goals = append(goals, path.Base(in.Path(goal.To)))
	}
	s := watch.Subject{Sources: map[string]bool{}, Outputs: map[string]bool{}, Tasks: in.TaskFolders(goals), Searched: map[string]bool{}, Root: in.Root}
	for dir, read := range in.linked.Readings {
		for _, input := range read.Inputs {
			if file := input.Path.String(); input.Kind == observe.Entries {
				s.Listings = append(s.Listings, input)
			} else if makefile.NamesDepfile(file) {
				s.Outputs[file] = true
			} else if input.Kind != observe.Markers && !fspath.Within(in.cache.Dir(), file) {
				s.Sources[path.Clean(file)] = true
			}
		}
		if read.Opaque.Found() { // its commands may list any folder
			s.Searched[dir] = true
		}
	}
	for _, input := range in.Inputs {
		if input.Kind == observe.Markers && fspath.Within(in.Root, input.Path.String()) {
			s.Listings = append(s.Listings, input)
		}
	}
	in.addNodes(&s)
	maps.DeleteFunc(s.Sources, func(file string, _ bool) bool { return s.Outputs[file] })
	return s
}

func (in *inspection) addNodes(s *watch.Subject) {
	for i := range in.Nodes {
		node, file := &in.Nodes[i], in.Path(graph.NodeID(i))
		switch {
		case node.Is(graph.Phony | graph.Virtual | graph.Makefiles):
		case node.Is(graph.Recipe) && (len(node.Edges) > 0 || !node.Is(graph.Idle)):
			s.Outputs[file] = true
			for _, peer := range node.Peers() {
				s.Outputs[in.Files[peer.File].String()] = true
			}
		default:
			for _, alias := range aliases(file) {
				s.Sources[alias] = true
			}
		}
	}
	for _, folder := range in.Folders {
		if cache.FragmentFile.Is(folder.Makefile) { // make may have read copies of its fragments
			for i := range in.Nodes {
				s.Sources[sourceOf(&folder, in.Path(graph.NodeID(i)))] = true
			}
		}
	}
}

// assumeNew returns the options that tell make that files are new, as the top's makefile spells them.
func (in *inspection) assumeNew(files []string) (options []string) {
	for i := range in.Nodes {
		id := graph.NodeID(i)
		if file := in.Path(id); slices.Contains(files, file) && observe.Exists(file) {
			name := in.Literal(id)
			if in.Nodes[i].Folder == graph.Top {
				name = in.Nodes[i].Name
			}
			options = append(options, "-W", name)
		}
	}
	return options
}
