// Package git is the one place that starts git.
package git

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
)

// placeVariables tell git where a checkout is. A hook gets them for its own folder, and from
// any other they would make git take that folder for the top.
var placeVariables = []string{"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_PREFIX"}

// Checkout returns the top of the checkout around dir, which is absolute, or "".
func Checkout(dir string) string {
	for ; ; dir = fspath.Parent(dir) {
		if _, err := os.Lstat(fspath.Child(dir, ".git")); err == nil {
			return dir
		}
		if dir == fspath.Parent(dir) {
			return ""
		}
	}
}

// Output runs git in dir. Its error holds all that git said, since that often has the remedy.
func Output(dir string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.Command("git", args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	if Checkout(dir) != "" {
		cmd.Env = environ.List(cmd.Environ()).Without(placeVariables...)
	}
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("git %s: %s (%w)", args[0], strings.Join(strings.Fields(stderr.String()), " "), err)
	}
	return string(out), nil
}

// names runs a command that prints names, each ended by a zero byte.
func names(dir string, args ...string) ([]string, error) {
	out, err := Output(dir, args...)
	return strings.FieldsFunc(out, func(r rune) bool { return r == 0 }), err
}

// Ignored lists what git ignores below dir, from dir. A folder that is ignored as a whole ends in a slash.
func Ignored(dir string) ([]string, error) {
	return names(dir, "ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
}

// IgnoreSources lists the files that shape Ignored, besides each .gitignore. Some may not exist.
func IgnoreSources(dir string) (files []string, err error) {
	top := cmp.Or(Checkout(dir), dir)
	own, err := Output(top, "rev-parse", "--git-path", "index", "--git-path", "info/exclude", "--git-path", "config.worktree")
	if err != nil {
		return nil, err
	}
	home := filepath.ToSlash(os.Getenv("HOME"))
	settings := cmp.Or(filepath.ToSlash(os.Getenv("XDG_CONFIG_HOME")), home+"/.config") + "/git"
	files = append(strings.Split(strings.TrimSpace(own), "\n"), home+"/.gitconfig", settings+"/config", settings+"/ignore")
	entries, err := names(top, "config", "-z", "--list", "--show-origin")
	for _, entry := range entries {
		if origin, ok := strings.CutPrefix(entry, "file:"); ok {
			files = append(files, origin)
		} else if name, ok := strings.CutPrefix(entry, "core.excludesfile\n"); ok {
			if rest, inHome := strings.CutPrefix(name, "~/"); inHome {
				name = home + "/" + rest
			}
			files = append(files, name)
		}
	}
	for i, file := range files {
		files[i] = path.Clean(fspath.Join(top, file))
	}
	return slices.Compact(slices.Sorted(slices.Values(files))), err
}

// IgnoresAlone reports whether git ignores a file, but not the folder that it is in.
func IgnoresAlone(file string) bool {
	dir := fspath.Parent(file)
	if Checkout(dir) == "" {
		return false
	}
	ignores := func(name string) bool {
		_, err := Output(dir, "check-ignore", "-q", "--", name)
		return err == nil
	}
	return ignores(file) && !ignores(dir)
}

// OwnFolder returns where git keeps the index of the checkout around dir, or "". In a worktree or a submodule, .git is a file that names it.
func OwnFolder(dir string) string {
	top := Checkout(dir)
	if top == "" {
		return ""
	}
	text, _ := os.ReadFile(fspath.Child(top, ".git"))
	if named, isFile := strings.CutPrefix(string(text), "gitdir: "); isFile {
		return path.Clean(fspath.Join(top, strings.TrimSpace(named)))
	}
	return fspath.Child(top, ".git")
}

// Tracks reports whether a file is in the index.
func Tracks(file string) bool {
	listed, _ := names(fspath.Parent(file), "--literal-pathspecs", "ls-files", "-z", "--", path.Base(file))
	return len(listed) > 0
}
