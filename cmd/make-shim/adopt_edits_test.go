//go:build unix

package main

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

// movedProject is a recursive project in three copies: the original, and the adopted one with the shim and without.
type movedProject struct {
	*rapid.T
	copies  [3]*recursion
	folders []string
	edits   int
}

var copyNames = [3]string{"the original", "the adopted project with the shim", "the adopted project with plain make"}

func (p *movedProject) write(name, text string) {
	p.Logf("-- %s --\n%s", name, text)
	for _, c := range p.copies {
		c.write(name, text)
	}
}

// addFolder draws a makefile whose recipes log the variable F.
func (p *movedProject) addFolder(dir string) {
	text := pick(p.T, "flags", []string{"", "F = 1\n", "F ?= 1\n", "F += 1\n"})
	text += pick(p.T, "default goal", []string{"all: out extra\n", "out:\n", "MODE ?= debug\n$(MODE).out:\n", "extra:\nall: out\n"})
	text += ".PHONY: all clean check\nall: out\n"
	text += "out extra debug.out release.out: src ; @echo " + dir + "/$@:$(F) >>$(LOG); cat src >$@\n"
	text += "clean: ; @echo " + dir + "/$@ >>$(LOG); rm -f out extra *.out\n"
	text += "check: ; @echo " + dir + "/$@ >>$(LOG); test '$(FAIL)' != " + dir + "\n"
	p.write(dir+"/Makefile", text)
	p.write(dir+"/src", "0\n")
	p.folders = append(p.folders, dir)
}

// drawTop returns a makefile whose rules for all, clean and check call the folders in DIRS.
func (p *movedProject) drawTop() string {
	text := pick(p.T, "flags", []string{"", "F = 1\n", "F ?= 1\n", "F += 1\n", "export F = 1\n"})
	text += pick(p.T, "list", []string{"DIRS = d0 d1\n", "DIRS := $(sort $(patsubst %/src,%,$(wildcard d*/src)))\n"})
	text += ".PHONY: all clean check debug sure\n"
	for _, goal := range []string{"all", "clean", "check"} {
		words := goal
		if goal == "all" {
			words = pick(p.T, "goal", []string{"", "", "all", "$(GOAL)", `F="$(F)"`})
		}
		rule := pick(p.T, "rule", []string{
			"GOAL: AHEAD\nGUARD\t@for d in $(DIRS); do $(MAKE) -C $$d WORDS || exit 1; done\n",
			"GOAL: AHEAD\nGUARD\t@set -e; for d in $(DIRS); do (cd $$d && $(MAKE) WORDS); done\n",
			"GOAL: AHEAD\nGUARD\t@$(MAKE) -C d0 WORDS\n\t@$(MAKE) -C d1 WORDS\n",
			"GOAL: AHEAD $(DIRS:%=GOAL-%)\n.PHONY: $(DIRS:%=GOAL-%)\n$(DIRS:%=GOAL-%):\nGUARD\t@$(MAKE) -C $(@:GOAL-%=%) WORDS\n",
			"GOAL: AHEAD\nGUARD\t@for d in $(DIRS); do $(MAKE) -C $$d WORDS; done\n",
		})
		ahead := pick(p.T, "ahead", []string{"", "", "", "sure"})
		guard := pick(p.T, "guard", []string{"", "", "", "\t@mkdir -p stage\n", "\t@test -z '$(STOP)'\n"})
		text += strings.NewReplacer("GOAL", goal, "WORDS", words, "AHEAD", ahead, "GUARD", guard).Replace(rule)
	}
	text += "sure: ; @test -z '$(STOP)'\ndebug: all\n"
	text += pick(p.T, "target's variable", []string{"", "debug: F += g\n", "debug: export F = g\n", "debug: DIRS = d1\n", "debug: GOAL = clean\n"})
	text += "app: lib/out ; @echo $@ >>$(LOG); cat $^ >$@\nFORCE:\n"
	return text + "lib/out: FORCE ; @$(MAKE) -C lib " + pick(p.T, "forwarded goal", []string{"", "out", "all"}) + "\n"
}

// runResult is what one run of make has done.
type runResult struct {
	OK    bool
	Log   string
	Files []string
}

func (p *movedProject) build() {
	command := pick(p.T, "environment", [][]string{nil, nil, {"F=env"}})
	command = append(slices.Clip(command), "make")
	command = append(command, pick(p.T, "goals", [][]string{nil, {"all"}, {"debug"}, {"clean"}, {"check"}, {"app"}})...)
	command = append(command, pick(p.T, "arguments", [][]string{nil, {"MODE=release"}, {"-k", "STOP=1"}, {"-k", "FAIL=d0"}, {"FAIL=d0"}, {"DIRS=d1"}})...)
	p.Log(command)
	tick()
	var want runResult
	for i, searchPath := range []string{plainPath(), shimPath(), plainPath()} {
		ok, log, stderr := p.copies[i].run(searchPath, command...)
		got := runResult{ok, log, builtFiles(p.copies[i])}
		if i == 0 {
			want = got
		}
		if diff := cmp.Diff(want, got); diff != "" {
			makefile, _ := os.ReadFile(p.copies[i].path("Makefile"))
			p.Fatalf("%s differs:\n%s\n%s\n%s", copyNames[i], diff, stderr, makefile)
		}
	}
}

// builtFiles lists the files with their texts, apart from those that adopt writes.
func builtFiles(c *recursion) (files []string) {
	must(c.t, filepath.WalkDir(c.path("."), func(file string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || slices.Contains([]string{"Makefile", "nested.mk", ".autorecurse"}, entry.Name()) {
			return err
		}
		text, err := os.ReadFile(file)
		files = append(files, strings.TrimPrefix(file, c.path("."))+": "+string(text))
		return err
	}))
	return files
}

func (p *movedProject) change() {
	tick()
	p.edits++
	if chance(p.T, "a new folder", 3) {
		p.addFolder(fmt.Sprint("d", len(p.folders)))
		return
	}
	p.write(pick(p.T, "edited", p.folders)+"/src", fmt.Sprintln(p.edits))
}

// TestAdoptChangesNothingButSpeed compares an adopted project with its original over a sequence of edits,
// with values and folders that adopt has not seen.
func TestAdoptChangesNothingButSpeed(t *testing.T) {
	must(t, flag.Set("rapid.checks", fmt.Sprint(*sequences/3)))
	rapid.Check(t, func(t *rapid.T) {
		p := &movedProject{T: t}
		for i := range p.copies {
			p.copies[i] = &recursion{sandbox: newSandbox(t), t: t}
		}
		for _, dir := range []string{"d0", "d1", "lib"} {
			p.addFolder(dir)
		}
		p.write("Makefile", p.drawTop())
		for _, c := range p.copies[1:] {
			ok, log, stderr := c.run(plainPath(), tools.binary, "adopt", "--write")
			if !ok || log != "" {
				t.Fatalf("adopt failed, or ran %q:\n%s", log, stderr)
			}
		}
		for range 3 {
			p.build()
			p.build()
			p.change()
		}
	})
}
