package report

import (
	"slices"
	"testing"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/observe"
)

func viewOf(t *testing.T, files linktest.Files) View {
	g := linktest.Link(t, files).Graph
	top := g.Folders[graph.Top].Dir
	source := func(folder *graph.Folder, _ string) string { return folder.Source }
	return View{stale.Judge(g, observe.StatAll(g.Files), stale.Options{}, g.Goals), top, top, source}
}

var twoFolders = linktest.Files{"Makefile": "app: lib/a ; touch $@\nbook: ; touch $@", "lib/Makefile": "a: a.c ; touch $@", "lib/a.c": ""}

func TestAChangeReachesOnlyItsDependents(t *testing.T) {
	v := viewOf(t, twoFolders)
	_, selected := v.Touched(Change{Files: map[string]bool{v.Root + "/lib/a.c": true}}, nil)
	var got []string
	for _, id := range selected {
		got = append(got, v.name(id))
	}
	if !slices.Equal(got, []string{"lib/a", "app"}) {
		t.Errorf("got %q", got)
	}
}

func TestTheOverviewHasOneArrowBetweenTwoFolders(t *testing.T) {
	if got := viewOf(t, twoFolders).Picture().ByFolder().Edges; !slices.Equal(got, []Arrow{{From: ".", To: "lib"}}) {
		t.Errorf("got %+v", got)
	}
}
