package recipe

import (
	"testing"

	"autorecurse/core/internal/syntax/expand"
)

func TestIsMessage(t *testing.T) {
	for line, want := range map[string]bool{
		`@echo done`:                 true,
		`echo "a > b"; echo 'c; d'`:  true,
		`$(warning "no doxygen")`:    true,
		`$(info built)`:              true,
		``:                           true,
		`echo x > version.h`:         false,
		`echo x | tee version.h`:     false,
		`echo x; touch y`:            false,
		`echo x && touch y`:          false,
		"echo `touch y`":             false,
		"echo \"`touch y`\"":         false,
		`echo $(TEXT)`:               false,
		`echoes x`:                   false,
		`echo "unclosed`:             false,
		`$(info $(shell touch y))`:   false,
		`$(info a)touch y # (later)`: false,
		`$(info a) touch y`:          false,
	} {
		if got := IsMessage(line); got != want {
			t.Errorf("%s: got %v, want %v", line, got, want)
		}
	}
}

func TestALineThatOnlyRestoresItsFile(t *testing.T) {
	for text, want := range map[string]bool{
		"@test -f $@ || rm -f stamp":                     true,
		"@if test ! -f $@; then rm -f stamp; else :; fi": true,
		"@if test ! -f $@; then :; else touch $@; fi":    false,
		"@test -f $@ || rm -f stamp; touch $@":           false,
		"touch $@":                                       false,
	} {
		if got := OnlyRestores(text, expand.Scope{}); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}
