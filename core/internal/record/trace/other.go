//go:build !linux || !(amd64 || arm64)

package trace

import (
	"os"

	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/tracer"
)

// Run says that this system cannot observe a build.
func Run(string, []string, environ.List, *os.File) (*Record, error) {
	return nil, tracer.ErrUnsupported
}

// Serve says the same.
func Serve([]string) error { return tracer.ErrUnsupported }
