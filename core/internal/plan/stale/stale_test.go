package stale_test

import (
	"testing"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/observe"
)

func TestWhyANodeIsStale(t *testing.T) {
	type files = linktest.Files
	const rule = "out: in ; cp in out"
	built := files{"Makefile": rule, "in": "", "out": ""}
	edited := files{"Makefile": rule, "in+": "", "out": ""}
	for name, c := range map[string]struct {
		files       files
		always      bool
		old, new    string
		unconfirmed graph.Finding
		want        stale.State
	}{
		"equal times":           {files: built},
		"a newer prerequisite":  {files: edited, want: due(stale.Newer)},
		"a missing file":        {files: files{"Makefile": rule, "in": ""}, want: due(stale.Missing)},
		"a missing peer":        {files: files{"Makefile": "out:\n%ut %ld: ; touch $@", "out": ""}, want: due(stale.Missing)},
		"a phony target":        {files: files{"Makefile": rule + "\n.PHONY: out", "in": "", "out": ""}, want: due(stale.Phony)},
		"a stale prerequisite":  {files: files{"Makefile": rule + "\nin: ; touch in", "out": ""}, want: due(stale.Follows)},
		"a double colon alone":  {files: files{"Makefile": "out:: ; touch out", "out": ""}, want: due(stale.Always)},
		"-B":                    {files: built, always: true, want: due(stale.Always)},
		"-W":                    {files: built, new: "in", want: due(stale.Follows)},
		"-o":                    {files: edited, old: "in"},
		"a newer order":         {files: files{"Makefile": "out: | in ; cp in out", "in+": "", "out": ""}},
		"a stale order":         {files: files{"Makefile": "out: | in ; cp in out\nin: ; touch in", "out": ""}, want: stale.State{Work: true, OwnWork: true}},
		"an empty recipe":       {files: files{"Makefile": "out: in ;", "in+": "", "out": ""}, want: stale.State{Reason: stale.Newer}},
		"a deleted link":        {files: files{"Makefile": rule + "\nin: first ; cp first in\n.INTERMEDIATE: in", "first": "", "out": ""}},
		"an edit before a link": {files: files{"Makefile": rule + "\nin: first ; cp first in\n.INTERMEDIATE: in", "first+": "", "out": ""}, want: due(stale.Newer)},
		"work in another folder": {
			files: files{"Makefile": "out: | lib/a ; touch out", "lib/Makefile": "a: ; touch a", "out": ""}, want: stale.State{Work: true},
		},
		"a witness that finds work": {files: built, unconfirmed: graph.Stale, want: due(stale.Unsure)},
		"no witness":                {files: built, unconfirmed: graph.Undecided, want: stale.State{Runs: true, Asked: true, Work: true, OwnWork: true}},
	} {
		t.Run(name, func(t *testing.T) {
			g := linktest.Goal(t, c.files)
			out := linktest.Node(t, g, "out")
			named := func(name string) map[graph.FileID]bool {
				if name == "" {
					return nil
				}
				return map[graph.FileID]bool{g.Nodes[linktest.Node(t, g, name)].File: true}
			}
			options := stale.Options{AlwaysMake: c.always, Old: named(c.old), New: named(c.new)}
			if c.unconfirmed != graph.NotTaken {
				options.Unconfirmed = map[graph.NodeID]graph.Finding{out: c.unconfirmed}
			}
			got := stale.Judge(g, observe.StatAll(g.Files), options, g.Goals).States[out]
			got.Cause = 0
			if got != c.want {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
		})
	}
}

func due(reason stale.Reason) stale.State {
	return stale.State{Reason: reason, Due: true, Runs: true, Work: true, OwnWork: true}
}

func TestWhatACallVouchesFor(t *testing.T) {
	const lib = "all: a\na: FORCE ; touch a\nother: ; touch other\nFORCE:\n"
	for name, c := range map[string]struct {
		call, more string
		runs       bool
	}{
		"the goal that it has built":      {call: "-C lib"},
		"no other goal":                   {call: "-C lib other", runs: true},
		"nothing that was built after it": {call: "-C lib", more: "a: | ../gen/g", runs: true},
		"what its goal needs":             {call: "-C lib again", more: "again: ./a ; $(MAKE) other"},
	} {
		t.Run(name, func(t *testing.T) {
			g := linktest.Goal(t, linktest.Files{
				"Makefile":     ".PHONY: first\nall: first lib/a\nfirst: ; $(MAKE) " + c.call,
				"lib/Makefile": lib + c.more, "lib/a": "", "gen/Makefile": "g: ; touch g",
			})
			verdict := stale.Judge(g, observe.StatAll(g.Files), stale.Options{}, g.Goals)
			if got := verdict.States[linktest.Node(t, g, "lib/a")].Runs; got != c.runs {
				t.Errorf("lib/a runs: %v", got)
			}
		})
	}
}
