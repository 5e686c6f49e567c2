//go:build amd64 || arm64

package trace_test

import (
	"errors"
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

var hows = map[trace.How]string{
	trace.Read: "read", trace.Passed: "passed", trace.Wrote: "wrote", trace.Added: "added",
	trace.Made: "made", trace.Ensured: "ensured", trace.Removed: "removed",
}

// observe builds a makefile among a few files, and returns the record and the project's folder.
func observe(t *testing.T, makefile string) (*trace.Record, string) {
	r, request := linktest.Project(t, linktest.Files{"Makefile": makefile, "in": "text", "dir/file": "text", "tool": "#!/bin/sh", "script": "#!dir-link/../tool"})
	t.Chdir(request.Root)
	hook, err := r.Cache.Publish(cache.ProbeFile, trace.Hook)
	silent, openErr := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err := errors.Join(err, openErr, os.WriteFile("empty", nil, 0o644), os.Symlink("in", "link"), os.Symlink("dir", "dir-link")); err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	env := environ.List{"PATH=" + os.Getenv("PATH"), "AUTORECURSE_MAKE=" + r.Make.Path, "MAKEFILES=" + hook}
	record, err := trace.Run(trace.Request{Root: request.Root, RealMake: r.Make.Path, SeesTests: true, Env: env, Stdout: silent})
	if err != nil || len(record.Recipes) == 0 || record.Status != 0 {
		t.Fatalf("%v: %+v", err, record)
	}
	return record, request.Root
}

func spell(record *trace.Record, root string, recipe int) string {
	var uses []string
	for _, use := range record.Recipes[recipe].Uses {
		if file := record.Files[use.File]; fspath.Within(root, file) {
			uses = append(uses, fmt.Sprint(hows[use.How], " ", fspath.Rel(root, file)))
		}
	}
	slices.Sort(uses)
	return strings.Join(uses, ", ")
}

func TestWhatARecipeIsSeenToDo(t *testing.T) {
	for recipe, want := range map[string]string{
		"cat in >out":                     "read in, wrote out",
		"echo x >>in":                     "added in",
		"./tool":                          "read tool",
		"./script":                        "passed dir-link, read script, read tool",
		"cd dir && cat file":              "read dir/file",
		"cat /proc/self/cwd/in":           "read in",
		"cat link":                        "passed link, read in",
		"cat dir-link/file":               "passed dir-link, read dir/file",
		"mkdir new":                       "made new",
		"mkdir -p dir":                    "ensured dir",
		"mv in moved":                     "read in, removed in, wrote moved",
		"mv dir moved":                    "made moved, read dir, removed dir, wrote moved/file",
		"echo x >tmp; mv tmp out":         "read tmp, removed tmp, wrote out, wrote tmp",
		"ln in hard":                      "read in, wrote hard",
		"ln -s in soft":                   "wrote soft",
		"rm in":                           "removed in",
		"rm -f missing":                   "removed missing",
		"exec 9>lock":                     "made lock",
		"exec 9>empty":                    "ensured empty",
		"exec 9<>in":                      "read in",
		"exec 9<>in; echo more text >&9":  "wrote in",
		": >in":                           "wrote in",
		"echo x >/dev/stdout":             "",
		"cat missing || true":             "",
		"test -f in; ls dir":              "",
		"cat /etc/passwd; true":           "",
		"git hash-object in >out || true": "wrote out",
	} {
		t.Run(recipe, func(t *testing.T) {
			record, root := observe(t, "all: ; @"+recipe)
			if got := spell(record, root, 0); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}

func TestATestForAFolderCountsAsMakingIt(t *testing.T) {
	for recipe, want := range map[string]string{
		"[ -d new ] || mkdir new; echo x >new/x": "ensured new, wrote new/x",
		"echo x >new/x":                          "wrote new/x",
		"cp in new/":                             "read in, wrote new/in",
	} {
		record, root := observe(t, "all: new ; @"+recipe+"\nnew: ; @mkdir new")
		if got := spell(record, root, 1); got != want {
			t.Errorf("%s: got %q, want %q", recipe, got, want)
		}
	}
}

func TestACommandOutsideARecipeIsTimed(t *testing.T) {
	record, root := observe(t, "X := $(shell cat in; true)\nall: ; @true")
	isIt := func(c trace.Command) bool { return c.Text == "cat in; true" && c.End > c.Start }
	if !slices.ContainsFunc(record.Commands, isIt) || spell(record, root, 0) != "" {
		t.Errorf("got the commands %+v, and the uses %q", record.Commands, spell(record, root, 0))
	}
}
