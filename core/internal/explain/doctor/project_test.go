package doctor

import (
	"testing"

	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/observe"
)

func TestWhatACheckupFinds(t *testing.T) {
	for want, files := range map[Topic]linktest.Files{
		"project":    {"Makefile": "app: lib/a ; touch $@", "lib/Makefile": "a: ; touch $@"},
		"reach":      {"Makefile": "app: x/y/a ; touch $@", "x/y/Makefile": "a: ; touch $@"},
		"unreadable": {"Makefile": "all:", "lib/Makefile": "no rule"},
		"uncached":   {"Makefile": "X := $(shell date)"},
		"cycle":      {"Makefile": "a: lib/b ; touch $@", "lib/Makefile": "b: ../a ; touch $@"},
		"recursion":  {"Makefile": "all: ; $(MAKE) -C lib", "lib/Makefile": "a: ; touch $@"},
		"builders":   {"Makefile": "lib/a: ; touch $@", "lib/Makefile": "a: ; touch $@"},
	} {
		linked := linktest.Link(t, files)
		top := linked.Folders[graph.Top].Dir
		view := report.View{Verdict: stale.Judge(linked.Graph, observe.StatAll(linked.Files), stale.Options{}, linked.Goals), Here: top, Root: top}
		if got := Project(view, linked); len(got) != 1 || got[0].Topic != want {
			t.Errorf("want one finding on %s, got %+v", want, got)
		}
	}
}
