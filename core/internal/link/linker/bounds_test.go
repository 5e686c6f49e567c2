package linker_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/link/linktest"
)

func TestAGraphPastABoundIsRefused(t *testing.T) {
	var chain strings.Builder
	for i := range 20_100 {
		fmt.Fprintf(&chain, "t%d: t%d\n", i, i+1)
	}
	for want, text := range map[string]string{"a chain of prerequisites": ".SUFFIXES:\n" + chain.String(), "a name of over": "all: " + strings.Repeat("x", 5000)} {
		var tooLarge linker.TooLarge
		if _, err := linker.Link(linktest.Project(t, linktest.Files{"Makefile": text})); !errors.As(err, &tooLarge) || !strings.Contains(tooLarge.What, want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
