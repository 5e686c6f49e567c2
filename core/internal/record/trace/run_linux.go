//go:build amd64 || arm64

package trace

import (
	"errors"
	"fmt"
	"strconv"

	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
	"autorecurse/core/internal/sys/tracer"
)

// Run builds through the shim, and returns the record.
func Run(q Request) (*Record, error) {
	args := append([]string{q.Root, q.RealMake, strconv.FormatBool(q.SeesTests)}, q.Args...)
	report, err := tracer.Run(private.Tracer, args, q.Env, q.Stdout)
	if err != nil {
		return nil, err
	}
	record := &Record{}
	if codec.Decode(string(report), record) != nil {
		return nil, errors.New("the tracer was killed, and the build with it; run this again")
	}
	if record.Problem != "" {
		return nil, fmt.Errorf("cannot observe the build: %s; allow ptrace and seccomp (in a container, --cap-add SYS_PTRACE), and run this under no other tracer", record.Problem)
	}
	return record, nil
}

// Serve is the tracer of a build.
func Serve(args []string) error {
	if len(args) < 4 {
		return errors.New("this task is only for the shim")
	}
	descriptor := args[0]
	q := Request{Root: args[1], RealMake: args[2], SeesTests: args[3] == "true"}
	build := tracer.Command{Path: realmake.Self(), Args: append([]string{"make", string(private.AsMake)}, args[4:]...)}
	tracer.Serve(descriptor, build, newRecorder(q))
	return nil
}
