package reader

import "testing"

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
		if got := isMessage(line); got != want {
			t.Errorf("%s: got %v, want %v", line, got, want)
		}
	}
}
