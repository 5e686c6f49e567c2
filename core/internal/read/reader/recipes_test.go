package reader

import (
	"testing"

	"autorecurse/core/internal/read/expand"
)

func TestARecipeThatOnlyRestoresItsFile(t *testing.T) {
	for text, want := range map[string]bool{
		"@test -f $@ || rm -f stamp":                     true,
		"@if test ! -f $@; then rm -f stamp; else :; fi": true,
		"@test -f $@ || rm -f stamp; touch $@":           false,
		"touch $@":                                       false,
	} {
		if got := onlyRestores(expand.Scope{}, text); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}
