package main

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

var (
	sequences = flag.Int("sequences", 60, "how many sequences the properties run")
	rebuilds  = flag.Int("rebuilds", 3, "how many times a sequence changes the project and builds again")
)

// TestSameAsOneMakefile builds a random project twice over: through the shim
// from nested makefiles, and with plain make from the equivalent single one.
func TestSameAsOneMakefile(t *testing.T) {
	if err := flag.Set("rapid.checks", fmt.Sprint(*sequences)); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		dir, err := os.MkdirTemp("", "differential-")
		must(t, err)
		defer os.RemoveAll(dir)
		x := newExperiment(t, dir)
		x.build()
		for range *rebuilds {
			for range rapid.IntRange(0, 3).Draw(t, "changes") {
				x.change()
			}
			x.build()
		}
	})
}

func must(t rapid.TB, err error) {
	if err != nil {
		t.Helper()
		t.Fatalf("%v", err)
	}
}

// experiment keeps two trees in step. File times are logical and lie in the
// past, so no step waits for the clock and none depends on its grain.
type experiment struct {
	*rapid.T
	*model
	dir, shim, plain string
	clock            time.Time
	edits            int
}

func newExperiment(t *rapid.T, dir string) *experiment {
	x := &experiment{T: t, model: drawModel(t), dir: dir, shim: dir + "/shim", plain: dir + "/plain", clock: time.Unix(1e9, 0)}
	for _, tree := range []string{x.shim, x.plain} {
		must(t, os.MkdirAll(tree+"/bin", 0o755))
	}
	for _, source := range x.sources {
		x.edit(source)
	}
	x.writeMakefiles()
	return x
}

func (x *experiment) write(file, text string, at time.Time) {
	must(x, os.MkdirAll(filepath.Dir(file), 0o755))
	must(x, os.WriteFile(file, []byte(text), 0o644))
	must(x, os.Chtimes(file, at, at))
}

func (x *experiment) writeBoth(name, text string) {
	x.clock = x.clock.Add(time.Second)
	x.write(path.Join(x.shim, name), text, x.clock)
	x.write(path.Join(x.plain, name), text, x.clock)
}

func (x *experiment) edit(name string) {
	x.edits++
	x.writeBoth(name, fmt.Sprintln(x.edits))
}

func (x *experiment) remove(name string) {
	_ = os.Remove(path.Join(x.shim, name))
	_ = os.Remove(path.Join(x.plain, name))
}

// writeMakefiles gives every version of a makefile the same time, to tempt the cache.
func (x *experiment) writeMakefiles() {
	for tree, files := range map[string]map[string]string{x.shim: x.nested(), x.plain: x.single()} {
		for _, name := range slices.Sorted(maps.Keys(files)) {
			file := path.Join(tree, name)
			if old, _ := os.ReadFile(file); string(old) == files[name] {
				continue
			}
			if x.write(file, files[name], time.Unix(1e9, 0)); files[name] == "" {
				must(x, os.Remove(file))
			}
			if tree == x.shim {
				x.Logf("-- %s --\n%s", name, files[name])
			}
		}
	}
}

func (x *experiment) change() {
	source, chosen := pick(x.T, "source", x.sources), rapid.IntRange(0, len(x.targets)-1).Draw(x.T, "target")
	switch what := pick(x.T, "change", []string{"edit", "touch", "delete", "rule", "match", "unmatch", "cache"}); what {
	case "edit":
		x.edit(source)
	case "touch":
		text, _ := os.ReadFile(path.Join(x.plain, source))
		x.writeBoth(source, string(text))
	case "delete":
		x.remove(x.targets[chosen].path)
	case "rule":
		x.drawPrereqs(x.T, chosen)
		x.targets[chosen].included = chance(x.T, "included", 2)
		x.writeMakefiles()
	case "match":
		x.edit(path.Join(x.targets[chosen].folder, pick(x.T, "name", []string{"x.w", "y.w"})))
	case "unmatch":
		x.remove(path.Join(x.targets[chosen].folder, "x.w"))
	case "cache":
		must(x, os.RemoveAll(x.dir+"/cache"))
	}
}

// invocation is one command line, with its names from the top.
type invocation struct {
	start        string
	flags, goals []string
	option, file string // -o or -W
	failing      string
	env          []string
}

func (in invocation) has(flag string) bool { return slices.Contains(in.flags, flag) }

func (x *experiment) drawInvocation() invocation {
	in := invocation{start: pick(x.T, "start", x.folders)}
	for range rapid.IntRange(1, 3).Draw(x.T, "goals") {
		in.goals = append(in.goals, x.targets[len(x.targets)-1-rapid.IntRange(0, len(x.targets)-1).Draw(x.T, "goal")].path)
	}
	for _, flag := range []string{"-j4", "-k", "-s", "-r", "MODE=1"} {
		if chance(x.T, flag, 4) {
			in.flags = append(in.flags, flag)
		}
	}
	if chance(x.T, "MODE in the environment", 8) {
		in.env = []string{"MODE=1"}
	}
	switch what := pick(x.T, "twist", []string{"", "", "", "-n", "-q", "-t", "-B", "-o", "-W", "fail", "clean"}); what {
	case "":
	case "-o":
		in.option, in.file = what, pick(x.T, "old", x.targets).path
		if x.find(in.file).kind == doubleColon { // make applies -o to its first rule only
			in.option = ""
		}
	case "-W":
		in.option, in.file = what, pick(x.T, "new", x.sources)
	case "-B": // without the marker it stays at and below the start
		in.start, in.flags = ".", append(in.flags, what)
	case "fail":
		in.failing = pick(x.T, "failing", x.targets).name()
	case "clean":
		in.goals = slices.Insert(in.goals, 0, path.Join(pick(x.T, "cleaned", x.folders), "clean"))
		in.flags = slices.DeleteFunc(in.flags, func(flag string) bool { return flag == "-j4" })
	default:
		in.flags = append(in.flags, what)
	}
	return in
}

type outcome struct {
	status int
	ran    []string
	output string
}

var printedRecipe = regexp.MustCompile(`ran-(\S+)`)

func (x *experiment) run(tree, searchPath, start string, in invocation) outcome {
	args := slices.Clone(in.flags)
	if in.option != "" {
		args = append(args, in.option, from(start, in.file))
	}
	for _, goal := range in.goals {
		args = append(args, from(start, goal))
	}
	log := tree + ".log"
	_ = os.Remove(log)
	first, _, _ := strings.Cut(searchPath, ":")
	cmd := &exec.Cmd{Path: first + "/make", Args: append([]string{"make"}, args...), Dir: path.Join(tree, start)}
	cmd.Env = append([]string{"PATH=" + searchPath, "XDG_CACHE_HOME=" + x.dir + "/cache", "LOG=" + log, "FAIL=" + x.dir + "/fail", "AUTORECURSE_DEBUG=1"}, in.env...)
	out, _ := cmd.CombinedOutput()
	ran, _ := os.ReadFile(log)
	if in.has("-n") {
		ran = append(ran, out...)
	}
	result := outcome{status: cmd.ProcessState.ExitCode(), output: string(out)}
	for _, match := range printedRecipe.FindAllSubmatch(ran, -1) {
		result.ran = append(result.ran, string(match[1]))
	}
	x.Logf("%s in %s: %v make %s: status %d, ran %v\n%s", path.Base(tree), start, in.env, strings.Join(args, " "), result.status, result.ran, out)
	return result
}

// fileState is a target's file after a build.
type fileState struct {
	Text    string
	Written bool
}

func (x *experiment) outputs(tree string) map[string]fileState {
	states := map[string]fileState{}
	for _, t := range x.targets {
		if info, err := os.Stat(path.Join(tree, t.path)); err == nil {
			text, _ := os.ReadFile(path.Join(tree, t.path))
			states[t.path] = fileState{string(text), info.ModTime().After(x.clock)}
		}
	}
	return states
}

func (x *experiment) build() {
	in := x.drawInvocation()
	if in.failing != "" {
		x.write(x.dir+"/fail."+in.failing, "", x.clock)
		defer os.Remove(x.dir + "/fail." + in.failing)
	}
	want, got := x.run(x.plain, plainPath(), ".", in), x.run(x.shim, shimPath(), in.start, in)
	if got.status != want.status {
		x.Fatalf("status %d, want %d", got.status, want.status)
	}
	if in.has("-n") { // each sub-make that needs a double-colon target prints it
		got.ran = x.withoutRepeatedDoubleColon(got.ran)
	}
	if want.status == 2 {
		want.ran, got.ran = withoutUnusedIntermediates(want.ran), withoutUnusedIntermediates(got.ran)
	}
	x.checkOrder(got.ran, in.has("MODE=1") || len(in.env) > 0, in)
	files := x.outputs(x.plain)
	// Without -k, what ran before a failure depends on the order, which may differ.
	if want.status != 2 || in.has("-k") {
		if diff := cmp.Diff(slices.Sorted(slices.Values(want.ran)), slices.Sorted(slices.Values(got.ran))); diff != "" {
			x.Fatalf("recipes differ (-plain +shim):\n%s", diff)
		}
		if diff := cmp.Diff(x.steps(want.ran), x.steps(got.ran)); diff != "" && !in.has("-j4") {
			x.Fatalf("phony steps ran in another order (-plain +shim):\n%s", diff)
		}
		if diff := cmp.Diff(files, x.outputs(x.shim)); diff != "" {
			x.Fatalf("files differ (-plain +shim):\n%s", diff)
		}
	}
	x.settle(files)
}

// withoutUnusedIntermediates drops those that -k makes, and deletes again, for a target that it then cannot build.
func withoutUnusedIntermediates(ran []string) []string {
	return slices.DeleteFunc(slices.Clone(ran), func(name string) bool {
		stem, intermediate := strings.CutSuffix(name, ".second")
		return intermediate && !slices.Contains(ran, stem+".o")
	})
}

func (x *experiment) steps(ran []string) []string {
	return slices.DeleteFunc(slices.Clone(ran), func(name string) bool {
		return !slices.ContainsFunc(x.targets, func(t *target) bool { return t.name() == name && t.kind == phonyStep })
	})
}

func (x *experiment) withoutRepeatedDoubleColon(ran []string) []string {
	var kept []string
	for _, name := range ran {
		if !slices.Contains(kept, name) || !slices.ContainsFunc(x.targets, func(t *target) bool { return t.name() == name && t.kind == doubleColon }) {
			kept = append(kept, name)
		}
	}
	return kept
}

func (x *experiment) checkOrder(ran []string, mode bool, in invocation) {
	if in.option == "-o" { // it cuts the graph
		return
	}
	byName := map[string]*target{}
	for _, t := range x.targets {
		byName[t.name()] = t
	}
	for i, first := range ran {
		for _, second := range ran[i+1:] {
			if byName[first] != nil && x.needs(byName[first], byName[second], mode) {
				x.Fatalf("%s ran before its prerequisite %s", first, second)
			}
		}
	}
}

// settle gives both trees the plain side's outputs, with logical times in the order of the graph.
func (x *experiment) settle(files map[string]fileState) {
	for _, t := range x.targets {
		state, exists := files[t.path]
		switch {
		case !exists:
			x.remove(t.path)
		case state.Written:
			x.writeBoth(t.path, state.Text)
		default:
			plain, err := os.Stat(path.Join(x.plain, t.path))
			must(x, err)
			if shim, err := os.Stat(path.Join(x.shim, t.path)); err != nil || !shim.ModTime().Equal(plain.ModTime()) {
				x.write(path.Join(x.shim, t.path), state.Text, plain.ModTime())
			}
		}
	}
}
