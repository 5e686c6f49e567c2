//go:build amd64 || arm64

package trace

import (
	"errors"
	"fmt"
	"os"

	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
	"autorecurse/core/internal/sys/tracer"
)

// Run builds through the shim with make's arguments, and observes the files below root.
func Run(root string, args []string, env environ.List, stdout *os.File) (*Record, error) {
	report, err := tracer.Run(private.Tracer, append([]string{root}, args...), env, stdout)
	if err != nil {
		return nil, err
	}
	record := &Record{}
	if codec.Decode(string(report), record) != nil {
		return nil, errors.New("the tracer was killed before the build ended; run this again")
	}
	if record.Problem != "" {
		return nil, fmt.Errorf("cannot observe the build: %s; allow ptrace and seccomp (in a container, --cap-add SYS_PTRACE), and run this under no other tracer", record.Problem)
	}
	return record, nil
}

// Serve is the tracer of a build.
func Serve(args []string) error {
	descriptor, root := args[0], args[1]
	build := tracer.Command{Path: realmake.Self(), Args: append([]string{"make", string(private.AsMake)}, args[2:]...)}
	tracer.Serve(descriptor, build, newRecorder(root))
	return nil
}
