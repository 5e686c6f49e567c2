// Package linktest links small projects for the tests of the linker and of the stages after it.
package linktest

import (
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
	for name, text := range files {
		check(os.MkdirAll(path.Dir(path.Join(top, name)), 0o777))
		check(os.WriteFile(path.Join(top, name), []byte(strings.ReplaceAll(text, "\n>", "\n\t")+"\n"), 0o666))
	}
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
