package core

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/crash"
	"autorecurse/core/internal/sys/digest"
)

// linkRequest says what a call needs linked.
func (t *tools) linkRequest(args arguments, where location) linker.Request {
	q := linker.Request{
		Root:   where.root,
		Marked: where.marked,
		Source: where.source,
		Top: reader.Request{
			Dir:       where.dir,
			Makefiles: where.makefiles,
			Goals:     args.command.Goals,
			Setting:   reader.NewSetting(args.env, args.flags),
			Exports:   true,
			Needed:    true,
		},
		Caller: linker.Caller{
			Exists:     args.called,
			LinksAgain: args.isSubMake,
			InProgress: submake.InProgress(args.env),
			Running:    submake.Running(args.env),
			Search:     inheritedSearch(args, where),
		},
		OwnIncludes:  t.remakesIncludes(),
		Generate:     t.generateNested,
		ExtraPrereqs: t.examiner.ExtraPrereqs,
	}
	if debugging(args.env) {
		q.Explain = func(line string) { debugf(args.env, "%s", line) }
	}
	if args.flags.Has(argparse.CheckSymlinkTimes) {
		q.Unwatchable = makefile.Construct{What: "the flag -L"}
	}
	return q
}

func (t *tools) link(q linker.Request) (result linker.Result, err error) {
	err = t.working(func() (err error) {
		result, err = linker.Link(t.reader, q)
		return err
	})
	return result, err
}

// linked is a graph, and what the cache should keep of it.
type linked struct {
	*graph.Graph
	lasting *graph.Graph
	unsaved bool
}

func (t *tools) graphKey(q linker.Request, args arguments) cache.Key {
	variables := digest.Of(q.Caller.Running...)
	for _, a := range args.flags.Assignments {
		variables = variables.Add(a.Text)
	}
	variables = variables.Add(q.Caller.Search.Dirs...).AddNumber(uint64(q.Caller.Search.Found))
	for _, sum := range q.Caller.InProgress {
		variables = variables.AddNumber(uint64(sum))
	}
	return cache.NewKey(q.Top.Dir, q.Root, fmt.Sprint(q.Caller.Exists, q.OwnIncludes, q.Marked, q.Unwatchable.Found()), strings.Join(q.Top.Makefiles, "\n"),
		strings.Join(q.Top.Goals, "\n"), t.reader.MakeSum.String(), q.Top.Setting.Sum().String(), variables.String())
}

// graph returns the graph of a request: from the cache in one read if all that
// shaped it is unchanged, else linked anew from the folders' own entries.
func (t *tools) graph(q linker.Request, key cache.Key, outdated error) (linked, error) {
	g := &graph.Graph{}
	if outdated == nil {
		outdated = cache.Load(t.cache, cache.Graphs, key, g)
	}
	var restamped bool
	if outdated == nil {
		restamped, outdated = t.validate(g, q.Top)
	}
	if outdated == nil {
		t.progress.report(fmt.Sprintf("cached the graph of %d folders: nothing that shaped it changed", len(g.Folders)), false)
		return linked{g, g, restamped}, nil
	}
	t.progress.report("linking the graph: "+outdated.Error(), false)
	result, err := t.link(q)
	t.cache.TrimIfDue()
	t.topIsBroken = result.TopIsBroken
	if errors.As(err, &linker.TooLarge{}) {
		complain(err, 0)
		err = leaveToMake{err}
	}
	return linked{result.Graph, result.Lasting, true}, err
}

func (t *tools) save(key cache.Key, l linked) {
	if !l.unsaved || l.lasting == nil {
		return
	}
	unlock, held := t.cache.TryLock(cache.NewKey("graph", l.Folders[graph.Top].Dir))
	defer unlock()
	if !held { // another run is storing one, and a miss only costs time
		return
	}
	if err := cache.Store(t.cache, cache.Graphs, key, l.lasting); err != nil {
		t.progress.report("cannot store the graph: "+err.Error(), false)
	}
}

// validate says why a cached graph cannot be used, or whether it is worth storing with its new stamps.
func (t *tools) validate(g *graph.Graph, top reader.Request) (restamped bool, outdated error) {
	if !top.Setting.Matches(g.Seen) {
		return false, errors.New("a variable that a makefile uses changed")
	}
	changed, count := observe.Check(g.Inputs)
	if changed == nil && len(g.WithCommands) > 0 {
		outdated = t.working(func() error { return t.checkCommands(g, top) })
	}
	if commandsRan := slices.ContainsFunc(g.WithCommands, func(v graph.CommandReading) bool { return v.IsUnknown }); commandsRan && changed == nil {
		changed, _ = observe.Check(g.Inputs) // they may have written any of those
	}
	if changed != nil {
		return false, fmt.Errorf("%s changed", changed.Path)
	}
	// Comparing a few rewritten files again next time is cheaper than storing a large graph.
	return count > len(g.Inputs)/100, outdated
}

// checkCommands checks the known commands of each reading, and has make repeat one that has others.
func (t *tools) checkCommands(g *graph.Graph, top reader.Request) error {
	settings := exports.NewResolver(t.reader, top, g.Settings)
	check := func(v *graph.CommandReading) error {
		q := settings.Request(v.Reading)
		q.Needed = true
		if v.IsUnknown && t.reader.Read(q).Sum() != v.Sum {
			return fmt.Errorf("the makefile in %s reads differently", v.Dir)
		}
		if !v.IsUnknown && t.reader.ChangedCall(q, v.Calls) != nil {
			return fmt.Errorf("a command in %s answers differently", v.Dir)
		}
		return nil
	}
	// Make runs the top's commands before all others.
	if err := check(&g.WithCommands[0]); err != nil {
		return err
	}
	var group errgroup.Group
	group.SetLimit(cap(t.reader.CommandSlots) + 1)
	for i := 1; i < len(g.WithCommands); i++ {
		group.Go(func() error {
			defer crash.Recover()
			return check(&g.WithCommands[i])
		})
	}
	return group.Wait()
}
