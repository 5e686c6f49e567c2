package render_test

import (
	"strings"
	"testing"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/sys/fspath"
)

func TestPortableRules(t *testing.T) {
	type files = linktest.Files
	for name, c := range map[string]struct {
		files      files
		has, lacks string
	}{
		"a file waits for what it needs from other folders": {
			files{"Makefile": "all: app/app", "app/Makefile": "app: m.o ; @:\nm.o: ../lib/a ; touch $@", "lib/Makefile": "a: ; touch $@"},
			"app/app: lib/a .nested-force\n\t@cd ./app && $(MAKE) app\n", "m.o",
		},
		"a sub-make is told of a phony prerequisite": {
			files{"Makefile": "all: a/test", "a/Makefile": ".PHONY: test\ntest: ../b/up ; @:", "b/Makefile": ".PHONY: up\nup: ; @:"},
			"cd ./a && $(MAKE) -W ../b/up test\n", ".NOTPARALLEL",
		},
		"a folder that is turned off": {
			files{"Makefile": ".PHONY: all\nall: $(foreach d,$(DIRS),$d/all) $(SRC)/a.c\nifdef DOC\nall: doc/html\nendif", "lib/Makefile": "all:", "doc/Makefile": "all html:"},
			"%/all: %/Makefile .nested-force ; @cd -P $(if $(filter /%,$*),,./)$* && $(MAKE) all\n%/html:", "a.c",
		},
		"the top's own recipe stays": {
			files{"Makefile": "all: lib/conf .WAIT lib/sub/a\nlib/conf: ; touch $@", "lib/Makefile": "conf: ; touch $@", "lib/sub/Makefile": "a: ../conf ; touch $@"},
			"lib/sub/a:", "$(MAKE) conf",
		},
		"a default goal has no name": {
			files{"Makefile": "all: lib/.DEFAULT_GOAL", "lib/Makefile": "x.a: ; touch $@"},
			"lib/.DEFAULT_GOAL:\n\t@cd ./lib && $(MAKE)\n", "$(MAKE) x.a",
		},
		"only the goals that need an order are serial": {
			files{"Makefile": ".PHONY: all clean purge\nall: a/x\nclean: a/y .WAIT b/y\npurge: clean", "a/Makefile": "x y: ; @:", "b/Makefile": "y: ; @:"},
			"ifneq ($(filter clean purge,", "filter all",
		},
		"the asker's make builds a computed name": {
			files{"Makefile": "all: app/app", "app/Makefile": "M = d\napp: ../lib/$(M)/x.a ; touch $@", "lib/Makefile": "d/x.a: ; touch $@"},
			"$(filter ../lib/%,../lib/$(M)/x.a)", "app/app: lib",
		},
		"two makes never share a folder": {files{"Makefile": "all: lib/a lib/b", "lib/Makefile": "a b: ; touch $@"}, ".NOTPARALLEL:", "lib/a: lib/b"},
		"an absolute name":               {files{"Makefile": "all: $(CURDIR)/lib/a", "lib/Makefile": "a: ; touch $@"}, "$(realpath .)/lib/a: lib/a ;", "TestPortable"},
		"a name stays text":              {files{"Makefile": "all: lib/a$$b", "lib/Makefile": "a$$b: ; touch '$@'"}, "$(MAKE) 'a$$b'\n", "a$b"},
	} {
		t.Run(name, func(t *testing.T) {
			linked := linktest.Link(t, c.files)
			top := linked.Folders[graph.Top].Dir
			textOf := func(dir string) string { return c.files[fspath.Rel(top, dir+"/Makefile")] }
			texts, err := render.Portable(linked, top+"/nested.mk", textOf, func(string) bool { return true })
			text := texts[top+"/nested.mk"]
			if err != nil || !strings.Contains(text, c.has) || strings.Contains(text, c.lacks) {
				t.Errorf("want %q and no %q, got %v:\n%s", c.has, c.lacks, err, text)
			}
		})
	}
}
