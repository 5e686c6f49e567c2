package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/testscript"
)

// TestStories runs testdata/stories; its README lists the words that they use.
func TestStories(t *testing.T) {
	checkout, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	goEnv, err := exec.Command("go", "env", "GOROOT", "GOCACHE", "GOMODCACHE", "GOPROXY", "GOFLAGS", "GOSUMDB").Output()
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join(checkout, "testdata", "stories"),
		Setup: func(env *testscript.Env) error {
			for i, value := range strings.Split(string(goEnv), "\n")[:6] {
				env.Setenv([]string{"GO_ROOT", "GOCACHE", "GOMODCACHE", "GOPROXY", "GOFLAGS", "GOSUMDB"}[i], value)
			}
			env.Setenv("CHECKOUT", checkout)
			return setUpStory(env)
		},
		Condition: func(condition string) (bool, error) {
			if condition == "root" {
				return os.Geteuid() == 0, nil
			}
			version, err := strconv.Atoi(strings.TrimPrefix(condition, "make"))
			return tools.version >= version, err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"sh": runShell, "edit": edit, "ran": ran(false), "ran-any": ran(true), "status": status, "same": same,
		},
	})
}

// setUpStory moves the story's files into a folder of their own, apart from its home and cache.
func setUpStory(env *testscript.Env) error {
	work, err := filepath.EvalSymlinks(env.WorkDir)
	if err != nil {
		return err
	}
	entries, err := os.ReadDir(work)
	if err != nil {
		return err
	}
	env.Cd = filepath.Join(work, "tree")
	for _, dir := range []string{env.Cd, filepath.Join(work, "home")} {
		if err := os.Mkdir(dir, 0o755); err != nil {
			return err
		}
	}
	for _, entry := range entries {
		if entry.Name() != ".tmp" {
			if err := os.Rename(filepath.Join(work, entry.Name()), filepath.Join(env.Cd, entry.Name())); err != nil {
				return err
			}
		}
	}
	for name, value := range map[string]string{
		"WORK": work, "PATH": shimPath(), "PLAIN": plainPath(), "REAL": tools.real, "BINARY": tools.binary,
		"HOME": work + "/home", "XDG_CACHE_HOME": work + "/cache", "LOG": work + "/log", "LC_ALL": "C",
		"CAT":  "@echo $(@F) >>$(LOG); cat $^ </dev/null >$@",
		"NOTE": "@echo $(notdir $(CURDIR))/$@ >>$(LOG)",
	} {
		env.Setenv(name, value)
	}
	return nil
}

func usage(ts *testscript.TestScript, negated, valid bool, form string) {
	if negated || !valid {
		ts.Fatalf("usage: %s", form)
	}
}

func runShell(ts *testscript.TestScript, negated bool, args []string) {
	usage(ts, false, len(args) == 1, "sh SCRIPT")
	if err := ts.Exec("bash", "-ec", args[0]); (err != nil) != negated {
		ts.Fatalf("unexpected result: %v", err)
	}
}

// edit waits out the file system's tick on both sides, so that the file is newer than all before and older than all after.
func edit(ts *testscript.TestScript, negated bool, args []string) {
	usage(ts, negated, len(args) > 0, "edit FILE [LINE...]")
	lines := args[1:]
	if len(lines) == 0 {
		lines = []string{"edited"}
	}
	time.Sleep(25 * time.Millisecond)
	ts.Check(os.MkdirAll(filepath.Dir(ts.MkAbs(args[0])), 0o755))
	file, err := os.OpenFile(ts.MkAbs(args[0]), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	ts.Check(err)
	_, err = fmt.Fprintln(file, strings.Join(lines, "\n"))
	ts.Check(err)
	ts.Check(file.Close())
	time.Sleep(25 * time.Millisecond)
}

func ran(anyOrder bool) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, want []string) {
		usage(ts, negated, true, "ran [NAME...]")
		log, _ := os.ReadFile(ts.Getenv("LOG"))
		ts.Check(os.WriteFile(ts.Getenv("LOG"), nil, 0o644))
		got := strings.Fields(string(log))
		if anyOrder {
			slices.Sort(got)
			slices.Sort(want)
		}
		if !slices.Equal(got, want) {
			ts.Fatalf("ran %q, want %q", got, want)
		}
	}
}

func status(ts *testscript.TestScript, negated bool, args []string) {
	usage(ts, negated, len(args) > 1, "status CODE COMMAND...")
	got := "0"
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		got = strings.TrimPrefix(err.Error(), "exit status ")
	}
	if got != args[0] {
		ts.Fatalf("status %s, want %s", got, args[0])
	}
}

// same runs a script twice in a fresh copy of the folder, with plain make and then with the shim.
func same(ts *testscript.TestScript, negated bool, args []string) {
	usage(ts, negated, len(args) == 1, "same SCRIPT")
	const record = `rm -rf "$WORK/copy"; cp -Rp . "$WORK/copy"; cd "$WORK/copy"; : >"$LOG"
		for run in 1 2; do PATH=$1 bash -c "$2" 2>"$WORK/stderr"; echo "status $?"; sed 's/^/stderr: /' "$WORK/stderr"; done
		cat "$LOG"; : >"$LOG"; find . -type f -exec cksum {} + | sort -k3`
	var records []string
	for _, path := range []string{plainPath(), shimPath()} {
		ts.Check(ts.Exec("bash", "-c", record, "same", path, args[0]))
		records = append(records, ts.ReadFile("stdout"))
	}
	if diff := cmp.Diff(records[0], records[1]); diff != "" {
		ts.Fatalf("the shim differs from plain make (-plain +shim):\n%s", diff)
	}
}
