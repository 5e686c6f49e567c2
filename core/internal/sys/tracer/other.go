//go:build !linux || !(amd64 || arm64)

package tracer

import (
	"errors"
	"os"

	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

// IsSupported says whether this system has a tracer.
const IsSupported = false

// ErrUnsupported is the error of a system without one.
var ErrUnsupported = errors.New("observing a build needs Linux on amd64 or arm64; run this in a container or a virtual machine with that")

// Run says that this system has no tracer.
func Run(private.Task, []string, environ.List, *os.File) ([]byte, error) { return nil, ErrUnsupported }

// ExecFiltered says the same.
func ExecFiltered([]string) error { return ErrUnsupported }
