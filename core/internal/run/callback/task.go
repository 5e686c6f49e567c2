// Package callback names the jobs that generated makefiles call the binary back for.
package callback

// Task is the first argument of such a call. Make would refuse each of them,
// so they work whatever name the binary has.
type Task string

// The tasks.
const (
	SubMake     Task = "--autorecurse-submake"
	Recheck     Task = "--autorecurse-recheck"
	Environment Task = "--autorecurse-environment"
)

// Unchanged is what Recheck prints if no watched file changed.
const Unchanged = "unchanged"
