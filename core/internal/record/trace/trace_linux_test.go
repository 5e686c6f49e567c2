//go:build amd64 || arm64

package trace_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"autorecurse/core"
	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
)

// The tracer starts this binary again, as itself and as the shim.
func TestMain(m *testing.M) {
	if status, handled := core.Dispatch(os.Args); handled {
		os.Exit(status)
	}
	os.Exit(m.Run())
}

func TestWhatARecipeIsSeenToDo(t *testing.T) {
	names := map[trace.How]string{trace.Read: "read", trace.Passed: "passed", trace.Wrote: "wrote", trace.Added: "added", trace.Made: "made", trace.Ensured: "ensured"}
	for recipe, want := range map[string]string{
		"cat in >out":           "read in, wrote out",
		"echo x >>in":           "added in",
		"./tool":                "read tool",
		"cd dir && cat file":    "read dir/file",
		"cat link":              "passed link, read in",
		"mkdir new":             "made new",
		"mkdir -p dir":          "ensured dir",
		"mv in moved":           "wrote moved",
		"cat missing || true":   "",
		"test -f in; ls dir":    "",
		"cat /etc/passwd; true": "",
	} {
		t.Run(recipe, func(t *testing.T) {
			r, request := linktest.Project(t, linktest.Files{"Makefile": "all: ; @" + recipe, "in": "", "dir/file": "", "tool": "#!/bin/sh"})
			t.Chdir(request.Root)
			if err := os.Symlink("in", "link"); err != nil {
				t.Fatal(err)
			}
			hook, err := r.Cache.Publish(cache.ProbeFile, trace.Hook)
			if err != nil {
				t.Fatal(err)
			}
			silent, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
			if err != nil {
				t.Fatal(err)
			}
			defer silent.Close()
			env := environ.List{"PATH=" + os.Getenv("PATH"), "AUTORECURSE_MAKE=" + r.Make.Path, "MAKEFILES=" + hook}
			record, err := trace.Run(request.Root, nil, env, silent)
			if err != nil || len(record.Recipes) != 1 || record.Recipes[0].Target != "all" {
				t.Fatalf("%v: %+v", err, record)
			}
			var uses []string
			for _, use := range record.Recipes[0].Uses {
				uses = append(uses, fmt.Sprint(names[use.How], " ", fspath.Rel(request.Root, record.Files[use.File])))
			}
			slices.Sort(uses)
			if got := strings.Join(uses, ", "); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}
