package core

import (
	"slices"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/order"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/remake"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/plan/witness"
	"autorecurse/core/internal/run/outcome"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
)

// judge gives verdicts on one graph, from one look at each of its files.
type judge struct {
	graph    *graph.Graph
	stats    []observe.Stat
	options  stale.Options
	planning planner.Options
	env      environ.List
	// last is the latest verdict, while the options are those that it was given with.
	last *stale.Verdict
}

func newJudge(g *graph.Graph, args arguments, where location) *judge {
	options := stale.Options{
		AlwaysMake: args.flags.Has(argparse.AlwaysMake),
		DryRun:     args.flags.Has(argparse.JustPrint),
		Question:   args.flags.Has(argparse.Question),
		Touch:      args.flags.Has(argparse.Touch),
		Old:        filesNamed(g, argparse.OldFile, args, where),
		New:        filesNamed(g, argparse.WhatIf, args, where),
	}
	if options.AlwaysMake || g.RemakesAll {
		options.Spared = stale.SparedByAlwaysMake(g, where.marked, args.env.Get("MAKE_RESTARTS") != "")
	}
	planning := planner.Options{Parallel: args.parallel(), KeepGoing: args.keepsGoing()}
	_, planning.NotesOutcomes = outcome.LogOf(args.env)
	return &judge{graph: g, stats: observe.StatAll(g.Files), options: options, planning: planning, env: args.env}
}

// filesNamed returns the files of the graph that an option such as -o names.
func filesNamed(g *graph.Graph, option argparse.Name, args arguments, where location) map[graph.FileID]bool {
	names := args.command.Values(option)
	if len(names) == 0 {
		return nil
	}
	files := map[graph.FileID]bool{}
	pathOf := where.pathFinder(args)
	for _, name := range names {
		file := fspath.Of(pathOf(where.dir, name))
		if i := slices.Index(g.Files, file); i >= 0 {
			files[graph.FileID(i)] = true
		}
	}
	return files
}

func (j *judge) from(roots []graph.Edge) *stale.Verdict {
	if j.last == nil || !slices.Equal(j.last.Roots, roots) {
		j.last = stale.Judge(j.graph, j.stats, j.options, roots)
	}
	return j.last
}

// goals judges what the top make builds.
func (j *judge) goals() *stale.Verdict { return j.from(slices.Concat(j.graph.Includes, j.graph.Goals)) }

// everything judges the nested makefiles too.
func (j *judge) everything() *stale.Verdict {
	return j.from(slices.Concat(j.graph.Setup, j.graph.Includes, j.graph.Goals))
}

// take has later verdicts go by what the witnesses say.
func (j *judge) take(witnessed witness.Result) {
	j.planning.OtherTimes = witnessed.OtherTimes
	j.options.Unconfirmed = witnessed.Unconfirmed
	if len(witnessed.Unconfirmed) > 0 {
		j.last = nil
	}
}

// staleMakefiles returns those that must be remade before the build starts.
func (j *judge) staleMakefiles(remade remake.Counts, withTopsIncludes bool) []graph.Edge {
	setup := j.graph.Setup
	if withTopsIncludes {
		setup = slices.Concat(setup, j.graph.Includes)
	}
	if len(setup) == 0 {
		return nil
	}
	due, done := remade.Due(j.from(setup))
	j.options.Remade = done
	j.last = nil
	if len(due) == 0 {
		return nil
	}
	late := remake.AtTheirTurn(order.Of(j.goals(), j.planning.Parallel))
	j.planning.LateMakefiles = map[graph.FolderID]bool{}
	var now []graph.Edge
	for _, e := range due {
		node := &j.graph.Nodes[e.To]
		if node.Is(graph.Makefiles) && late[node.Folder] != nil {
			j.planning.LateMakefiles[node.Folder] = true
		} else {
			now = append(now, e)
		}
	}
	return now
}

// planMakefiles returns the plan that remakes some makefiles. Make ignores -n, -q and -t for those.
func (j *judge) planMakefiles(makefiles []graph.Edge) *planner.Plan {
	options := j.options
	options.DryRun = false
	options.Question = false
	options.Touch = false
	verdict := stale.Judge(j.graph, j.stats, options, slices.Concat(j.graph.Includes, makefiles))
	return planner.New(verdict, j.planning)
}

// plan returns the plan for the goals.
func (j *judge) plan() *planner.Plan {
	verdict := j.goals()
	if !verdict.HasWork() {
		return planner.New(verdict, j.planning)
	}
	turns := order.Of(verdict, j.planning.Parallel)
	late := remake.AtTheirTurn(turns)
	asked := j.askUnwatchable(turns)
	if asked || len(late) > 0 {
		verdict = stale.Judge(remake.WithLateMakefiles(j.graph, late), j.stats, j.options, verdict.Roots)
	}
	return planner.New(verdict, j.planning)
}

// askUnwatchable leaves a fresh target to its own make if no check could vouch for it at its turn.
func (j *judge) askUnwatchable(turns *order.Order) (asked bool) {
	told := map[graph.FolderID]bool{}
	for _, id := range turns.NestedGoals() {
		why, isUnwatchable := turns.Unwatchable(id)
		if !isUnwatchable || turns.States[id].OwnWork {
			continue
		}
		j.options.Unconfirmed[id] = graph.Undecided
		folder := j.graph.Nodes[id].Folder
		if !told[folder] {
			told[folder] = true
			debugf(j.env, "asking the make in %s: %s", j.graph.Folders[folder].Dir, why)
		}
	}
	return len(told) > 0
}
