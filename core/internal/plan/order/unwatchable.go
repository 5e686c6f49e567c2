package order

import "autorecurse/core/internal/link/graph"

// This file names the folders for which files cannot show all that a recipe ahead has changed.

var unwatchable = []struct {
	name  string
	holds func(*graph.Folder, *Turn) bool
}{
	// lib/Makefile: SOURCES := $(shell ./list)
	{"a recipe runs first, and its makefile has an input that cannot be watched", func(f *graph.Folder, _ *Turn) bool {
		return f.UnknownInputs
	}},
	// Makefile:     lib/all: | install-zlib
	// lib/Makefile: LIBS := $(shell pkg-config --libs zlib)
	{"it waits for a recipe, and its makefile asks about programs or packages", func(f *graph.Folder, t *Turn) bool {
		return f.AnswersMayChange && t.Waits
	}},
	// make tag all
	// lib/Makefile: VERSION := $(shell git describe)
	{"a step runs first, and its makefile asks the repository", func(f *graph.Folder, t *Turn) bool {
		return f.AsksRepository && t.AfterStep
	}},
}

// Unwatchable reports whether only its own make can judge a nested node at its turn, and why.
func (o *Order) Unwatchable(id graph.NodeID) (why string, is bool) {
	folder := o.Nodes[id].Folder
	if folder == graph.Top || !o.IsBehind(id) {
		return "", false
	}
	for _, rule := range unwatchable {
		if rule.holds(&o.Folders[folder], &o.Turns[id]) {
			return rule.name, true
		}
	}
	return "", false
}
