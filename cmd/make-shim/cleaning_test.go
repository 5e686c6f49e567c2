package main

import (
	"flag"
	"io/fs"
	"maps"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func TestCleaningKeepsTheUsersFiles(t *testing.T) {
	type run struct{ dir, goal string }
	declared := map[string]string{
		"Rules.top":    "TARGETS = app\nSUBDIRS = lib\napp_DEPS = main.o $(SUBDIRS_TGTS)\nCLEAN = core test*.log test?\n",
		"lib/Rules.mk": "SRCS = a.c\n",
	}
	inPlace := maps.Clone(declared)
	inPlace["config.mk"] = "OBJDIR := .\n"
	declaredGoals := []run{{"lib", "clean"}, {".", "clean"}, {".", "clean_tree"}, {".", "clean_all"}, {".", "dist_clean"}}
	for name, system := range map[string]struct {
		files map[string]string
		goals []run
	}{
		"declared": {declared, declaredGoals}, "declared in place": {inPlace, declaredGoals},
		"plain": {map[string]string{
			"Rules.mk":     "TGT_BIN += app\napp: main.o lib/a.o\n\t$(LINK)\nCLEAN += app *.o core test?\n",
			"lib/Rules.mk": "CLEAN += $(d)/*.o\n",
		}, []run{{"lib", "clean"}, {".", "clean"}}},
		"ampersand": {map[string]string{
			"Dir.sd.mk":     "&TARGETS += app\n&OBJECTS += main.o vendor.obj\n&CLEAN += core test?\napp: main.o lib/a.o\n\t$(CC) -o $@ $^\n",
			"lib/Dir.sd.mk": "&OBJECTS += &a.o\n",
			"Suffix.sd.mk":  "&:include subdirmk/cdeps.sd.mk\n&:include subdirmk/clean.sd.mk\n",
		}, []run{{"lib", "clean"}, {".", "clean"}}},
	} {
		t.Run(name, func(t *testing.T) {
			_ = flag.Set("rapid.checks", "4")
			rapid.Check(t, func(t *rapid.T) {
				s, mine := newSandbox(t), map[string]string{"main.c": "int main(void) { return 0; }\n", "lib/a.c": "int a;\n"}
				folders := rapid.SampledFrom([]string{"", "lib/", "obj/", "lib/obj/", "core/", "tests/"})
				names := rapid.SampledFrom([]string{"probes.d", "tool.d", "notes.txt", "vendor.obj", "x.tmp", "a.h", "old.a"})
				for range 12 {
					mine[folders.Draw(t, "folder")+names.Draw(t, "name")] = "provider mine { probe start(); };\n"
				}
				maps.Copy(mine, system.files)
				for name, text := range mine {
					s.write(name, text)
				}
				for _, r := range append([]run{{".", "all"}}, system.goals...) {
					if out, errors, err := s.shim(r.dir, nil, r.goal); err != nil {
						t.Fatalf("%v: %v\n%s%s", r, err, out, errors)
					}
				}
				left := map[string]string{}
				must(t, fs.WalkDir(os.DirFS(s.path(".")), ".", func(name string, entry fs.DirEntry, err error) error {
					if text, readErr := os.ReadFile(s.path(name)); readErr == nil {
						left[name] = string(text)
					}
					return err
				}))
				if diff := cmp.Diff(mine, left); diff != "" {
					t.Fatalf("after cleaning (-the user's, +left):\n%s", diff)
				}
			})
		})
	}
}
