// Package commands observes what a makefile's $(shell) commands look at while make reads it.
// Their answers hold for as long as that, and the environment, are unchanged.
package commands

import (
	"encoding/hex"
	"path"
	"strings"

	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// Observation is what the commands of one reading have done.
type Observation struct {
	// Looked holds the paths that they have opened, run, stated or failed to find, and Listed the folders that they have listed.
	Looked, Listed []string
	// Asked holds the paths that make itself has looked for, as for $(wildcard).
	Asked []string
	// Touched holds the paths that they set out to change, but that need no command to run again while they keep their presence.
	Touched []string
	// Changed is a file of the project that they have left changed, or "".
	Changed string
	// Distrust is a reason that will hold next time too, or "".
	Distrust string
	// IsSpoilt says that the reading must be repeated without the tracer, as it has not run, or a command has lost its rights.
	IsSpoilt bool
	Status   int
}

// Wrapper returns the words that run a make, given by its path and then its arguments, under observation. Root is the project's.
func Wrapper(root string) []string { return []string{realmake.Self(), string(private.Observe), root} }

const mark = "\x00autorecurse-observation\x00"

// Cut takes the observation off the end of make's standard error.
func Cut(stderr string) (o Observation, rest string) {
	rest, text, _ := strings.Cut(stderr, mark)
	data, err := hex.DecodeString(text)
	if err != nil || codec.Decode(string(data), &o) != nil {
		return Observation{Distrust: "the tracer has failed", IsSpoilt: true}, rest
	}
	return o, rest
}

// Watch has seen record all that the answers follow from.
func (o *Observation) Watch(seen *observe.Observer) {
	seen.Today()
	for _, file := range o.Looked {
		if isGitIndex(file) {
			afterwards := observe.New() // the tracer has seen that it ends as it began
			afterwards.Read(file)
			seen.Adopt(afterwards.Inputs())
			continue
		}
		seen.Status(file)
		seen.Readlink(file)
	}
	for _, folder := range o.Listed {
		seen.List(folder)
	}
	for _, file := range o.Touched {
		seen.Exists(file)
	}
}

// WatchAsked has seen record the answers that make itself has got.
func (o *Observation) WatchAsked(seen *observe.Observer) {
	for _, file := range o.Asked {
		seen.Exists(file)
		seen.Readlink(file)
	}
}

// isGitIndex recognises the file that `git status` may rewrite as it was. Only its content counts.
func isGitIndex(file string) bool {
	return path.Base(file) == "index" && strings.Contains(file, "/.git/")
}
