package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"pgregory.net/rapid"
)

// sandbox is a project folder with a cache of its own, for one draw of a property.
type sandbox struct {
	*rapid.T
	dir string
}

func newSandbox(t *rapid.T) sandbox {
	dir, err := os.MkdirTemp("", "sandbox-")
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return sandbox{t, dir}
}

func (s sandbox) path(name string) string { return filepath.Join(s.dir, "tree", name) }

func (s sandbox) write(name, text string) {
	must(s.T, os.MkdirAll(filepath.Dir(s.path(name)), 0o777))
	must(s.T, os.WriteFile(s.path(name), []byte(text), 0o666))
}

// shim runs make through the shim in a folder of the project.
func (s sandbox) shim(dir string, env []string, args ...string) (stdout, stderr string, err error) {
	var errors strings.Builder
	cmd := exec.Command(filepath.Join(tools.shimDir, "make"), args...)
	cmd.Dir, cmd.Stderr = s.path(dir), &errors
	cmd.Env = append([]string{"PATH=" + shimPath(), "XDG_CACHE_HOME=" + filepath.Join(s.dir, "cache"), "HOME=" + s.dir}, env...)
	out, err := cmd.Output()
	return string(out), errors.String(), err
}
