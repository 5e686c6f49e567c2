package replay

import (
	"cmp"
	"os"
	"os/exec"
	"strings"
	"testing"

	"autorecurse/argparse"
	"autorecurse/core/internal/syntax/expand"
)

func TestValuesAreMakes(t *testing.T) {
	for _, text := range []string{
		"V = $(A) $(B)\nA := 1\nB = $(A)\nA += 2",
		"A = 1\nV := $(A)\nA = 2\nV += $(A)\nA = 3",
		"V = a \\\n\t  b\\\n c  # and blanks",
		"ENV ?= no\nNEW ?= yes\nCC ?= gcc\nV = $(ENV) $(NEW) $(CC)",
		"TYPED = no\nTYPED += no\nA := $(TYPED)\noverride TYPED += more\nV = $(A) $(TYPED)",
		"ifeq ($(ENV),env)\nifndef A\nV = 1\nelse\nV = 2\nendif\nelse\nV = 3\nendif",
		"ifneq \"$(ENV)\" 'env'\nV = 1\nelse ifeq ($(TYPED), typed)\nV = 2\nelse\nV = 3\nendif",
		"ifdef A\nifdef B\nelse\nV = skipped\nendif\nendif",
		"ifeq ($(origin CC) $(origin ENV) $(origin TYPED),default environment command line)\nV = $(origin A)\nendif",
		"define A\nV = inner\nendef\nV += $(A) a\\#b $$c",
		"V := $(shell echo out)",
		"V = 1\nall: V += $@\nother: V += no\na%: W = 2",
	} {
		cmd := exec.Command(cmp.Or(os.Getenv("AUTORECURSE_TEST_MAKE"), "make"), "-s", "-f", "-", "all", "TYPED=typed")
		cmd.Stdin, cmd.Env = strings.NewReader(text+"\nall: ; @:$(info $(V)|$(W))\n"), []string{"ENV=env", "AUTORECURSE=0", "PATH=" + os.Getenv("PATH")}
		want, err := cmd.Output()
		if err != nil {
			t.Fatalf("make fails on %q: %v", text, err)
		}
		typed, _ := argparse.Parse([]string{"TYPED=typed"})
		r := New(expand.Scope{}, cmd.Env, typed.Assignments, func(string) string { return text }, func(command string) string { return strings.TrimPrefix(command, "echo ") + "\n" })
		r.Read("Makefile")
		r.Enter("all")
		if got := r.Value("V") + "|" + r.Value("W") + "\n"; got != string(want) {
			t.Errorf("%q gives %q, and in make %q", text, got, want)
		}
	}
}
