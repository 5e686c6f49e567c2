//go:build unix

package realmake

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"autorecurse/core/internal/sys/environ"
)

var shell = Make{Name: "sh", Path: "/bin/sh"}

func TestCaptureKeepsBothStreamsAndTheStatus(t *testing.T) {
	got, err := shell.Capture(t.Context(), "", []string{"-c", "echo out; echo err >&2; exit 3"}, nil, 100)
	if want := (Output{"out\n", "err\n", 3}); got != want || err != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestCaptureStopsAtItsSizeLimit(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
	defer cancel()
	if _, err := shell.Capture(ctx, "", []string{"-c", "while :; do echo line; done"}, nil, 100); !errors.Is(err, ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestWhichBannersAreGNUMakes(t *testing.T) {
	for banner, want := range map[string]Version{"GNU Make 4.4.1": 404, "GNU Make 3.81": 381, "GNU Make 3.80": 0, "bmake 2020": 0} {
		if got := ParseVersion(banner); got != want {
			t.Errorf("%s: got %d", banner, got)
		}
	}
}

func TestFindPrefersTheNamedMake(t *testing.T) {
	m, _, err := Find("make", nil, environ.List{"PATH=/bin", "AUTORECURSE_MAKE=sh -c 'a b'"})
	if err != nil || m.Path != "/bin/sh" || !slices.Equal(m.Args, []string{"-c", "a b"}) {
		t.Errorf("got %+v, %v", m, err)
	}
}
