package analysis

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"autorecurse/core/internal/record/trace"
)

// sketch writes the record of one serial make in /p. Each recipe takes a second.
type sketch struct {
	Build
	files, targets map[string]int32
}

func newSketch() *sketch {
	record := &trace.Record{Makes: []trace.Make{{Caller: trace.None, Dir: "/p"}}}
	return &sketch{Build{record, make([]Rules, 1), func(string) bool { return true }}, map[string]int32{}, map[string]int32{}}
}

func (s *sketch) file(name string) int32 {
	if _, known := s.files[name]; !known {
		s.files[name], s.Files = int32(len(s.Files)), append(s.Files, "/p/"+name)
	}
	return s.files[name]
}

func (s *sketch) target(name string) int32 {
	if _, known := s.targets[name]; !known {
		s.targets[name] = int32(len(s.Rules[0].Targets))
		s.Rules[0].Targets = append(s.Rules[0].Targets, Target{Path: "/p/" + name, Dir: "/p", Name: name, Makefile: "/p/Makefile"})
	}
	return s.targets[name]
}

// run adds a recipe that has written its target. A prerequisite that starts with "|" is order-only, and one with "+" is from a new depfile.
func (s *sketch) run(name string, prereqs, reads []string, writes ...string) {
	var needs []Need
	for _, prereq := range prereqs {
		needs = append(needs, Need{s.target(strings.TrimLeft(prereq, "|+")), prereq[0] == '|', prereq[0] == '+'})
	}
	id := s.target(name)
	s.Rules[0].Targets[id].Needs, s.Rules[0].Targets[id].HasRecipe = needs, true
	start := s.Makes[0].End
	s.Makes[0].End += time.Second
	recipe := trace.Recipe{Span: trace.Span{Start: start, End: s.Makes[0].End}, Dir: "/p", Target: name}
	for _, file := range reads {
		recipe.Uses = append(recipe.Uses, trace.Use{File: s.file(file), How: trace.Read})
	}
	for _, file := range append(writes, name) {
		recipe.Uses = append(recipe.Uses, trace.Use{File: s.file(file), How: trace.Wrote})
	}
	s.Recipes = append(s.Recipes, recipe)
}

// parse takes recipes as "target: prerequisites < what it read > what else it wrote".
func parse(recipes ...string) *sketch {
	s := newSketch()
	for _, recipe := range recipes {
		name, rest, _ := strings.Cut(recipe, ":")
		rest, writes, _ := strings.Cut(rest, ">")
		prereqs, reads, _ := strings.Cut(rest, "<")
		s.run(name, strings.Fields(prereqs), strings.Fields(reads), strings.Fields(writes)...)
	}
	return s
}

func (s *sketch) findings() (lines []string) {
	for _, f := range Check(s.Build, func(string) bool { return false }).Findings {
		lines = append(lines, strings.ReplaceAll(fmt.Sprint(f.Kind, " ", f.Target, " ", f.File), "/p/", ""))
	}
	return lines
}

func TestCheck(t *testing.T) {
	for name, row := range map[string]struct{ recipes, want []string }{
		"declared":               {[]string{"a.o: a.c < a.c"}, nil},
		"missing header":         {[]string{"a.o: a.c < a.c a.h"}, []string{"stale a.o a.h"}},
		"at a distance":          {[]string{"a.o: a.c < a.c", "app: a.o < a.o a.c"}, nil},
		"missing library":        {[]string{"lib.a:", "app: < lib.a"}, []string{"race app lib.a", "stale app lib.a"}},
		"order-only":             {[]string{"lib.a:", "app: |lib.a < lib.a"}, []string{"stale app lib.a"}},
		"new depfile":            {[]string{"gen.h:", "a.o: +gen.h < gen.h"}, []string{"race a.o gen.h"}},
		"stamp":                  {[]string{"stamp: > gen.h", "a.o: stamp < gen.h"}, nil},
		"own temporary file":     {[]string{"a.o: < tmp > tmp"}, nil},
		"shared temporary file":  {[]string{"a.o: > tmp", "b.o: > tmp"}, []string{"race b.o tmp"}},
		"read before it is made": {[]string{"app: < late", "late:"}, []string{"race app late", "stale app late"}},
	} {
		if diff := cmp.Diff(row.want, parse(row.recipes...).findings()); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestMeasure(t *testing.T) {
	p := Measure(parse("a:", "b: |a", "side:", "app: b side < side").Build)
	if !slices.Equal(p.Critical, []int{0, 1, 3}) || p.Length != 3*time.Second || p.Observed != 2*time.Second || p.Busy != 4*time.Second {
		t.Errorf("got the path %v of %v, %v observed and %v busy; want [0 1 3] of 3s, 2s and 4s", p.Critical, p.Length, p.Observed, p.Busy)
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
			s.run(objects[o], reads, reads)
		}
		libraries = append(libraries, fmt.Sprintf("l%d/lib.a", l))
		s.run(libraries[l], objects, objects)
	}
	s.run("app", libraries[1:], libraries)
	if diff := cmp.Diff([]string{"race app l0/lib.a", "stale app l0/lib.a"}, s.findings()); diff != "" {
		t.Error(diff)
	}
	if length := Measure(s.Build).Length; length != 3*time.Second {
		t.Errorf("the critical path takes %v, want 3s", length)
	}
}

func TestNotParallelAtTheTopLeavesEachFolderParallel(t *testing.T) {
	s := parse("a:", "b: < a", "c: < a")
	s.Rules[0].FoldersInTurn = true
	s.Recipes[2].Dir, s.Rules[0].Targets[2].Dir = "/p/other", "/p/other"
	if races := slices.DeleteFunc(s.findings(), func(f string) bool { return !strings.HasPrefix(f, "race") }); !slices.Equal(races, []string{"race b a"}) {
		t.Errorf("got %v, want only the race within the folder", races)
	}
	if length := Measure(s.Build).Length; length != 2*time.Second {
		t.Errorf("the critical path takes %v, want 2s", length)
	}
}

func TestAFolderThatAnotherRecipeHasMade(t *testing.T) {
	for reads, want := range map[string][]string{"": {"race b out"}, "libtool": nil} {
		s := parse("a: libtool < "+reads+" > out/a", "b: libtool < "+reads+" > out/b")
		s.Recipes[0].Uses = append(s.Recipes[0].Uses, trace.Use{File: s.file("out"), How: trace.Made})
		if diff := cmp.Diff(want, s.findings()); diff != "" {
			t.Errorf("with %q (-want +got):\n%s", reads, diff)
		}
	}
}
