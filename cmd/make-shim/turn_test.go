package main

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

// TestNothingStaysStale edits and builds a random tree, with two oracles that need no model. After each
// build, plain make rewrites no file for any needed name. At the end, the files equal those of a build from clean.
func TestNothingStaysStale(t *testing.T) {
	if err := flag.Set("rapid.checks", fmt.Sprint(*sequences)); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		x := &editedTree{sandbox: newSandbox(t), tree: drawTree(t)}
		for _, name := range slices.Sorted(maps.Keys(x.files)) {
			x.write(name, x.files[name])
			if path.Base(name) == "Makefile" {
				t.Logf("-- %s --\n%s", name, x.files[name])
			}
		}
		x.build()
		for range *rebuilds {
			if chance(t, "take witnesses first", 2) {
				x.build()
			}
			x.edit()
			x.build()
		}
		x.compareWithCleanBuild()
	})
}

type editedTree struct {
	sandbox
	*tree
	edits int
}

// tick lets the clock of the file system move on, and the cache trust what is there.
func tick() { time.Sleep(25 * time.Millisecond) }

func (x *editedTree) edit() {
	tick()
	x.edits++
	name := pick(x.T, "edited", x.sources)
	x.files[name] = fmt.Sprintln(x.edits)
	x.write(name, x.files[name])
	x.Logf("edit %s", name)
}

func (x *editedTree) build() {
	start := pick(x.T, "start", []string{".", ".", "start"})
	args := []string{from(start, pick(x.T, "goal", []string{"all", "release"}))}
	if chance(x.T, "-j", 2) {
		args = append(args, "-j4")
	}
	tick()
	stdout, stderr, err := x.shim(start, []string{"AUTORECURSE_DEBUG=1"}, args...)
	x.Logf("in %s: make %v\n%s%s", start, args, stdout, stderr)
	must(x, err)
	x.checkWithPlainMake()
}

func (x *editedTree) checkWithPlainMake() {
	goals := map[string][]string{}
	for _, u := range x.units {
		goals[u.folder] = append(goals[u.folder], from(u.folder, u.goal))
	}
	before := x.outputs()
	time.Sleep(5 * time.Millisecond)
	for _, folder := range slices.Sorted(maps.Keys(goals)) {
		cmd := exec.Command(tools.real, append([]string{"-C", x.path(folder)}, goals[folder]...)...)
		cmd.Env = []string{"PATH=" + plainPath()}
		if out, err := cmd.CombinedOutput(); err != nil {
			x.Fatalf("plain make fails in %s:\n%s", folder, out)
		}
	}
	after := x.outputs()
	for _, u := range x.units {
		if before[u.output] != after[u.output] {
			x.Fatalf("plain make rewrites %s, of %s", u.output, u.shape)
		}
	}
}

type builtFile struct {
	text string
	time time.Time
}

func (x *editedTree) outputs() map[string]builtFile {
	outputs := map[string]builtFile{}
	for _, u := range x.units {
		info, err := os.Stat(x.path(u.output))
		must(x, err)
		text, err := os.ReadFile(x.path(u.output))
		must(x, err)
		outputs[u.output] = builtFile{strings.TrimSpace(string(text)), info.ModTime()}
	}
	return outputs
}

func (x *editedTree) compareWithCleanBuild() {
	clean := &editedTree{sandbox: newSandbox(x.T), tree: x.tree}
	for name, text := range x.files {
		clean.write(name, text)
	}
	stdout, stderr, err := clean.shim(".", []string{"AUTORECURSE_DEBUG=1"}, "all")
	x.Logf("from clean:\n%s%s", stdout, stderr)
	must(x, err)
	want, got := clean.outputs(), x.outputs()
	for _, u := range x.units {
		if diff := cmp.Diff(want[u.output].text, got[u.output].text); diff != "" {
			x.Fatalf("%s, of %s, differs (-clean +edited):\n%s", u.output, u.shape, diff)
		}
	}
}
