//go:build unix

package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// logged is a command whose two log lines have another's between them if the two run at once.
func logged(name string) string {
	return fmt.Sprintf("@echo %s >>$(LOG); sleep 0.01; echo %[1]s >>$(LOG)", name)
}

// recursion draws a recursive project whose recipes run one after the other.
type recursion struct {
	sandbox
	t       *rapid.T
	dir     string // of the makefile that is being drawn
	counter int
}

// folder writes a makefile that only logs, and returns its folder.
func (r *recursion) folder() string {
	r.counter++
	name := fmt.Sprint("d", r.counter)
	r.write(path.Join(r.dir, name, "Makefile"), ".PHONY: all other\nall other:\n\t"+logged(name+"/$@$(MODE)")+"\n")
	return name
}

func (r *recursion) commands(depth int) (text string) {
	for range rapid.IntRange(1, 3).Draw(r.t, "commands") {
		r.counter++
		own := fmt.Sprint("own", r.counter)
		switch line := pick(r.t, "command", []string{
			"$(MAKE) -C DIR", "$(MAKE) $(MFLAGS) -C DIR other", "cd DIR && $(MAKE) $@", "$(MAKE) -C $(CURDIR)/DIR $@", "for d in DIR DIR; do $(MAKE) -C $$d $@ || exit 1; done",
			"if", logged(own), "$(MAKE) -C DIR MODE=x", logged(own + "-$@"), logged(own + "-$^"), "@echo a message", "",
			`@test -z "$(STOP)"`, "$(if $(STOP),$(error stop))", `[ -z "$(STOP)" ] || exit 1; $(MAKE) -C DIR`,
		}); {
		case line != "if":
			for strings.Contains(line, " DIR") || strings.Contains(line, "/DIR") {
				at := strings.LastIndex(line, "DIR")
				line = line[:at] + r.folder() + line[at+len("DIR"):]
			}
			text += "\t" + line + "\n"
		case depth < 2:
			if text += pick(r.t, "test", []string{"ifdef ON\n", "ifndef ON\n"}) + r.commands(depth+1); chance(r.t, "else", 3) {
				text += "else\n" + r.commands(depth+1)
			}
			text += "endif\n"
		}
	}
	return text
}

// makefile draws one rule with the goals all and other.
func (r *recursion) makefile(dir string) {
	r.dir = dir
	text := pick(r.t, "rule", []string{
		"all other:\nRECIPE", "other: ; @:\nall: # a comment\nRECIPE", "$(GOALS): first\nRECIPE", "all other: | first\nRECIPE", "all other: %: %-first\nRECIPE",
		"all other: first\nall other:\nRECIPE", "all other:\nRECIPEall other: first\n", "all other::\nRECIPE", "all: other\nother: first\nRECIPE",
	})
	text = strings.Replace(text, "RECIPE", r.commands(0)+"\t$(MAKE) -C "+r.folder()+"\n"+r.commands(0), 1)
	text += "first all-first other-first:\n\t" + logged("$@$(MODE)") + "\n" + pick(r.t, "extra", []string{"", ".PHONY: all other\n", "first: MODE = y\n", "other: MODE = z\n"})
	r.write(path.Join(dir, "Makefile"), "GOALS = all other\n"+text)
}

// run returns whether a command succeeds, with the log that it leaves and what it says on standard error.
func (r *recursion) run(searchPath string, command ...string) (ok bool, log, stderr string) {
	file := r.path("../log")
	must(r.t, os.WriteFile(file, nil, 0o666))
	var said strings.Builder
	cmd := exec.Command("env", append([]string{"-i", "PATH=" + searchPath, "XDG_CACHE_HOME=" + r.path("../cache"), "LOG=" + file}, command...)...)
	cmd.Dir, cmd.Stderr = r.path("."), &said
	ok = cmd.Run() == nil
	written, err := os.ReadFile(file)
	must(r.t, err)
	return ok, strings.Join(strings.Fields(string(written)), " "), said.String()
}

// TestAdoptKeepsEveryCommandInOrder compares an adopted project with its original, with the shim and without,
// also in a configuration that adopt has not seen.
func TestAdoptKeepsEveryCommandInOrder(t *testing.T) {
	must(t, flag.Set("rapid.checks", fmt.Sprint(*sequences/5)))
	rapid.Check(t, func(t *rapid.T) {
		r := &recursion{sandbox: newSandbox(t), t: t}
		dir := pick(t, "folder", []string{".", "mid"})
		r.write("Makefile", "all other:\n\t$(MAKE) -C mid $@\n")
		r.makefile(dir)
		build := []string{"make", "-j4", pick(t, "goal", []string{"all", "other"}), pick(t, "configuration", []string{"OFF=1", "ON=1"})}
		stop := append(build[:len(build):len(build)], "STOP=1")
		_, want, _ := r.run(plainPath(), build...)
		passesStop, _, _ := r.run(plainPath(), stop...)

		if ok, log, stderr := r.run(plainPath(), tools.binary, "adopt", "--write"); !ok || log != "" {
			t.Fatalf("adopt failed, or ran %q:\n%s", log, stderr)
		}
		adopted, err := os.ReadFile(r.path(dir + "/Makefile"))
		must(t, err)
		for _, searchPath := range []string{plainPath(), shimPath()} {
			if ok, log, stderr := r.run(searchPath, build...); !ok || log != want || strings.Contains(stderr, "overriding") {
				t.Fatalf("%v with the PATH %s ran\n%s\nand not\n%s\n%s\n%s", build, searchPath, log, want, stderr, adopted)
			}
			if ok, _, _ := r.run(searchPath, stop...); ok != passesStop {
				t.Fatalf("a guard has changed:\n%s", adopted)
			}
		}
		if ok, _, stderr := r.run(plainPath(), tools.binary, "nestedrules", "--portable", "--check", "-o", "nested.mk"); !ok && strings.Contains(string(adopted), "nested.mk") {
			t.Fatalf("%s\n%s", stderr, adopted)
		}
	})
}
