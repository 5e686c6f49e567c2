package reader

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/read/invocation"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/realmake"
)

// Look is a run of make that the shim only looks at: a reading or a witness.
type Look struct {
	// First and Last go around the request's makefiles.
	First, Last string
	Options     []string
	Env         environ.List
	// Wrapper, if set, runs make under the tracer.
	Wrapper []string
	// Records has $(shell) go through the recorder. RunsCommands says that the makefile may have commands.
	Records, RunsCommands bool
}

// Capture runs a look in the request's folder, under its setting and for its goals.
func (r *Reader) Capture(q Request, look Look) (realmake.Output, error) {
	command, env := q.Setting.Invocation()
	if slices.Contains(look.Options, "-pq") { // -n and -t would change what -q finds
		command.Options = slices.DeleteFunc(slices.Clone(command.Options), func(o argparse.Option) bool { return o.Name == argparse.JustPrint || o.Name == argparse.Touch })
	}
	command.Goals = slices.DeleteFunc(rules.TypedGoals(q.Goals), func(goal string) bool { return strings.Contains(goal, "=") })
	if look.RunsCommands {
		r.CommandSlots <- struct{}{}
		defer func() { <-r.CommandSlots }()
	}
	if look.Records {
		env = r.withRecorder(q, env, look.Wrapper != nil)
	}
	words := command.Args()
	end := len(words) - len(command.Assignments) - len(command.Goals)
	args, env := invocation.Make{
		Dir: q.Dir, Files: slices.Concat([]string{look.First}, q.Makefiles, []string{look.Last}), Parsed: true,
		Options: slices.Concat(look.Options, words[:end-1]), Words: words[end:], Env: slices.Concat(env, look.Env),
	}.Command()
	ctx := r.Context
	if !q.Needed {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, r.Timeout)
		defer cancel()
	}
	out, err := r.Make.CaptureThrough(ctx, look.Wrapper, q.Dir, args, env, MaxDatabase)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		err = fmt.Errorf("make took over %v to read it; raise AUTORECURSE_TIMEOUT", r.Timeout)
	case errors.Is(err, realmake.ErrTooLarge):
		err = fmt.Errorf("its database is over %d MiB; split it among folders", MaxDatabase>>20)
	}
	return out, err
}
