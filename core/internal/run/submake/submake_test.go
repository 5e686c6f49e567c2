package submake

import (
	"fmt"
	"slices"
	"testing"

	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/sys/environ"
)

func TestEachJobGetsOnlyItsOwnExports(t *testing.T) {
	env := CarryExports(environ.List{"A=top", "B=top"}, map[string]environ.Changes{"1": {"A=one", "B"}, "2": {"A=one", "C=two"}})
	for name, want := range map[string]environ.List{"1": {"A=one"}, "2": {"A=one", "B=top", "C=two"}, "": {"A=top", "B=top"}} {
		if got := takeExports(env, name); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
			t.Errorf("job %q: got %q", name, got)
		}
	}
}

func TestReachPassesOnlyToAMakeInTheSameFolder(t *testing.T) {
	env := PassReach(nil, "/p/app", "/p").With("MAKELEVEL", "1")
	for dir, want := range map[string]string{"/p/app": "/p", "/p/lib": "/p/lib"} {
		if got := InheritedRoot(env, dir, false); got != want {
			t.Errorf("%s: got %s", dir, got)
		}
	}
}

func TestFinishedSharedWorkIsSkipped(t *testing.T) {
	s := &subMake{dir: t.TempDir(), Job: &callback.Job{Others: callback.Others{Shared: []callback.Shared{
		{Name: "setup", Kind: callback.SharedPhony}, {Name: "log", Kind: callback.SharedDoubleColon}, {Name: "later", Kind: callback.SharedPhony},
	}}}}
	s.skip(map[string]bool{"setup": true, "log": true})
	if got := fmt.Sprint(s.Others.Old, s.Others.New, s.muted); got != "[setup] [setup] [log]" {
		t.Errorf("got %s", got)
	}
}
