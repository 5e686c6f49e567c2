//go:build unix

package main

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// A file is broken if it holds that word, and so is whatever is made from it.
const refusesBroken = "! grep -q broken"

// folderKinds are makefiles whose tests read more than their rules say. NEEDS stands for other folders' targets, and THEIRS for their files.
var folderKinds = []struct{ makefile, offers, shows string }{
	{ // compiled, with a header that only a depfile would name
		"lib.a: a.c NEEDS ; @cat a.c a.h THEIRS >$@\n.PHONY: test\ntest: lib.a ; @" + refusesBroken + " lib.a golden/a.txt\n", "lib.a", "lib.a",
	},
	{ // tasks alone
		".PHONY: build test\nbuild: NEEDS ; @cat a.c a.h THEIRS >built\ntest: build ; @" + refusesBroken + " built golden/a.txt ../shared.txt\n", "build", "built",
	},
	{ // a test with a generated file, which nobody has declared phony
		"gen: a.c NEEDS ; @cat a.c THEIRS >$@\ntest: gen ; @" + refusesBroken + " gen a.h golden/a.txt\n", "gen", "gen",
	},
	{ // no test of its own
		"lib.a: $(wildcard *.c) NEEDS ; @cat a.c a.h THEIRS >$@\n", "lib.a", "lib.a",
	},
	{ // it takes a setting from above
		"lib.a: a.c NEEDS ; @cat a.c THEIRS >$@\n.PHONY: test\ntest: lib.a ; @test '$(MODE)' = good && " + refusesBroken + " lib.a\n", "lib.a", "lib.a",
	},
}

func drawRepository(t *rapid.T) (files map[string]string, tests []string) {
	files = map[string]string{".autorecurse": "", "Makefile": "export MODE = good\n.PHONY: test\ntest: .../test\n", "shared.txt": "", "rules.mk": "# shared\n"}
	var offered, shown []string
	for i := range rapid.IntRange(2, 5).Draw(t, "folders") {
		dir := fmt.Sprint("d", i)
		kind := pick(t, "kind", folderKinds)
		var needs, theirs []string
		for earlier := range i {
			if chance(t, "edge", 2) {
				needs = append(needs, offered[earlier])
				theirs = append(theirs, shown[earlier])
			}
		}
		text := strings.NewReplacer("NEEDS", strings.Join(needs, " "), "THEIRS", strings.Join(theirs, " ")).Replace(kind.makefile)
		files[dir+"/Makefile"] = "include ../rules.mk\n" + text
		for _, name := range []string{"a.c", "a.h", "golden/a.txt"} {
			files[dir+"/"+name] = name + "\n"
		}
		offered = append(offered, "../"+dir+"/"+kind.offers)
		shown = append(shown, "../"+dir+"/"+kind.shows)
		if strings.Contains(text, "test:") {
			tests = append(tests, dir+"/test")
		}
	}
	return files, tests
}

// drawChange changes the project, and returns the files as git would name them.
func drawChange(s sandbox, files map[string]string) (changed []string) {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(files)), func(name string) bool { return name == ".autorecurse" })
	name := pick(s.T, "file", names)
	dir, _, isNested := strings.Cut(name, "/")
	switch how := pick(s.T, "change", []string{"break", "break", "empty", "remove", "remove its folder"}); {
	case how == "break":
		s.write(name, files[name]+"broken\n")
	case how == "empty" || name == "Makefile":
		s.write(name, "all:\n")
	case how == "remove" || !isNested:
		must(s.T, os.Remove(s.path(name)))
	default:
		must(s.T, os.RemoveAll(s.path(dir)))
		return slices.DeleteFunc(names, func(other string) bool { return !strings.HasPrefix(other, dir+"/") })
	}
	return []string{name}
}

// TestAffectedSelectsEveryGoalThatFails changes a fresh checkout at random, and runs each test that was not selected.
func TestAffectedSelectsEveryGoalThatFails(t *testing.T) {
	must(t, flag.Set("rapid.checks", fmt.Sprint(*sequences)))
	rapid.Check(t, func(t *rapid.T) {
		files, tests := drawRepository(t)
		s := newSandbox(t)
		for name, text := range files {
			s.write(name, text)
		}
		changed := drawChange(s, files)
		out, err := s.run(tools.binary, append([]string{"affected", "--goal", "test"}, changed...)...)
		if err != nil { // an error fails the gate too, but must have a cause
			if _, _, fullErr := s.shim(".", nil, "-k", ".../test"); fullErr == nil {
				t.Fatalf("affected fails for %v, and a full run does not: %v", changed, err)
			}
			return
		}
		for _, test := range tests {
			makefile, _ := os.ReadFile(s.path(strings.TrimSuffix(test, "test") + "Makefile"))
			if !strings.Contains(string(makefile), "test:") || slices.Contains(strings.Fields(string(out)), test) {
				continue
			}
			if _, stderr, err := s.shim(".", nil, test); err != nil {
				t.Fatalf("%v selects only %q, but %s fails:\n%s", changed, out, test, stderr)
			}
		}
	})
}
