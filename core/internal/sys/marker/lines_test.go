package marker

import (
	"slices"
	"testing"
)

func TestStableCommands(t *testing.T) {
	lines := Parse("\ufeff# caf\xe9\r\nstable date *\r\n\r\n  stable  docker run * cc --version\nstable uptime\nstable\nsteady ls\n")
	for command, want := range map[string]bool{
		"date +%Y":                        true,
		"date":                            true,
		"dates":                           false,
		"docker  run --rm x cc --version": true,
		"docker run x cc --version; rm y": false,
		"uptime":                          true,
		"uptime -p":                       false,
		"ls":                              false,
	} {
		if lines.IsStable(command) != want {
			t.Errorf("%q: want %v", command, want)
		}
	}
	if !slices.Equal(lines.Unclear, []int{6, 7}) {
		t.Errorf("unclear lines: %v", lines.Unclear)
	}
}
