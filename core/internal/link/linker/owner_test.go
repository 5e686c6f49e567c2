package linker_test

import (
	"slices"
	"strings"
	"testing"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/sys/digest"
)

func TestWhoBuildsAName(t *testing.T) {
	type files = linktest.Files
	const asks, builds = "app: lib/x.a ; @:", "x.a: ; touch $@"
	for _, c := range []struct {
		files    files
		underWay string
		want     string
	}{
		{files: files{"Makefile": asks + "\nlib/x.a: ; touch $@", "lib/Makefile": builds}, want: "Makefile keeps lib/x.a, as the asker has its own recipe"},
		{files: files{"Makefile": asks + "\nlib/x.a: lib\n.PHONY: lib\nlib: ; $(MAKE) -C lib", "lib/Makefile": builds}, want: "Makefile keeps lib/x.a, as the asker waits for its own call"},
		{files: files{"Makefile": asks, "lib/Makefile": builds}, underWay: "lib/x.a", want: "Makefile keeps lib/x.a, as a make above this one is building it"},
		{
			files: files{"Makefile": "all: app/app\nlib/x.a: ; $(MAKE) -C lib", "app/Makefile": "app: ../lib/x.a ; touch $@", "lib/Makefile": builds},
			want:  "Makefile builds lib/x.a, as the top has a hand-written call for it",
		},
		{files: files{"Makefile": asks, "lib/Makefile": builds}, want: "lib/Makefile builds lib/x.a, as the nearest makefile on its path has a rule: a written rule"},
		{files: files{"Makefile": asks + "\n%.a: ;", "lib/Makefile": builds}, want: "lib/Makefile builds lib/x.a, as the nearest"},
		{files: files{"Makefile": asks, "lib/Makefile": "x.a: ; $(MAKE) -f real.mk", "lib/x.a": ""}, want: "lib/Makefile builds lib/x.a, as the nearest makefile on"},
		{
			files: files{"Makefile": "all: bin/tool", "src/Makefile": "../bin/tool: ; touch $@", "bin/tool.o": ""},
			want:  "src/Makefile builds bin/tool, as another makefile builds it from outside",
		},
		{files: files{"Makefile": asks, "src/Makefile": "../lib/x.a: ; touch $@"}, want: "src/Makefile builds lib/x.a, as another makefile builds it from outside"},
		{files: files{"Makefile": "all: lib/all", "lib/Makefile": "all: x.a\n" + builds}, want: "lib/Makefile builds lib/all, as the makefile of its folder names it as a target"},
		{
			files: files{"Makefile": "all: doc/book.pdf", "doc/Makefile": "%.pdf: %/*.tex ; touch $@", "doc/book.pdf": ""},
			want:  "doc/Makefile builds doc/book.pdf, as only the makefile of its folder can tell",
		},
	} {
		t.Run(c.want, func(t *testing.T) {
			r, request := linktest.Project(t, c.files)
			var lines []string
			request.Explain = func(line string) { lines = append(lines, line) }
			if c.underWay != "" {
				request.Caller.InProgress = []digest.Sum{digest.Of(request.Root + "/" + c.underWay)}
			}
			if _, err := linker.Link(r, request); err != nil {
				t.Fatal(err)
			}
			if !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, c.want) }) {
				t.Errorf("the linker said %q", lines)
			}
		})
	}
}
