package analysis

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

var causes = map[Cause]string{
	Undeclared: "stale", SkippedCall: "skipped", Unordered: "race", SharedFile: "shared", Removal: "removal", RunsTwice: "twice", BuiltTwice: "calls",
}

func (s *sketch) findings() (lines []string) {
	for _, f := range s.check() {
		lines = append(lines, strings.ReplaceAll(fmt.Sprint(causes[f.Cause], " ", f.Target, " ", f.File), "/p/", ""))
	}
	return lines
}

func (s *sketch) check() []Finding {
	return Check(s.Build, func(string) bool { return false }).Findings
}

func TestCheck(t *testing.T) {
	for name, row := range map[string]struct{ recipes, want string }{
		"declared":               {"a.o: a.c < a.c", ""},
		"missing header":         {"a.o: a.c < a.c a.h", "stale a.o a.h"},
		"at a distance":          {"a.o: a.c < a.c; app: a.o < a.o a.c", ""},
		"missing library":        {"lib.a:; app: < lib.a", "race app lib.a; stale app lib.a"},
		"order-only":             {"lib.a:; app: |lib.a < lib.a", "stale app lib.a"},
		"new depfile":            {"gen.h:; a.o: +gen.h < gen.h", "race a.o gen.h"},
		"stamp":                  {"stamp: > gen.h; a.o: stamp < gen.h", ""},
		"own temporary file":     {"a.o: < tmp > tmp", ""},
		"shared temporary file":  {"a.o: > tmp; b.o: > tmp", "shared b.o tmp"},
		"read before it is made": {"app: < late; late:", "race app late; stale app late"},
		"a shared log":           {"a: > +log; b: > +log", ""},
		"a log that one begins":  {"a: > log; b: > +log", "shared b log"},
		"a lock":                 {"a: > *lock; b: > ?lock", ""},
		"an empty stamp":         {"a: > *mark; b: a < mark; c: mark < mark", "race c mark"},
		"a removal":              {"!clean: > -app; app:", "removal app app"},
		"an ordered removal":     {"!clean: > -app; app: clean", ""},
		"two removals":           {"a: > -core; b: > -core", ""},
		"a removed folder":       {"!clean: > -obj; obj/a:", "removal obj/a obj"},
		"a folder":               {"a: > *out out/a; b: > out/b", "race b out"},
		"a folder that it tests": {"a: > *out out/a; b: > ?out out/b", ""},
		"a folder made in order": {"a: > *out; b: a > out/b", ""},
		"grouped targets":        {"x.h&x.c: > x.c; u: x.c < x.c", ""},
		"two plain targets":      {"p.c,p.h: > p.h; lex.o: p.h < p.h", "twice p.h p.h"},
		"a restoring rule":       {"p.c: > p.h; ~p.h: p.c; lex.o: p.h < p.h", ""},

		"a call":                       {"!lib:; (lib) x.a: x.c < x.c", ""},
		"a call behind a file":         {"x.a:; (x.a) x.a: x.c < x.c", "skipped x.a x.c"},
		"only the caller names it":     {"x.a: x.h; (x.a) x.a: < x.h", "stale x.a x.h"},
		"both name it":                 {"x.a: x.h; (x.a) x.a: x.h < x.h", ""},
		"through another make":         {"!lib:; (lib) x.a: x.h; app: |lib x.a < x.a x.h", ""},
		"what its own call has built":  {"app: < x.a; (app) x.a:", ""},
		"two calls":                    {"!a:; (a) x.a:; !b:; (b) ~x.a:", "calls x.a x.a"},
		"two calls in order":           {"!a:; (a) x.a:; !b: a; (b) ~x.a:", ""},
		"a call that writes another's": {"a.a:; (a.a) b.a:; ~b.a:; (b.a)", "calls b.a b.a"},
	} {
		if got := strings.Join(parse(row.recipes).findings(), "; "); got != row.want {
			t.Errorf("%s: got %q, want %q", name, got, row.want)
		}
	}
}

func TestRemedies(t *testing.T) {
	kinds := map[EdgeKind]string{Normal: "", IfPresent: "?", OrderOnly: "|", Force: "FORCE"}
	for name, row := range map[string]struct{ recipes, want string }{
		"a source":                    {"a: < in", "a: in"},
		"a built file":                {"gen:; a: < gen", "a: |gen; a: gen"},
		"a file without a rule":       {"stamp: > gen; a: < gen", "a: |stamp; a: stamp"},
		"a task's file":               {"!task: > gen; a: < gen", "a: |task; a: ?gen"},
		"a named file without a rule": {"!lib:; (lib) x.a:; app: x.a < x.a", "x.a: |lib"},
		"another make's, in time":     {"!lib:; (lib) x.a:; !rest: lib; (rest) app: < x.a", "app: x.a"},
		"that of its make's own call": {"!lib:; (lib) x.a:; app: |lib < x.a", "app: ?x.a"},
		"another make's, unordered":   {"!lib:; (lib) x.a:; app: < x.a", "app: |lib; app: ?x.a"},
		"a cycle":                     {"a: < b; b: a", ""},
		"a cycle of two new edges":    {"a: < b; b: < a", ""},
		"a skipped call":              {"x.a:; (x.a) x.a: x.c < x.c", "x.a: FORCE"},
		"a call after the build":      {"!all:; (all) x.a:; !test:; (test) ~x.a:", "test: |all"},
		"a call after another task":   {"!install:; (install) x.a:; !test:; (test) ~x.a:", ""},
	} {
		s := parse(row.recipes)
		var edges []string
		for _, f := range s.check() {
			if e := f.Remedy; e.Target.Found() {
				edges = append(edges, s.Rules[e.Target.Make].Targets[e.Target.ID].Name+": "+kinds[e.Kind]+strings.TrimPrefix(e.Prereq, "/p/"))
			}
		}
		if got := strings.Join(edges, "; "); got != row.want {
			t.Errorf("%s: got %q, want %q", name, got, row.want)
		}
	}
}

func TestMeasure(t *testing.T) {
	p := Measure(parse("a:; b: |a; side:; app: b side < side").Build)
	const reading = 4
	if !slices.Equal(p.Critical, []int{reading, 0, 1, 3}) || p.Length != 4*time.Second || p.Observed != 3*time.Second || p.Busy != 5*time.Second {
		t.Errorf("got the path %v of %v, %v observed and %v busy; want [4 0 1 3] of 4s, 3s and 5s", p.Critical, p.Length, p.Observed, p.Busy)
	}
}

// The makefiles are read after the build, and may then claim an order that it did not have.
func TestStepsThatOverlapAreNoChain(t *testing.T) {
	s := parse("a:; b: a")
	s.Recipes[1].Span = s.Recipes[0].Span
	s.Makes[0].End = s.Recipes[0].End
	if p := Measure(s.Build); p.Length != p.Wall {
		t.Errorf("the critical path takes %v of a build of %v", p.Length, p.Wall)
	}
}

var recipes = flag.Int("recipes", 1000, "the size of the record in TestLargeRecord")

// TestLargeRecord is also timed by the benchmark. Its libraries have 19 objects, which read ten headers each.
func TestLargeRecord(t *testing.T) {
	s := newSketch()
	var libraries []string
	for l := range *recipes / 20 {
		var objects []string
		for o := range 19 {
			reads := []string{fmt.Sprintf("l%d/s%d.c", l, o)}
			for h := range 10 {
				reads = append(reads, fmt.Sprintf("l%d/h%d.h", l/(h+1), h))
			}
			objects = append(objects, fmt.Sprintf("l%d/s%d.o", l, o))
			s.run(0, objects[o], reads, reads)
		}
		libraries = append(libraries, fmt.Sprintf("l%d/lib.a", l))
		s.run(0, libraries[l], objects, objects)
	}
	s.run(0, "app", libraries[1:], libraries)
	if diff := cmp.Diff([]string{"race app l0/lib.a", "stale app l0/lib.a"}, s.findings()); diff != "" {
		t.Error(diff)
	}
	if length := Measure(s.Build).Length; length != 4*time.Second {
		t.Errorf("the critical path takes %v, want 4s", length)
	}
}

func TestNotParallelAtTheTopLeavesEachFolderParallel(t *testing.T) {
	s := parse("a:; b: < a; c: < a")
	s.Rules[0].FoldersInTurn = true
	s.Recipes[2].Dir, s.Rules[0].Targets[2].Dir = "/p/other", "/p/other"
	if races := slices.DeleteFunc(s.findings(), func(f string) bool { return !strings.HasPrefix(f, "race") }); !slices.Equal(races, []string{"race b a"}) {
		t.Errorf("got %v, want only the race within the folder", races)
	}
	if length := Measure(s.Build).Length; length != 3*time.Second {
		t.Errorf("the critical path takes %v, want 3s", length)
	}
}
