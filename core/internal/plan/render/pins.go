package render

import (
	"strings"

	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/syntax/maketext"
)

// This file gives a make what the shim's reading saw, and its own reading may not.

// FirstPins returns the file that the top make reads ahead of its makefiles, so that the pinned steps come first.
func FirstPins(pins callback.Pins, path string) (string, error) {
	var f maketext.File
	f.Hidden(path, func() { pinFirst(&f, pins, path) })
	return f.String(), f.Err
}

// LastPins returns the file that a sub-make reads last, so that the order of prerequisites stays the makefile's.
func LastPins(pins callback.Pins, path string) (string, error) {
	var f maketext.File
	f.Hidden(path, func() { pinLast(&f, pins) })
	return f.String(), f.Err
}

// pinFirst writes into the file at path. Make builds that file's prerequisites along with the makefiles.
func pinFirst(f *maketext.File, pins callback.Pins, path string) {
	pinEach(f, pins.First)
	for _, step := range pins.Ahead {
		pinEach(f, []callback.Edge{{Target: path, Prereq: step}})
	}
}

func pinLast(f *maketext.File, pins callback.Pins) {
	pinEach(f, pins.Forcing)
	for _, name := range pins.Phony {
		f.Phony(name)
	}
}

// pinEach leaves out a name that make cannot express, as the makefile then has its own way to.
func pinEach(f *maketext.File, edges []callback.Edge) {
	for _, e := range edges {
		_, err := maketext.Target(e.Target + e.Prereq)
		if err == nil && !strings.ContainsAny(e.Target, "([") {
			f.Line("%s : %s\n%s :", f.Target(e.Target), f.Prereq(e.Prereq), f.Target(e.Prereq))
		}
	}
}
