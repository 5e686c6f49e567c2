// Package core is autorecurse's flow, from make's arguments to the real make:
//
//	arguments -> execution directory -> nested makefiles -> graph -> verdict -> plan -> rule file -> exec
//
// Each stage is a package below this one.
package core

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/run/realmake"
	"autorecurse/core/internal/sys/environ"
)

// The exit codes of the shim itself, as make and the shell use them.
const (
	statusError    = 2
	statusNotFound = 127
)

// Make acts as make would if called as name with args. On Unix it returns only
// if the real make does not take over.
func Make(name string, args []string) int {
	env := environ.List(os.Environ())
	real, returned, err := realmake.Find(name, args, env)
	if err != nil {
		return complain(err, statusNotFound)
	}
	call := call{args: args, env: env}
	if !returned {
		if call, err = prepare(real, call); err != nil {
			return conclude(err)
		}
	}
	status, err := real.Exec(call.args, call.env)
	runtime.KeepAlive(call.request)
	if err != nil {
		return complain(err, statusNotFound)
	}
	return status
}

// call is how the real make is to be run.
type call struct {
	args []string
	env  environ.List
	// request holds a lock that must last until make has started.
	request *request
}

// prepare returns the call that builds the whole graph. Whenever the shim
// cannot do its part, that is the user's own call.
func prepare(real realmake.Make, typed call) (call, error) {
	q, err := newRequest(real, typed)
	if err == nil {
		var planned call
		if planned, err = build(q); err == nil {
			return planned, nil
		}
	}
	var plain leaveToMake
	if errors.As(err, &plain) {
		debugf(typed.env, "plain make: %v", plain.reason)
		return q.plain, nil
	}
	return typed, err
}

func build(q *request) (call, error) {
	s, err := openSession(q)
	if err != nil {
		return call{}, err
	}
	g, err := s.updatedGraph()
	if err != nil {
		return call{}, err
	}
	s.announce(g)
	if g.Plain() {
		return call{}, plainBecause("the goals need nothing nested")
	}
	p := planner.New(s.judge(g, slices.Concat(g.Includes, g.Goals)), s.wasRemade(g))
	return s.callFor(p)
}

func (s *session) judge(g *graph.Graph, roots []graph.Edge) *stale.Verdict {
	has := s.flags.Has
	return stale.Judge(g, s.stats(g), stale.Options{
		AlwaysMake: has(argparse.AlwaysMake), DryRun: has(argparse.JustPrint), Question: has(argparse.Question),
		Touch: has(argparse.Touch), CheckLinks: has(argparse.CheckSymlinkTimes),
		KeepGoing: s.keepsGoing(), Parallel: s.parallel(),
		Old: s.filesNamed(g, argparse.OldFile), New: s.filesNamed(g, argparse.WhatIf),
	}, roots)
}

// leaveToMake is the error that sends a request to plain make.
type leaveToMake struct{ reason error }

func (e leaveToMake) Error() string { return e.reason.Error() }

func (e leaveToMake) Unwrap() error { return e.reason }

func plainBecause(format string, args ...any) error { return leaveToMake{fmt.Errorf(format, args...)} }

// makeFailed is the status of a make that has shown its own error.
type makeFailed int

func (e makeFailed) Error() string { return fmt.Sprintf("make ended with status %d", int(e)) }

func conclude(err error) int {
	var failed makeFailed
	if errors.As(err, &failed) {
		return realmake.Die(int(failed))
	}
	return complain(err, statusError)
}

func complain(err error, status int) int {
	fmt.Fprintf(os.Stderr, "autorecurse: %v\n", err)
	return status
}
