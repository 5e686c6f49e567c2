package core

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"autorecurse/core/internal/explain/inspection"
	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/rewrite/portable"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// This file goes through a build's first stages for the commands.

// opened is a call that is ready to be linked.
type opened struct {
	*tools
	args  arguments
	where location
}

// open goes through a build's first stages, up to the request for the linker.
func (q Query) open(goals ...string) (opened, error) {
	return open(Query{slices.Concat(q.Args, []string{"--"}, goals)}.call(), false)
}

// call returns the query as a call of make. A question is answered even where the shim is turned off.
func (q Query) call() call {
	return call{args: q.Args, env: environ.List(os.Environ()).Without("AUTORECURSE")}
}

// open does so for any call. Unless it is asBuilt, a question from a recipe is about the whole project too.
func open(typed call, asBuilt bool) (o opened, err error) {
	real, _, err := realmake.Find("make", nil, environ.List(os.Environ()).Without(private.Trail))
	if err != nil {
		return o, err
	}
	o.args, err = parseArguments(typed)
	if err == nil {
		o.args.called = o.args.called && asBuilt
		o.args, o.where, err = locate(o.args)
		err = cmp.Or(o.args.misspelled, err)
	}
	if errors.As(err, &leaveToMake{}) {
		return o, fmt.Errorf("%w; run this in a folder with a makefile, or name one with -C", err)
	}
	if err == nil {
		o.tools, err = openTools(real, o.args, o.where)
	}
	if err != nil {
		return o, err
	}
	if project.Ignored(o.where.dir) {
		o.where.root = o.where.dir
		o.args.called = true
	}
	o.args, o.where, err = o.supplyMakefile(o.args, o.where)
	return o, err
}

// linkFor links a graph that no build will use.
func (o opened) linkFor(purpose linker.Purpose, view portable.View) (linker.Result, error) {
	request := o.linkRequest(o.args, o.where)
	request.Purpose = purpose
	request.OwnIncludes = false
	request.Caller.Search = graph.Search{}
	request.Edit = view.Edit
	request.TasksAreGoals = view.TasksAreGoals
	if purpose == linker.Everything {
		request.Top.Goals = nil
	}
	return o.link(request)
}

func (o opened) inspect(purpose linker.Purpose, view portable.View) (*inspection.Inspection, error) {
	linked, err := o.linkFor(purpose, view)
	if err != nil {
		return nil, err
	}
	verdict := newJudge(linked.Graph, o.args, o.where).from(linked.Goals)
	return &inspection.Inspection{
		View:       report.View{Verdict: verdict, Here: o.where.here, Root: o.where.root, SourceOf: inspection.SourceOf},
		Linked:     linked,
		Everything: purpose == linker.Everything,
		PathOf:     o.where.pathFinder(o.args),
		Cache:      o.cache,
	}, nil
}

// inspect links the goals, or without any, every target of the project.
func (q Query) inspect(goals ...string) (*inspection.Inspection, error) {
	o, err := q.open(goals...)
	if err != nil {
		return nil, err
	}
	if len(goals) == 0 {
		return o.inspect(linker.Everything, portable.View{})
	}
	return o.inspect(linker.Goals, portable.View{})
}

// inspectSettled links every target, and again while that has more commands observed. The readings that then cost time do so on every run.
func (q Query) inspectSettled() (*inspection.Inspection, error) {
	const mostRounds = 5
	for round := 1; ; round++ {
		in, err := q.inspect()
		if err != nil || round == mostRounds || !in.Linked.AwaitsTracer() {
			return in, err
		}
	}
}

// inspectTop is inspect for answers that need the top makefile.
func (q Query) inspectTop(goals ...string) (*inspection.Inspection, error) {
	in, err := q.inspect(goals...)
	if err != nil {
		return nil, err
	}
	return in, in.TopProblem()
}

// inspectSound also warns of other makefiles that are unreadable.
func (q Query) inspectSound(goals ...string) (*inspection.Inspection, error) {
	in, err := q.inspectTop(goals...)
	if err == nil {
		warn(in.Unreadable())
	}
	return in, err
}

func warn(warnings []string) {
	for _, warning := range warnings {
		complain(errors.New(warning), 0)
	}
}
