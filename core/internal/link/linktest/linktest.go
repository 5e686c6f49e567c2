// Package linktest links small projects for the tests of the linker and of the stages after it.
package linktest

import (
	"errors"
	"os"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/adrg/xdg"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/realmake"
)

// Files holds a project's texts by name.
type Files map[string]string

// Write puts the files below a folder. A ">" at the start of a line stands for a tab. All get the
// same time in the past, but a name that ends in "+" gets a later one, without that sign.
func (files Files) Write(t *testing.T, top string) {
	t.Helper()
	for name, text := range files {
		name, isNewer := strings.CutSuffix(name, "+")
		file := path.Join(top, name)
		at := time.Unix(1e9, 0)
		if isNewer {
			at = at.Add(time.Hour)
		}
		err := errors.Join(
			os.MkdirAll(path.Dir(file), 0o777),
			os.WriteFile(file, []byte(strings.ReplaceAll(text, "\n>", "\n\t")+"\n"), 0o777),
			os.Chtimes(file, at, at),
		)
		if err != nil {
			t.Fatal(err)
		}
	}
}

// Project writes the files, and returns a reader and the request for the default goal of the top.
func Project(t *testing.T, files Files) (*reader.Reader, linker.Request) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	top, err := observe.PhysicalDir(t.TempDir())
	check(err)
	files.Write(t, top)
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	xdg.Reload()
	store, err := cache.Open()
	check(err)
	env := environ.List{"PATH=" + os.Getenv("PATH"), "AUTORECURSE_MAKE=" + os.Getenv("AUTORECURSE_TEST_MAKE")}
	real, _, err := realmake.Find("make", nil, env)
	check(err)
	probe, err := store.PublishText(cache.ProbeFile, realmake.NameProbe)
	check(err)
	r := &reader.Reader{Make: real, Cache: store, Timeout: time.Minute, Version: real.Identify(env, time.Minute, probe).Version, CommandSlots: make(chan struct{}, 1)}
	r.Context, r.Report = t.Context(), func(string, bool) {}
	request := reader.Request{Dir: top, Makefiles: []string{"Makefile"}, Setting: reader.NewSetting(env, argparse.Command{}), Needed: true}
	none := func(string, digest.Sum) []graph.ExtraPrereq { return nil }
	return r, linker.Request{Root: top, Source: top + "/Makefile", Top: request, Purpose: linker.Goals, ExtraPrereqs: none}
}

// Link links every target of the project.
func Link(t *testing.T, files Files) linker.Result {
	t.Helper()
	r, request := Project(t, files)
	request.Purpose = linker.Everything
	result, err := linker.Link(r, request)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Goal links the top's default goal.
func Goal(t *testing.T, files Files) *graph.Graph {
	t.Helper()
	result, err := linker.Link(Project(t, files))
	if err != nil {
		t.Fatal(err)
	}
	return result.Graph
}

// Node returns the node that has a rule for a name from the top, or else the first with that name.
func Node(t *testing.T, g *graph.Graph, name string) graph.NodeID {
	t.Helper()
	var found []graph.NodeID
	for i := range g.Nodes {
		id := graph.NodeID(i)
		if g.Literal(id) == name && g.Nodes[id].Is(graph.Recipe) {
			return id
		}
		if g.Literal(id) == name {
			found = append(found, id)
		}
	}
	if len(found) == 0 {
		t.Fatalf("the graph lacks %s", name)
	}
	return found[0]
}
