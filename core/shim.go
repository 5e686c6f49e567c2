// Package core is autorecurse's flow, from make's arguments to the real make:
//
//	arguments -> locate -> read -> link -> judge -> order -> plan -> write -> exec
//
// Start at prepare in shim.go. The stages are the folders below core/internal.
package core

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"

	"golang.org/x/term"

	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/crash"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/realmake"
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
	real, returned, err := realmake.Find(nameForRecipes(name, env), args, env)
	if err != nil {
		return complain(err, statusNotFound)
	}
	next := call{args: args, env: env}
	if !returned {
		next, err = prepareOrFallBack(real, next)
	}
	if err != nil {
		return conclude(err)
	}
	return next.finish(real)
}

// prepareOrFallBack is prepare. After a panic in any goroutine, plain make takes over.
func prepareOrFallBack(real realmake.Make, typed call) (call, error) {
	crash.FallBackTo(func(cause string) {
		complain(fmt.Errorf("plain make runs, and builds nothing nested: the shim has failed (%s); please report this", cause), 0)
		os.Exit(typed.finish(real))
	})
	defer crash.FallBackTo(nil)
	defer crash.Recover()
	return prepare(real, typed)
}

// call is how the real make is to be run.
type call struct {
	args []string
	env  environ.List
	// rewrite, if set, is applied to make's errors. Make then runs as a child.
	rewrite func(string) string
	// after, if set, gets make's status. Make then runs as a child too.
	after func(status int)
	// hold is a lock that must last until make has started.
	hold func()
}

// finish hands over to make, and returns the exit code where it cannot be replaced by make.
func (c call) finish(real realmake.Make) int {
	defer runtime.KeepAlive(c.hold)
	status, err := c.run(real)
	if err != nil {
		return complain(err, statusNotFound)
	}
	if c.after != nil {
		c.after(status)
	}
	return realmake.Die(status)
}

func (c call) run(real realmake.Make) (status int, err error) {
	switch {
	case c.rewrite != nil:
		return real.RunRewriting("", c.args, c.env, c.rewrite)
	case c.after != nil:
		return real.Run("", c.args, c.env)
	}
	return real.Exec(c.args, c.env)
}

// prepare returns the call that builds the whole graph. Whenever the shim
// cannot do its part, that is the user's own call.
func prepare(real realmake.Make, typed call) (call, error) {
	if at := slices.IndexFunc(typed.args, cache.GoalsFile.Is); at >= 0 {
		submake.RestoreGoalsFile(typed.env, typed.args[at])
	}
	if slices.ContainsFunc(typed.args, isLostUpdateFile) {
		return typed, makeEnded(0)
	}
	args, err := parseArguments(typed)
	if err != nil {
		return orPlain(args, err)
	}
	args, where, err := locate(args)
	if args.misspelled != nil { // locating may have respelled the arguments
		args.call = typed
	}
	if err == nil {
		err = where.needsShim(args)
	}
	if err != nil {
		return orPlain(args, err)
	}
	if args.misspelled != nil {
		return orPlain(args, leaveOptionToMake(real, args))
	}
	tools, err := openTools(real, args, where)
	if tools == nil {
		err = givenUp(err)
	}
	if err != nil {
		return orPlain(args, err)
	}
	plain := tools.keepInFront(args)
	args, where, err = tools.supplyMakefile(plain, where)
	if !where.lacksMakefile {
		plain = args
	}
	if err != nil {
		return orPlain(plain, err)
	}
	plan, settings, err := tools.settle(args, where)
	plain.env = withSearch(plain.env, where.root, tools.search)
	args.env = withSearch(args.env, where.root, tools.search)
	hasCopiedFragments := where.tree != nil && where.tree.HasCopies()
	if hasCopiedFragments && (tools.topIsBroken || !term.IsTerminal(int(os.Stderr.Fd()))) {
		plain.rewrite = tools.cache.WithPublishedNames
		args.rewrite = tools.cache.WithPublishedNames
	}
	if err != nil {
		return orPlain(plain, err)
	}
	planned, err := tools.write(plan, settings, args, where)
	if err != nil {
		return orPlain(plain, err)
	}
	return tools.namingFailures(planned, plan, args, where), nil
}

// isLostUpdateFile recognises the restart of a make that has remade makefiles while the cache was deleted. Its work is done.
func isLostUpdateFile(arg string) bool { return cache.UpdateFile.Is(arg) && !observe.Exists(arg) }

// leaveOptionToMake says that nothing nested is built, unless make refuses the option too.
func leaveOptionToMake(real realmake.Make, args arguments) error {
	ctx, cancel := context.WithTimeout(context.Background(), defaultTimeout)
	defer cancel()
	if out, err := real.Capture(ctx, "", append([]string{"--version"}, args.args...), args.env, 1<<20); err == nil && out.Status == 0 {
		return givenUp(fmt.Errorf("%w; leave it out", args.misspelled))
	}
	return leaveToMake{args.misspelled}
}

// givenUp leaves a call to plain make although it may need something nested, and says so.
func givenUp(err error) error {
	complain(fmt.Errorf("plain make runs, and builds nothing nested: %w", err), 0)
	return leaveToMake{err}
}

// orPlain turns the error that leaves a call to plain make into that call.
func orPlain(args arguments, err error) (call, error) {
	var plain leaveToMake
	if !errors.As(err, &plain) {
		return args.call, err
	}
	debugf(args.env, "plain make: %v", plain.reason)
	return args.call, nil
}

// leaveToMake is the error that sends a request to plain make.
type leaveToMake struct{ reason error }

func (e leaveToMake) Error() string { return e.reason.Error() }

func (e leaveToMake) Unwrap() error { return e.reason }

func plainBecause(format string, args ...any) error { return leaveToMake{fmt.Errorf(format, args...)} }

// makeEnded is the status of a make that has said all there is to say.
type makeEnded int

func (e makeEnded) Error() string { return fmt.Sprintf("make ended with status %d", int(e)) }

func conclude(err error) int {
	var ended makeEnded
	if errors.As(err, &ended) {
		return realmake.Die(int(ended))
	}
	return complain(err, statusError)
}

func complain(err error, status int) int {
	fmt.Fprintf(os.Stderr, "autorecurse: %v\n", err)
	return status
}
