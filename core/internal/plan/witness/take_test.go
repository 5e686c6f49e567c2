package witness

import (
	"testing"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/read/database"
)

func TestWhatMakesWalkProves(t *testing.T) {
	built := []database.Considered{{Name: "out", HasRecipe: true}, {Name: "in"}}
	due := func(name string) map[string]bool { return map[string]bool{name: true} }
	for name, c := range map[string]struct {
		inquiry database.Inquiry
		status  int
		want    graph.Finding
	}{
		"nothing is due":                   {database.Inquiry{Considered: built}, 0, graph.NothingToDo},
		"a recipe is due":                  {database.Inquiry{Considered: built, Due: due("out")}, 1, graph.Stale},
		"a recipe has expanded to nothing": {database.Inquiry{Considered: built, Due: due("out")}, 0, graph.Undecided},
		"a file without a recipe is due":   {database.Inquiry{Considered: built, Due: due("in")}, 0, graph.NothingToDo},
		"make has an error":                {database.Inquiry{Considered: built}, 2, graph.Undecided},
		"make searches for a library":      {database.Inquiry{Considered: []database.Considered{{Name: "-lz"}}}, 0, graph.Undecided},
	} {
		if got, why := judge(&stale.Verdict{}, c.inquiry, c.status, known{}, nil); got != c.want {
			t.Errorf("%s: got %d (%s), want %d", name, got, why, c.want)
		}
	}
}
