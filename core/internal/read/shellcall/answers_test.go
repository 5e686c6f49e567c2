//go:build unix

package shellcall

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"autorecurse/core/internal/sys/environ"
)

func byShell(t *testing.T, text, dir string, env environ.List) Answer {
	cmd := exec.CommandContext(t.Context(), "/bin/sh", "-c", text)
	cmd.Dir, cmd.Env = dir, env
	out, _ := cmd.Output()
	return Answer{string(out), cmd.ProcessState.ExitCode()}
}

func writeFile(t *testing.T, path, text string, mode os.FileMode) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), mode); err != nil {
		t.Fatal(err)
	}
}

func TestRunAnswersAsAShellWould(t *testing.T) {
	dir, env := t.TempDir(), environ.List{"PATH=/usr/bin:/bin"}
	writeFile(t, dir+"/script", "#!/bin/sh\necho \"$0 $# $1 $V\"; exit 3\n", 0o755)
	writeFile(t, dir+"/bare", "echo no first line\n", 0o755)
	writeFile(t, dir+"/text", "echo x\n", 0o644)
	for _, text := range []string{"./script  a\tb ", "./script 'a b'", `./script a\ b`, "V=a/b ./script", "./bare", "./text", "./missing", "cd /", "uname -s"} {
		call := Call{Shell: "/bin/sh", Text: text, Reach: Classify(text, dir, nil)}
		if got, want := Run(t.Context(), call, dir, env), byShell(t, text, dir, env); got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestLookupIsConfirmedOnlyWhileItHolds(t *testing.T) {
	dir := t.TempDir()
	env := environ.List{"PATH=" + dir + "/early:" + dir + "/late"}
	call := Call{Shell: "/bin/sh", Text: "command -v tool 2>/dev/null", Reach: Build}
	for _, arrival := range []string{"", "/late/tool", "/early/tool"} {
		if arrival != "" {
			writeFile(t, dir+arrival, "", 0o755)
			if _, ok := confirmLookup(call, env); ok {
				t.Errorf("the old answer is confirmed after %s has arrived", arrival)
			}
		}
		want := byShell(t, call.Text, dir, env)
		call.Answer = want.Sum()
		if got, ok := confirmLookup(call, env); !ok || got != want {
			t.Errorf("with %q: got %v, %v, want %v", arrival, got, ok, want)
		}
	}
	if err := os.Chmod(dir+"/early/tool", 0o644); err != nil {
		t.Fatal(err)
	}
	if _, ok := confirmLookup(call, env); ok {
		t.Error("the old answer is confirmed for a file that cannot run")
	}
}
