package recipe

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"autorecurse/core/internal/syntax/expand"
)

func TestWhetherARecipeCallsMake(t *testing.T) {
	type verdict struct{ calls, onlyCalls, setsVariables bool }
	for text, want := range map[string]verdict{
		"cc -o app main.c":                            {},
		"echo make it so":                             {},
		`@echo "building (make V=1 shows more)"`:      {},
		"@echo 'fertig; make prüft'":                  {},
		"@echo 'fertig; make pr\xfcft'":               {},
		`printf '%s\n' "now run $(MAKE) install" >&2`: {},
		"grep -E 'cmake|make' tools.txt":              {},
		"cc -c a.c # not $(MAKE); make":               {},
		"$(MAKE) -C lib":                              {true, true, false},
		"@cd lib && make all":                         {true, true, false},
		"cd lib; exec /usr/bin/gmake":                 {true, true, false},
		"echo 'in lib; wait'\n-$(MAKE) \\\n -C lib":   {true, true, false},
		"for d in a b; do $(MAKE) -C $d; done":        {true, true, false},
		"flock lock -c 'cd lib;$(MAKE)'":              {true, false, false},
		`$(ECHO) say "now run $(MAKE) install"`:       {},
		"; for d in a; do $(MAKE) -C $d; done":        {true, false, false},
		"sh -c 'cd lib && make'":                      {true, false, false},
		"xargs sh -ec 'cd $0 && make'":                {true, false, false},
		"sh tools.sh make":                            {},
		"echo '$(MAKE) -C lib' | sh":                  {true, false, false},
		"cc `make -s -C lib flags` a.c":               {true, false, false},
		"mkdir -p out\n$(MAKE) -C lib":                {true, false, false},
		"$(MAKE) -C lib; echo done >stamp":            {true, false, false},
		"$(MAKE) -C lib CFLAGS=-O2":                   {true, true, true},
		"CFLAGS=-O2 $(MAKE) -C lib":                   {true, true, true},
		"$(MAKE) -f other.mk":                         {true, true, true},
	} {
		script := analysed(text)
		calls := len(script.Calls) > 0
		if got := (verdict{calls, calls && len(script.Work) == 0, slices.ContainsFunc(script.Calls, Call.HasSettings)}); got != want {
			t.Errorf("%q: got %+v, want %+v", text, got, want)
		}
	}
}

func analysed(text string) Script {
	return Analyse(Expand(strings.NewReplacer("$(", "$(", "$", "$$").Replace(text), expand.Scope{}))
}

func TestWhereACallGoes(t *testing.T) {
	for text, want := range map[string]string{
		"$(MAKE) -Clib a b":                                     "lib [a b]",
		"$(MAKE) $(MFLAGS) -s -C 'my lib'":                      "my lib []",
		"cd a && cd ../b/c; (cd x); $(MAKE) -C ..":              "b []",
		"list='a b'; for d in $list; do $(MAKE) -C $d/ x; done": "a [x] b [x]",
		"for d in `ls`; do $(MAKE) -C $d; done":                 expand.Unknown + " []",
		"if true; then cd a; fi; $(MAKE)":                       expand.Unknown + " []",
		"$(MAKE) -C caf\xe9":                                    "caf\xe9 []",
	} {
		var got []string
		for _, call := range analysed(text).Calls {
			got = append(got, fmt.Sprint(call.Dir, " ", call.Goals))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
