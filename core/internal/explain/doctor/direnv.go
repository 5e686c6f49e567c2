package doctor

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/realmake"
)

// DirenvFile asks direnv which file it finds for dir, and whether that is allowed.
func DirenvFile(dir string) (path string, allowed bool) {
	cmd := exec.Command("direnv", "status")
	cmd.Dir = dir
	out, _ := cmd.Output() // without an answer, no file is allowed
	for line := range strings.Lines(string(out)) {
		line = strings.TrimRight(line, "\r\n")
		if found, ok := strings.CutPrefix(line, "Found RC path "); ok {
			path = found
		}
		allowed = allowed || line == "Found RC allowed true" || line == "Found RC allowed 0" // as from direnv 2.33
	}
	return path, allowed
}

// Direnv checks the project's .envrc, as a shell in the folder here gets it.
func Direnv(env environ.List, root, here string) Finding {
	envrc := fspath.Child(root, ".envrc")
	if text, _ := os.ReadFile(envrc); !strings.Contains(string(text), "autorecurse") {
		return Finding{OK, "direnv", "the project's .envrc does not turn the shim on", ""}
	}
	if realmake.Resolve("direnv", env) == "" {
		return Finding{Warning, "direnv", ".envrc turns the shim on, but direnv is not on PATH", "install direnv and hook it into your shell"}
	}
	found, allowed := DirenvFile(here)
	text, _ := os.ReadFile(found)
	isHidden := found != "" && !strings.Contains(string(text), "autorecurse") && !strings.Contains(string(text), "source_")
	loaded, _ := filepath.EvalSymlinks(strings.TrimPrefix(env.Get("DIRENV_DIR"), "-"))
	switch {
	case isHidden:
		return Finding{Warning, "direnv", fmt.Sprintf(".envrc turns the shim on, but %s hides it here", found), "add the line `source_up` to that file"}
	case !fspath.Within(root, filepath.ToSlash(loaded)):
		return Finding{Warning, "direnv", ".envrc turns the shim on, but this shell has not loaded it", "run `direnv allow`, and see `direnv hook --help`"}
	case found != "" && !allowed:
		return Finding{Warning, "direnv", found + " is blocked, so this shell has not loaded it", "run `direnv allow`"}
	case !realmake.IsShim(realmake.Resolve("make", env)):
		return Finding{Warning, "direnv", "direnv has loaded .envrc, but make is not the shim", "run `direnv reload`, and read what it says"}
	}
	return Finding{OK, "direnv", "direnv has turned the shim on", ""}
}
