package consult_test

import (
	"slices"
	"strings"
	"testing"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/link/linktest"
)

func TestWhichMakefilesAreRead(t *testing.T) {
	const asks, calls = "app: lib/x.a ; @:", "\nother: ; $(MAKE) -C doc"
	for want, files := range map[string]linktest.Files{
		"lib/Makefile is consulted for lib/x.a, as it is the nearest":            {"Makefile": asks, "lib/Makefile": ""},
		"lib/Makefile is not consulted for lib/x.a, as it is a part":             {"Makefile": asks + "\ninclude lib/Makefile", "lib/Makefile": ""},
		"lib/Makefile is not consulted for lib/x.a, as a hand-written call":      {"Makefile": "app: lib/x.a ; $(MAKE) -C lib A=1", "lib/Makefile": ""},
		"lib/Makefile is not consulted for lib/a/x, as its text has no target":   {"Makefile": "app: lib/a/x", "lib/Makefile": "y:", "lib/a/Makefile": ""},
		"lib/Makefile is consulted for lib/a/x, as its text may have a target":   {"Makefile": "app: lib/a/x", "lib/Makefile": "a/x:", "lib/a/Makefile": ""},
		"src/Makefile is consulted for lib/x.a, as its text spells":              {"Makefile": asks + calls, "src/Makefile": "../lib/x.a: ; touch $@"},
		"src/Makefile is not consulted for lib/x.a, as it is no part of this re": {"Makefile": asks, "src/Makefile": "-include a.mk", "src/.git": ""},
	} {
		r, request := linktest.Project(t, files)
		var lines []string
		request.Explain = func(line string) { lines = append(lines, line) }
		if _, err := linker.Link(r, request); err != nil {
			t.Fatal(err)
		}
		if !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, want) }) {
			t.Errorf("want %q, got %q", want, lines)
		}
	}
}
