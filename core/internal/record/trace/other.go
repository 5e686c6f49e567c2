//go:build !linux || !(amd64 || arm64)

package trace

import (
	"errors"
	"os"

	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

var errUnsupported = errors.New("observing a build needs Linux on amd64 or arm64; run this in a container or a virtual machine with that")

// Run says that this system cannot observe a build.
func Run(string, []string, environ.List, *os.File) (*Record, error) { return nil, errUnsupported }

// Serve says the same.
func Serve(private.Task, []string) error { return errUnsupported }
