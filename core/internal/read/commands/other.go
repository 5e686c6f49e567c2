//go:build !linux || !(amd64 || arm64)

package commands

import (
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/tracer"
)

// Serve says that this system has no tracer.
func Serve(private.Task, []string) (status int, err error) { return 0, tracer.ErrUnsupported }
