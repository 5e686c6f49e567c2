package witness_test

import (
	"os"
	"testing"
	"time"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/plan/witness"
	"autorecurse/core/internal/store/observe"
)

// The shim cannot expand $(value), so only the witness knows that a.o needs hidden.h.
func TestAWitnessWatchesTheFilesThatOnlyMakeKnows(t *testing.T) {
	r, request := linktest.Project(t, linktest.Files{
		"Makefile":     "all: lib/a.o",
		"lib/Makefile": ".SECONDEXPANSION:\nH = hidden.h\n%.o: %.c $$(value H) ; touch $@",
		"lib/a.c":      "", "lib/a.o": "", "lib/hidden.h": "",
	})
	time.Sleep(50 * time.Millisecond) // the cache distrusts a file that has only just changed
	linked, err := linker.Link(r, request)
	if err != nil {
		t.Fatal(err)
	}
	g := linked.Graph
	examiner := &witness.Examiner{Reader: r, Working: func(work func() error) error { return work() }}
	confirm := func() witness.Result {
		verdict := stale.Judge(g, observe.StatAll(g.Files), stale.Options{}, g.Goals)
		return examiner.Confirm(verdict, exports.NewResolver(r, request.Top, g.Settings))
	}
	if first := confirm(); len(first.Unconfirmed) > 0 || !first.Updated || !first.FoundMore {
		t.Fatalf("the first witness gives %+v", first)
	}
	if second := confirm(); len(second.Unconfirmed) > 0 || second.Updated {
		t.Fatalf("the witness does not hold: %+v", second)
	}
	if err := os.Chtimes(request.Root+"/lib/hidden.h", time.Now(), time.Now()); err != nil {
		t.Fatal(err)
	}
	if got := confirm().Unconfirmed[linktest.Node(t, g, "lib/a.o")]; got != graph.Stale {
		t.Errorf("after an edit of the hidden file, the finding is %d", got)
	}
}
