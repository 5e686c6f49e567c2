package reader

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"autorecurse/core/internal/read/rules"
)

func judged(text, dir string) (recipe rules.Recipe) {
	findMakeCalls(&recipe, strings.ReplaceAll(text, "$(MAKE)", makeWord), namedFolders{dir, map[string]string{}})
	return recipe
}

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
		"cat <<END\nmake all\nEND":                    {},
		"$(MAKE) -C lib":                              {true, true, false},
		"@cd lib && make all":                         {true, true, false},
		"cd lib; exec /usr/bin/gmake":                 {true, true, false},
		"echo 'in lib; wait'\n-$(MAKE) \\\n -C lib":   {true, true, false},
		"for d in a b; do $(MAKE) -C $d; done":        {true, true, false},
		"flock lock -c 'cd lib;$(MAKE)'":              {true, true, false},
		"; for d in a; do $(MAKE) -C $d; done":        {true, true, false},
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
		recipe := judged(text, t.TempDir())
		if got := (verdict{recipe.Calls, recipe.OnlyCalls, recipe.SetsVariables}); got != want {
			t.Errorf("%q: got %+v, want %+v", text, got, want)
		}
	}
}

func TestTheFoldersThatACallMayEnter(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"docs", "lib", "my lib"} {
		if err := os.Mkdir(filepath.Join(dir, name), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for text, want := range map[string][]string{
		"$(MAKE) -Clib":                                           {"lib"},
		"$(MAKE) -C 'my lib'":                                     {"lib", "my lib"},
		"echo see docs; $(MAKE) -C lib":                           {"lib"},
		"for d in docs lib; do $(MAKE) -C $d/; done":              {"docs", "lib"},
		"list='docs lib'; for d in $list; do $(MAKE) -C $d; done": {"docs", "lib"},
		"for d in `echo docs`; do $(MAKE) -C $d; done":            {"docs"},
	} {
		var got []string
		for _, folder := range judged(text, dir).Enters {
			got = append(got, path.Base(folder))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
