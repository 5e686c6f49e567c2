package reader

import (
	"strings"
	"testing"

	"autorecurse/core/internal/read/expand"
	"autorecurse/core/internal/read/rules"
)

func TestWhatARecipeDoes(t *testing.T) {
	type verdict struct{ calls, onlyCalls, setsVariables bool }
	for text, want := range map[string]verdict{
		"cc -o app main.c":                     {},
		"echo make it so":                      {},
		"$(MAKE) -C lib":                       {true, true, false},
		"@cd lib && make all":                  {true, true, false},
		"for d in a b; do $(MAKE) -C $d; done": {true, true, false},
		"mkdir -p out\n$(MAKE) -C lib":         {true, false, false},
		"$(MAKE) -C lib CFLAGS=-O2":            {true, true, true},
		"$(MAKE) -f other.mk":                  {true, true, true},
	} {
		var recipe rules.Recipe
		judgeCommands(&recipe, strings.ReplaceAll(text, "$(MAKE)", makeWord), namedFolders{t.TempDir(), map[string]string{}})
		if got := (verdict{recipe.Calls, recipe.OnlyCalls, recipe.SetsVariables}); got != want {
			t.Errorf("%q: got %+v, want %+v", text, got, want)
		}
	}
}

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
