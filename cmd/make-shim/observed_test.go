//go:build linux

package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// looks are ways for a script to learn something. Each runs in lib.
var looks = []string{
	"cat ../data/a", "sed s/x/y/ ../data/b", "awk '{ print }' ../data/*", "test -e ../data/c && echo c", "test -x ../data/a && echo x",
	"test -d ../data/c && echo d", "test ../data/a -nt ../data/b && echo newer", "ls ../data", "ls -R ../data", "echo ../data/*",
	"cat ../link", "readlink ../link", "test -L ../link && echo link", "cd ../data && wc -c <a", "../tool", "tool", "echo $FLAVOUR",
	"cat ../data/a >scratch; cat scratch; rm scratch", "find ../data -size +0", "(cat ../data/b) | sort",
}

// changes alter what those see. N stands for a new number.
var changes = []string{
	"echo N >data/a", "echo xN >data/b", "echo N >new; mv new data/a", "rm -f data/b", "touch data/b", "chmod +x data/a", "chmod -x data/a",
	"rm -rf data/c; echo N >data/c", "rm -rf data/c; mkdir data/c", "rm -rf data/c", "mkdir -p data/sub; : >data/sub/fN",
	"ln -sf data/b link", "rm link; echo N >link", "echo 'echo N' >>tool", "cp tool first/tool; echo 'echo first' >>first/tool",
	"cp tool first/later; echo 'echo found' >>first/later", "mv data oldN; mkdir data; echo N >data/a",
}

// TestObservedCommandsMissNoChange holds a warm cache against an empty one, after changes to what a script reads.
func TestObservedCommandsMissNoChange(t *testing.T) {
	must(t, flag.Set("rapid.checks", fmt.Sprint(*sequences/4)))
	rapid.Check(t, func(t *rapid.T) {
		s := newSandbox(t)
		script := strings.Join(rapid.SliceOfN(rapid.SampledFrom(looks), 1, 4).Draw(t, "script"), "\n")
		for name, text := range map[string]string{
			".autorecurse": "", "Makefile": "all: lib/all\n", "data/a": "a\n", "data/b": "x\n", "tool": "#!/bin/sh\n", "first/keep": "",
			"lib/script":   "exec 2>/dev/null\n" + script + "\n",
			"lib/Makefile": pick(t, "shell flags", []string{"", ".POSIX:\n"}) + "V := $(firstword $(shell sh script | cksum))$(words $(shell later))\n.PHONY: all\nall: $(V).out\n$(V).out: ; @touch $@\n",
		} {
			s.write(name, text)
		}
		s.shell("chmod +x tool; ln -s data/a link")
		flavour := "plain"
		build := func(env ...string) string {
			tick()
			env = append(env, "FLAVOUR="+flavour, "PATH="+s.path("first")+":"+s.path(".")+":"+shimPath())
			_, stderr, err := s.shim(".", env)
			must(t, err)
			return stderr
		}
		for i := range 3 {
			for range 3 { // a plain reading, a traced one, and one more if a file was too new
				build()
			}
			if chance(t, "the environment changes", 6) {
				flavour += "x"
			} else {
				s.shell(strings.ReplaceAll(pick(t, "change", changes), "N", fmt.Sprint(i)))
			}
			build()
			before := s.shell("ls lib")
			build("XDG_CACHE_HOME=" + s.path(fmt.Sprint("../empty", i)))
			if after := s.shell("ls lib"); after != before {
				t.Fatalf("an empty cache builds more:\n%s\nthan\n%s\n%s", after, before, script)
			}
		}
	})
}

// shell runs commands at the top of the project, and returns their output.
func (s sandbox) shell(commands string) string {
	cmd := exec.Command("sh", "-ec", commands)
	cmd.Dir = s.path(".")
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	must(s.T, err)
	return string(out)
}
