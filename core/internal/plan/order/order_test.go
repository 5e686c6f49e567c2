package order_test

import (
	"testing"

	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/plan/order"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/observe"
)

func TestWhatIsBehindARecipe(t *testing.T) {
	for name, c := range map[string]struct {
		top, lib            string
		parallel, dryRun    bool
		behind, unwatchable bool
	}{
		"a later place in a serial build": {top: "all: gen/g lib/a", behind: true},
		"an earlier place":                {top: "all: lib/a gen/g"},
		"a later place under -j":          {top: "all: gen/g lib/a", parallel: true},
		"a top that forbids -j":           {top: "all: gen/g lib/a\n.NOTPARALLEL:", parallel: true, behind: true},
		"a folder that forbids -j":        {top: "all: mid/all", parallel: true, behind: true},
		"the right of a .WAIT":            {top: "all: gen/g .WAIT lib/a", parallel: true, behind: true},
		"the right of two":                {top: "all: gen/g .WAIT gen/fresh .WAIT lib/a", parallel: true, behind: true},
		"an order from above":             {top: "all: lib/a\nlib/a: | gen/g", parallel: true, behind: true},
		"an order of its own":             {top: "all: lib/a", lib: "a: | ../gen/g", parallel: true, behind: true},
		"a call into its folder":          {top: "all: call lib/a\n.PHONY: call\ncall: ; $(MAKE) -C lib", parallel: true, behind: true},
		"a fresh target":                  {top: "all: gen/fresh lib/a"},
		"a fixed message":                 {top: "all: gen/says lib/a"},
		"a serial folder's phony name":    {top: "all: mid/named", parallel: true, behind: true},
		"a dry run":                       {top: "all: gen/g lib/a", dryRun: true},
		"an unknown command":              {top: "all: gen/g lib/a", lib: "X := $(shell sh -c :)", behind: true, unwatchable: true},
		"a known command in its place":    {top: "all: gen/g lib/a", lib: "X := $(shell uname)", behind: true},
		"a known command that waits":      {top: "all: lib/a\nlib/a: | gen/g", lib: "X := $(shell which cc)", behind: true, unwatchable: true},
		"a question about the machine":    {top: "all: lib/a\nlib/a: | gen/g", lib: "X := $(shell uname)", behind: true},
	} {
		t.Run(name, func(t *testing.T) {
			g := linktest.Goal(t, linktest.Files{
				"Makefile":     c.top,
				"gen/Makefile": "g fresh: ; touch $@\nsays: ; @echo hello", "gen/fresh": "",
				"mid/Makefile": ".NOTPARALLEL:\n.PHONY: all named lib\nall: ../gen/g ../lib/a\nnamed: ../gen/g lib\nlib: ../lib/a",
				"lib/Makefile": "a: ; touch $@\n" + c.lib, "lib/a": "",
			})
			a := linktest.Node(t, g, "lib/a")
			if g.Folders[g.Nodes[a].Folder].UnknownInputs && !c.unwatchable {
				t.Skip("every command is unknown to this make")
			}
			o := order.Of(stale.Judge(g, observe.StatAll(g.Files), stale.Options{DryRun: c.dryRun}, g.Goals), c.parallel)
			_, unwatchable := o.Unwatchable(a)
			if o.IsBehind(a) != c.behind || unwatchable != c.unwatchable {
				t.Errorf("behind: %v; unwatchable: %v", o.IsBehind(a), unwatchable)
			}
		})
	}
}
