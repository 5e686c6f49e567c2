package planner_test

import (
	"strings"
	"testing"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/observe"
)

func TestWhichTargetsShareASubMake(t *testing.T) {
	type files = linktest.Files
	for name, c := range map[string]struct {
		files files
		want  string
	}{
		"files of one folder": {files{"Makefile": "all: lib/a lib/b", "lib/Makefile": "a b: ; touch $@"}, "lib: a b"},
		"a fresh folder":      {files{"Makefile": "all: lib/a", "lib/Makefile": "a: ; touch $@", "lib/a": ""}, ""},
		"a folder after the one that it needs": {
			files{"Makefile": "all: app/app", "app/Makefile": "app: ../lib/a ; touch $@", "lib/Makefile": "a: ; touch $@"}, "lib: a; app: app",
		},
		"a folder that is needed on both sides of another": {
			files{"Makefile": "all: lib/b", "lib/Makefile": "b: ../gen/g ; touch $@\na: ; touch $@", "gen/Makefile": "g: ../lib/a ; touch $@"},
			"lib: a; gen: g; lib: b",
		},
	} {
		t.Run(name, func(t *testing.T) {
			g, err := linker.Link(linktest.Project(t, c.files))
			if err != nil {
				t.Fatal(err)
			}
			var jobs []string
			for _, b := range planner.New(stale.Judge(g.Graph, observe.StatAll(g.Files), stale.Options{Parallel: true}, g.Goals), true).Batches {
				if b.Job != nil {
					jobs = append(jobs, b.Job.Dir+": "+strings.Join(b.Job.Targets, " "))
				}
			}
			if got := strings.Join(jobs, "; "); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}
