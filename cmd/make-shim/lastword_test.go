package main

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

// TestSameAsItsOwnMake draws a nested makefile from make's features, builds it,
// and disturbs its files. From above, the shim must run just what make -C runs.
func TestSameAsItsOwnMake(t *testing.T) {
	if err := flag.Set("rapid.checks", fmt.Sprint(*sequences)); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		dir, err := os.MkdirTemp("", "own-make-")
		must(t, err)
		defer os.RemoveAll(dir)
		x := drawNestedFolder(t, dir)
		x.build()
		for range *rebuilds {
			x.build() // this one takes the witness
			x.disturb()
			x.build()
		}
	})
}

// nestedFolder is a project whose top only names goals of lib/Makefile.
type nestedFolder struct {
	*rapid.T
	dir, lib string
	goals    []string
	others   []string
	// env and assigned hold a variable for the environment, or for the command line.
	env, assigned []string
	makefile      string
	isBroken      bool
	edits         int
}

func drawNestedFolder(t *rapid.T, dir string) *nestedFolder {
	x := &nestedFolder{T: t, dir: dir, lib: dir + "/tree/lib"}
	available := slices.DeleteFunc(slices.Clone(features), func(f feature) bool { return f.since > tools.version })
	x.edit("base.in")
	makefile, needs := "", []string{"base.in"}
	for i := range rapid.IntRange(1, 3).Draw(t, "features") {
		// Rapid favours small numbers, and each feature should have the same chance.
		f := available[rapid.Uint64().Draw(t, "feature")*0x9E3779B97F4A7C15>>32%uint64(len(available))]
		fill := strings.NewReplacer("#", fmt.Sprint(i), "DEP", pick(t, "prerequisite", needs), "RUN", "@echo $@ >>$(LOG); touch $@").Replace
		makefile += "# " + f.name + "\n" + fill(f.text) + "\n"
		for _, source := range strings.Fields(fill(f.sources)) {
			x.edit(source)
		}
		x.others, needs = append(x.others, strings.Fields(fill(f.others))...), slices.Insert(needs, 0, fill("t#"))
		if i == 0 || chance(t, "another goal", 2) {
			x.goals = append(x.goals, fill("t#"))
		} else {
			x.goals[len(x.goals)-1] = fill("t#")
		}
	}
	t.Logf("goals %v of\n%s", x.goals, makefile)
	x.makefile = makefile
	must(t, os.WriteFile(x.lib+"/Makefile", []byte(makefile), 0o644))
	must(t, os.WriteFile(dir+"/tree/Makefile", []byte(".PHONY: all\nall: lib/"+strings.Join(x.goals, " lib/")+"\n"), 0o644))
	return x
}

func (x *nestedFolder) edit(name string) {
	x.edits++
	must(x, os.MkdirAll(filepath.Dir(x.lib+"/"+name), 0o755))
	must(x, os.WriteFile(x.lib+"/"+name, []byte(fmt.Sprintln(x.edits)), 0o644))
}

func filesBelow(t rapid.TB, dir string) (names []string) {
	must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, from(dir, path))
		}
		return err
	}))
	return names
}

func (x *nestedFolder) disturb() {
	names := append(filesBelow(x, x.lib), x.others...)
	name := names[len(names)-1-rapid.IntRange(0, len(names)-1).Draw(x.T, "file")]
	path, how := x.lib+"/"+name, pick(x.T, "disturbance", []string{"edit", "edit", "delete", "age", "variable", "move", "break"})
	if x.isBroken {
		how = "mend"
	}
	isMakefile := name == "Makefile" || strings.HasSuffix(name, ".mk") || strings.HasSuffix(name, ".d")
	x.Logf("%s %s", how, name)
	switch {
	case how == "variable":
		x.env, x.assigned = []string{"MODE=" + pick(x.T, "mode", []string{"1", ""})}, nil
	case how == "move" && x.env == nil && x.assigned == nil:
		x.assigned = []string{"MODE=1"}
	case how == "move":
		x.env, x.assigned = x.assigned, x.env
	case how == "break":
		x.isBroken = true
		must(x, os.WriteFile(x.lib+"/Makefile", []byte(x.makefile+pick(x.T, "fault", []string{"a typo\n", "$(error stop)\n", "ifdef X\n"})), 0o644))
	case how == "mend":
		x.isBroken = false
		must(x, os.WriteFile(x.lib+"/Makefile", []byte(x.makefile), 0o644))
	case how == "age":
		_ = os.Chtimes(path, time.Unix(1e9, 0), time.Unix(1e9, 0))
	case how == "delete" && name != "Makefile":
		_ = os.Remove(path)
	case isMakefile:
		_ = os.Chtimes(path, time.Now(), time.Now())
	default:
		x.edit(name)
	}
}

// ownOutcome is what must not differ.
type ownOutcome struct {
	Status     int
	Ran, Files []string
}

func (x *nestedFolder) run(tree, searchPath string, args ...string) ownOutcome {
	log := x.dir + "/log"
	_ = os.Remove(log)
	first, _, _ := strings.Cut(searchPath, ":")
	cmd := &exec.Cmd{Path: first + "/make", Args: slices.Concat([]string{"make"}, x.assigned, args), Dir: tree}
	cmd.Env = append([]string{"PATH=" + searchPath, "XDG_CACHE_HOME=" + x.dir + "/cache", "LOG=" + log, "AUTORECURSE_DEBUG=1"}, x.env...)
	out, _ := cmd.CombinedOutput()
	ran, _ := os.ReadFile(log)
	x.Logf("%v %v ran %q\n%s", x.env, cmd.Args, ran, out)
	return ownOutcome{cmd.ProcessState.ExitCode(), strings.Fields(strings.ReplaceAll(string(ran), tree, "")), filesBelow(x, tree+"/lib")}
}

func (x *nestedFolder) build() {
	const settled = 25 * time.Millisecond // the cache distrusts a file that has only just changed
	time.Sleep(settled)
	twin := x.dir + "/twin"
	must(x, os.RemoveAll(twin))
	must(x, exec.Command("cp", "-Rp", x.dir+"/tree", twin).Run())
	want := x.run(twin, plainPath(), append([]string{"-C", "lib"}, x.goals...)...)
	if diff := cmp.Diff(want, x.run(x.dir+"/tree", shimPath())); diff != "" {
		x.Fatalf("the shim differs from make -C (-plain +shim):\n%s", diff)
	}
	time.Sleep(settled / 5)
}
