package database

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/realmake"
)

const searched = "#  Implicit rule search has not been done.\n"

const sample = "GNU Make 4.4.1\nReading makefile 'Makefile'...\nReading makefile 'it's.d' (search path) (don't care) (no ~ expansion)...\n" +
	"# Files\n\nfake: from-info\n" + searched + StartMark + "\n" +
	"# makefile (from 'Makefile', line 1)\ndefine FAKE\n\n# Pattern-specific Variable Values\n\n# Files\nendef\n" +
	"# makefile\n.DEFAULT_GOAL := out\n# makefile (from 'Makefile', line 9)\nLATE = c.h\n" +
	"\n# Pattern-specific Variable Values\n\n" + PatternMark + " :\n# makefile\n# autorecurse.mark := 1\n" +
	"\n# Directories\n\n# src (device 1, inode 2): 3 files, no impossibilities.\n# gone: could not be stat'd.\n" +
	"\n# Implicit Rules\n\n%.o: %.c | dir\n#  recipe to execute (built-in):\n\tcc\n\n# 1 implicit rules\n# Files\n\n" +
	"# makefile (from 'Makefile', line 5)\nout: X = a:b\nout: my src.c x:y | dir\n" + searched + "#  recipe to execute (from 'Makefile', line 6):\n\techo \\\nfake: 1\n\n" +
	"# Not a target:\nmy src.c:\n" + searched + "\n# Not a target:\nx:y:\n" + searched + "\n# Not a target:\ndir:\n" + searched +
	"\n.SECONDEXPANSION:\n" + searched + "\nlate: $(LATE) $@.in $(shell ls)\n#  Phony target (prerequisite of .PHONY).\n" + searched +
	"\n# VPATH Search Paths\n\nvpath %.c src\n"

func TestParse(t *testing.T) {
	d, err := Parse(sample, realmake.V404, expand.Scope{})
	if err != nil {
		t.Fatal(err)
	}
	want := rules.Set{
		Rules: []rules.Rule{
			{Name: "late", Prereqs: []rules.Prereq{{Name: "c.h"}, {Name: "late.in"}}, Declared: true, Phony: true},
			{
				Name: "out", Prereqs: []rules.Prereq{{Name: "my src.c"}, {Name: "x:y"}, {Name: "dir", OrderOnly: true}}, Declared: true,
				Recipe: rules.Recipe{Origin: rules.Written, Position: makefile.Position{File: "Makefile", Line: 6}, Lines: []string{"echo \\\nfake: 1"}},
			},
		},
		Patterns:    []rules.Pattern{{Targets: []string{"%.o"}, Prereqs: []rules.Prereq{{Name: "%.c"}, {Name: "dir", OrderOnly: true}}, Recipe: rules.Recipe{Origin: rules.Builtin}}},
		VPaths:      []rules.VPath{{Pattern: "%.c", Dirs: []string{"src"}}},
		Makefiles:   []rules.Makefile{{Name: "Makefile"}, {Name: "it's.d", Optional: true}},
		DefaultGoal: "out", Scoped: true, WithVariables: []string{"out"}, ExpandsTwice: true,
	}
	if diff := cmp.Diff(want, d.Set) + cmp.Diff([]string{"src", "gone"}, d.Listed); diff != "" {
		t.Error(diff)
	}
}

// FuzzParse checks that any output is refused or gives rules that survive the cache.
func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add(sample[:len(sample)/2])
	f.Fuzz(func(t *testing.T, output string) {
		d, err := Parse(output, realmake.V404, expand.Scope{})
		if err != nil {
			return
		}
		var loaded rules.Set
		stored := string(codec.Encode(&d.Set))
		if err := codec.Decode(stored, &loaded); err != nil || string(codec.Encode(&loaded)) != stored {
			t.Fatalf("the rules change in the cache: %v", err)
		}
	})
}
