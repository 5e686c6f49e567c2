package implicit_test

import (
	"slices"
	"strings"
	"testing"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linktest"
)

// The search needs a folder and make's built-in rules, so it is seen through the graph.
func TestWhichPatternIsFound(t *testing.T) {
	for name, c := range map[string]struct{ rules, file, want string }{
		"the first whose prerequisite exists": {"%.out: %.a ; @:\n%.out: %.b ; @:", "x.b", "x.b"},
		"a prerequisite that is a target":     {"%.out: %.a ; @:\nx.a: ; touch $@", "other", "x.a"},
		"a chain":                             {"%.out: %.mid ; @:\n%.mid: %.in ; @:", "x.in", "x.mid"},
		"a direct rule before a chain":        {"%.out: %.mid ; @:\n%.mid: %.in ; @:\n%.out: %.in ; @:", "x.in", "x.in"},
		"a suffix rule":                       {".SUFFIXES: .in .out\n.in.out: ; @:", "x.in", "x.in"},
		"through VPATH":                       {"VPATH = src\n%.out: %.in ; @:", "src/x.in", "src/x.in"},
		"no chain below a terminal rule":      {"%.out:: %.mid ; @:\n%.mid: %.in ; @:", "x.in", ""},
	} {
		t.Run(name, func(t *testing.T) {
			g := linktest.Link(t, linktest.Files{"Makefile": "all: x.out\n" + c.rules, c.file: ""})
			var got []string
			for _, e := range g.Nodes[slices.IndexFunc(g.Nodes, func(n graph.Node) bool { return n.Name == "x.out" })].Edges {
				got = append(got, g.Literal(e.To))
			}
			if strings.Join(got, " ") != c.want {
				t.Errorf("x.out needs %q, want %q", got, c.want)
			}
		})
	}
}
