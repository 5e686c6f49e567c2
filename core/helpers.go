package core

import (
	"fmt"
	"os"
	"slices"

	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/read/commands"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
	"autorecurse/core/internal/sys/tracer"
)

// Dispatch runs the binary as make if it is named like one, and as a helper if
// a generated makefile calls it. For any other command line, handled is false.
func Dispatch(argv []string) (status int, handled bool) {
	if len(argv) > 1 {
		switch private.Task(argv[1]) {
		case private.SubMake:
			return runSubMake(argv[2:]), true
		case private.AsMake:
			return Make("make", argv[2:]), true
		case private.Recheck:
			if callback.ParseSpan(argv[2:]).Check() == callback.Unchanged {
				fmt.Println(private.Unchanged)
			}
			return 0, true
		case private.Tracer:
			return statusOf(0, trace.Serve(argv[2:])), true
		case private.Traced:
			return statusOf(0, tracer.ExecFiltered(argv[2:])), true
		case private.Observe, private.Observer:
			return statusOf(commands.Serve(private.Task(argv[1]), argv[2:])), true
		case private.Environment:
			reader.PrintEnvironment(os.Stdout)
			return 0, true
		}
	}
	if len(argv) > 0 && slices.Contains([]string{"make", "gmake", "mingw32-make"}, realmake.ProgramName(argv[0])) {
		return Make(argv[0], argv[1:]), true
	}
	return 0, false
}

func runSubMake(args []string) int {
	env := environ.List(os.Environ())
	limit, _ := timeout(env) // the shim has reported a bad value
	return statusOf(submake.RunJob(args, env, limit))
}

func statusOf(status int, err error) int {
	if err != nil {
		return complain(err, statusError)
	}
	return realmake.Die(status)
}
