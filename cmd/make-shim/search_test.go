package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// TestImplicitSearchAgreesWithMake gives a nested folder random pattern rules
// and files, and checks the shim's verdict on a target against make's own.
func TestImplicitSearchAgreesWithMake(t *testing.T) {
	if err := flag.Set("rapid.checks", fmt.Sprint(*sequences*3)); err != nil {
		t.Fatal(err)
	}
	targets := []string{"%.o", "%.o", "%.b", "%.c", "x%.o", "d/%.o", "%", "%.o %.e"}
	prereqs := []string{"%.c", "%.b", "%.a", "d/%.a", "%.a common", "%.c %.a", "x%.a"}
	files := []string{"xy.o", "xy.a", "xy.b", "xy.c", "xy.e", "y.a", "y.c", "xy.o.a", "common", "d/xy.a", "d/xy.o", "d/xy.c", "v/xy.a", "v/xy.c"}
	draws, undecided := 0, 0
	defer func() {
		if undecided*5 > draws {
			t.Errorf("the shim left %d of %d verdicts to make", undecided, draws)
		}
	}()
	rapid.Check(t, func(t *rapid.T) {
		dir, err := os.MkdirTemp("", "search-")
		must(t, err)
		defer os.RemoveAll(dir)
		x := &experiment{T: t}
		makefile := pick(t, "start", []string{"", "", "VPATH = v\n", "other: xy.b\n", "xy.b: common ; @:x\n", ".SUFFIXES:\n"})
		for range rapid.IntRange(1, 4).Draw(t, "rules") {
			makefile += pick(t, "target", targets) + pick(t, "colon", []string{":", ":", ":", "::"}) + " " + pick(t, "prereqs", prereqs) + " ; @echo $@\n"
		}
		x.write(dir+"/Makefile", ".SUFFIXES:\n", time.Now())
		x.write(dir+"/s/Makefile", makefile, time.Now().Add(-time.Minute))
		goal := pick(t, "goal", []string{"xy.o", "d/xy.o"})
		present := rapid.SliceOfNDistinct(rapid.SampledFrom(files), 2, 8, rapid.ID).Draw(t, "files, oldest first")
		if !slices.Contains(present, goal) {
			present = slices.Insert(present, rapid.IntRange(0, len(present)).Draw(t, "age"), goal)
		}
		for i, name := range present {
			x.write(dir+"/s/"+name, "", time.Unix(1e9+int64(i), 0))
		}
		plain := exec.Command(tools.real, "-q", "-C", dir+"/s", goal)
		plain.Env = []string{"PATH=" + plainPath()}
		said, _ := plain.CombinedOutput()
		why := exec.Command(tools.binary, "why", "-C", dir, "s/"+goal)
		why.Env = []string{"PATH=" + shimPath(), "XDG_CACHE_HOME=" + dir + "/cache"}
		out, err := why.CombinedOutput()
		must(t, err)
		// The shim may leave the verdict to the nested make, but any verdict of its own must be make's.
		isStale, leftToMake := strings.Contains(string(out), "is stale"), strings.Contains(string(out), "only its own make")
		leftToMake = leftToMake || strings.Contains(makefile, "%.e") && strings.Contains(string(out), "does not exist") // releases differ on a missing peer
		status := plain.ProcessState.ExitCode()
		if status == 1 && !isStale || status == 0 && isStale && !leftToMake {
			t.Fatalf("%s\nmake -q %s gives status %d, but the shim says: %s%s", makefile, goal, status, out, said)
		}
		if draws++; leftToMake {
			undecided++
		}
	})
}
