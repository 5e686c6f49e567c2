package planner_test

import (
	"strings"
	"testing"

	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/observe"
)

func plan(t *testing.T, files linktest.Files, flags string) *planner.Plan {
	t.Helper()
	g := linktest.Goal(t, files)
	options := planner.Options{Parallel: strings.Contains(flags, "j"), KeepGoing: strings.Contains(flags, "k")}
	return planner.New(stale.Judge(g, observe.StatAll(g.Files), stale.Options{}, g.Goals), options)
}

func TestWhichTargetsShareASubMake(t *testing.T) {
	const files = "a b: ; touch $@\n"
	const server = ".PHONY: serve\nserve: ; ./serve\n"
	const user = "app: lib/a ; touch $@\n"
	for name, c := range map[string]struct{ top, lib, gen, flags, want, why string }{
		"files of one folder":       {top: "all: lib/a lib/b", want: "lib: a b"},
		"a fresh folder":            {top: "all: lib/fresh", lib: "fresh: ; touch $@"},
		"files that may swap":       {top: "all: lib/a gen/g lib/b", want: "lib: a b; gen: g"},
		"what a folder needs":       {top: "all: lib/a", lib: "a: ../gen/g", want: "gen: g; lib: a"},
		"a cycle of folders":        {top: "all: lib/b", lib: "b: ../gen/g", gen: "g: ../lib/a", want: "lib: a; gen: g; lib: b", why: "it needs a folder"},
		"a .WAIT":                   {top: "all: lib/a .WAIT lib/b", flags: "j", want: "lib: a; lib: b", why: "a .WAIT"},
		"a step between":            {top: "all: lib/a step lib/b\n.PHONY: step\nstep: ; ./step", want: "lib: a; lib: b", why: "a serial build"},
		"a side output between":     {top: "all: lib/a gen/g lib/b", lib: "b: ../gen/side", want: "lib: a; gen: g; lib: b", why: "a serial build"},
		"a user of its side output": {top: "all: lib/a lib/b", lib: "b: ../gen/g", gen: "g: ../lib/fresh", want: "lib: a; gen: g; lib: b", why: "a serial build"},
		"other variables":           {top: "all: lib/a lib/b\nlib/b: export X = 1", want: "lib: a; lib: b", why: "it gets other variables"},
		"a name in an export":       {top: "all: lib/a lib/b\nlib/a lib/b: export X = $@", want: "lib: a; lib: b", why: "it gets other variables"},
		"a failure under -k":        {top: "all: lib/a lib/b", lib: "b: ../gen/g", flags: "k", want: "lib: a; gen: g; lib: b", why: "under -k, a failure"},
		"work beside a failure":     {top: "all: lib/b", lib: "b: a ../gen/g", flags: "k", want: "lib: a; gen: g; lib: b", why: "under -k, it can be built"},
		"a server":                  {top: "all: app lib/serve\n" + user, lib: server, flags: "j", want: "lib: a; lib: serve", why: "a step that may never end would"},
		"a server's own work":       {top: "all: lib/serve app\napp: lib/b ; touch $@", lib: server + "serve b: a", flags: "j", want: "lib: a; lib: serve; lib: b", why: "a step that may never end needs"},
		"a goal's variables":        {top: "all: lib/serve app\n" + user, lib: server + "serve: F = g\nserve: a", flags: "j", want: "lib: serve a"},
		"work ahead of a folder": {
			top: "all: lib/all", lib: ".PHONY: all\nall: a ../gen/g", want: "lib: a; gen: g", why: "its makefile puts it ahead",
		},
		"an order from above": {top: "all: lib/b\nlib/b: | lib/a", lib: ".PHONY: a", want: "lib: a; lib: b", why: "another makefile puts it ahead"},
	} {
		t.Run(name, func(t *testing.T) {
			p := plan(t, linktest.Files{
				"Makefile":     c.top,
				"lib/Makefile": files + c.lib, "lib/fresh": "",
				"gen/Makefile": "g: ; touch $@\n" + c.gen, "gen/side": "",
			}, c.flags)
			var jobs, reasons []string
			for _, s := range p.SubMakes {
				if s.Job != nil && s.Check == nil {
					jobs = append(jobs, s.Job.What.Dir+": "+strings.Join(s.Job.What.Targets, " "))
				}
			}
			for _, split := range p.Splits {
				reasons = append(reasons, split.Why)
			}
			got, why := strings.Join(jobs, "; "), strings.Join(reasons, "; ")
			if got != c.want || !strings.HasPrefix(why, c.why) || (why == "") != (c.why == "") {
				t.Errorf("got %q, as %q; want %q, as %q", got, why, c.want, c.why)
			}
		})
	}
}

func TestWhichFreshFoldersShareACheck(t *testing.T) {
	for top, want := range map[string]string{
		"all: x/a y/a gen/g":                      "",
		"all: gen/g x/a y/a":                      "x y",
		"all: gen/g x/a own y/a\nown: ; touch $@": "x; y",
		"all: gen/g x/a gen/needs-y":              "x; y",
		"all: gen/g .WAIT x/a .WAIT y/a":          "x y",
	} {
		flags := ""
		if strings.Contains(top, ".WAIT") {
			flags = "j"
		}
		const fresh = "a: ; touch $@"
		p := plan(t, linktest.Files{"Makefile": top, "gen/Makefile": "g: ; touch $@\nneeds-y: ../y/a ; touch $@", "x/Makefile": fresh, "x/a": "", "y/Makefile": fresh, "y/a": ""}, flags)
		var checks []string
		for _, check := range p.Checks {
			var dirs []string
			for _, s := range check.SubMakes {
				dirs = append(dirs, s.Job.What.Dir)
			}
			checks = append(checks, strings.Join(dirs, " "))
		}
		if got := strings.Join(checks, "; "); got != want {
			t.Errorf("%s: got %q, want %q", top, got, want)
		}
	}
}
