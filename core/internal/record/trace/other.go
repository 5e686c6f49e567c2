//go:build !linux || !(amd64 || arm64)

package trace

import "autorecurse/core/internal/sys/tracer"

// Run says that this system cannot observe a build.
func Run(Request) (*Record, error) { return nil, tracer.ErrUnsupported }

// Serve says the same.
func Serve([]string) error { return tracer.ErrUnsupported }
