// Package shellcall records the commands that a makefile runs while it is read.
// A later run checks those that are known to be harmless. Only make runs any other.
package shellcall

import (
	"autorecurse/core/internal/sys/digest"
)

// Reach says how far one answer of a command holds. A smaller reach is safer.
type Reach uint8

// The reaches.
const (
	// Unknown is for any command that is not known to be harmless. Make reads its makefile again.
	Unknown Reach = iota
	// Folder is for a harmless command under a search path with a relative entry.
	Folder
	// Repository is for a harmless command that answers alike within a checkout.
	Repository
	// Build is for a harmless command that answers alike everywhere.
	Build
	// Files is for a command whose answer follows from files that can be watched. It need not run.
	Files
)

// Call is a harmless command with the digest of its answer.
type Call struct {
	Shell, Text string
	Reach       Reach
	// Within is the folder or the repository that the answer holds for.
	Within string
	Answer digest.Sum
}

// Answer is what make gets from a command.
type Answer struct {
	Output string
	Status int
}

// Sum is what the cache keeps of an answer.
func (a Answer) Sum() digest.Sum { return digest.Of(a.Output).AddNumber(uint64(a.Status)) }
