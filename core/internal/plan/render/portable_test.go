package render_test

import (
	"strings"
	"testing"

	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/plan/render"
)

func TestPortableRules(t *testing.T) {
	type files = linktest.Files
	for name, c := range map[string]struct {
		files      files
		has, lacks string
	}{
		"a file waits for what it needs from other folders": {
			files{"Makefile": "all: app/app", "app/Makefile": "app: m.o ; @:\nm.o: ../lib/a ; touch $@", "lib/Makefile": "a: ; touch $@"},
			"app/app: lib/a .nested-force\n\t@$(MAKE) -C app app\n", "m.o",
		},
		"a sub-make is told of a phony prerequisite": {
			files{"Makefile": "all: a/test", "a/Makefile": ".PHONY: test\ntest: ../b/up ; @:", "b/Makefile": ".PHONY: up\nup: ; @:"},
			"$(MAKE) -C a -W ../b/up test\n", ".NOTPARALLEL",
		},
		"a folder that is turned off": {
			files{"Makefile": ".PHONY: all\nall: $(foreach d,$(DIRS),$d/all) $(SRC)/a.c\nifdef DOC\nall: doc/html\nendif", "lib/Makefile": "all:", "doc/Makefile": "all html:"},
			"%/all: %/Makefile .nested-force ; @$(MAKE) -C $* all\n%/html:", "a.c",
		},
		"the top's own recipe stays": {
			files{"Makefile": "all: lib/conf .WAIT lib/sub/a\nlib/conf: ; touch $@", "lib/Makefile": "conf: ; touch $@", "lib/sub/Makefile": "a: ../conf ; touch $@"},
			"lib/sub/a:", "-C lib conf",
		},
		"two makes never share a folder": {files{"Makefile": "all: lib/a lib/b", "lib/Makefile": "a b: ; touch $@"}, ".NOTPARALLEL:", "lib/a: lib/b"},
		"an absolute name":               {files{"Makefile": "all: $(CURDIR)/lib/a", "lib/Makefile": "a: ; touch $@"}, "$(CURDIR)/lib/a: lib/a ;", "TestPortable"},
		"a name stays text":              {files{"Makefile": "all: lib/a$$b", "lib/Makefile": "a$$b: ; touch '$@'"}, "-C lib 'a$$b'\n", "a$b"},
	} {
		t.Run(name, func(t *testing.T) {
			text, err := render.Portable(linktest.Link(t, c.files), "/nested.mk", func(string) string { return c.files["Makefile"] })
			if err != nil || !strings.Contains(text, c.has) || strings.Contains(text, c.lacks) {
				t.Errorf("want %q and no %q, got %v:\n%s", c.has, c.lacks, err, text)
			}
		})
	}
}
