package core

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// mostRounds bounds how often the graph is linked again in one run.
const mostRounds = 100

// settle links, judges and confirms until the graph holds: its makefiles are up
// to date, and no witness names a file that it lacks.
func settle(t *tools, args arguments, where location) (*stale.Verdict, *exports.Resolver, error) {
	q := t.linkRequest(args, where)
	key, remade := t.graphKey(q, args), remakes{}
	var outdated error
	for range mostRounds {
		l, err := t.graph(q, key, outdated)
		if err != nil {
			return nil, nil, err
		}
		if l.Plain() {
			t.save(key, l)
			announce(l.Graph)
			return nil, nil, plainBecause("the goals need nothing nested")
		}
		settings := exports.NewResolver(t.reader, q.Top, l.Settings)
		j := judge{l.Graph, observe.StatAll(l.Files), judgeOptions(l.Graph, args, where)}
		setup, goals := l.Setup, slices.Concat(l.Includes, l.Goals)
		if t.remakesIncludes() {
			setup = slices.Concat(setup, l.Includes)
		}
		var pending []graph.Edge
		var verdict *stale.Verdict
		if pending, j.Remade = remade.stillDue(j, setup); len(pending) == 0 {
			verdict = j.from(slices.Concat(l.Setup, goals))
			confirmed := t.examiner.Confirm(verdict, settings)
			if confirmed.FoundMore {
				outdated = errors.New("a witness names a file that the graph lacks")
				continue
			}
			l.unsaved, j.Unconfirmed, j.OtherTimes = l.unsaved || confirmed.Updated, confirmed.Unconfirmed, confirmed.OtherTimes
			pending, j.Remade = remade.stillDue(j, setup)
		}
		if t.save(key, l); len(pending) == 0 {
			if verdict.OtherTimes = j.OtherTimes; len(l.Setup) > 0 || len(j.Unconfirmed) > 0 {
				verdict = j.from(goals)
			}
			announce(l.Graph)
			return verdict, settings, nil
		}
		if err := t.remake(j, pending, settings, args, where); err != nil {
			return nil, nil, err
		}
		remade.note(j, pending)
		outdated = nil
	}
	return nil, nil, fmt.Errorf("the makefiles still change after %d rounds of remaking them; look for an include that is always stale", mostRounds)
}

// judge gives verdicts on one graph, from one look at each of its files.
type judge struct {
	graph *graph.Graph
	stats []observe.Stat
	stale.Options
}

func (j judge) from(roots []graph.Edge) *stale.Verdict {
	return stale.Judge(j.graph, j.stats, j.Options, roots)
}

func judgeOptions(g *graph.Graph, args arguments, where location) stale.Options {
	has := args.flags.Has
	var spared map[graph.NodeID]bool
	if has(argparse.AlwaysMake) || g.RemakesAll {
		spared = stale.SparedByAlwaysMake(g, where.marked, args.env.Get("MAKE_RESTARTS") != "")
	}
	return stale.Options{
		Spared:     spared,
		AlwaysMake: has(argparse.AlwaysMake), DryRun: has(argparse.JustPrint), Question: has(argparse.Question), Touch: has(argparse.Touch),
		KeepGoing: args.keepsGoing(), Parallel: args.parallel(),
		Old: filesNamed(g, argparse.OldFile, args, where), New: filesNamed(g, argparse.WhatIf, args, where),
	}
}

// filesNamed returns the files of the graph that an option such as -o names.
func filesNamed(g *graph.Graph, option argparse.Name, args arguments, where location) map[graph.FileID]bool {
	names := args.command.Values(option)
	if len(names) == 0 {
		return nil
	}
	files, pathOf := map[graph.FileID]bool{}, where.pathFinder(args)
	for _, name := range names {
		if i := slices.Index(g.Files, fspath.Of(pathOf(where.dir, name))); i >= 0 {
			files[graph.FileID(i)] = true
		}
	}
	return files
}

func announce(g *graph.Graph) {
	for _, notice := range g.Notices {
		fmt.Fprintln(os.Stderr, "autorecurse:", notice)
	}
}
