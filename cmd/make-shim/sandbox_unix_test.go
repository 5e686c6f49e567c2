//go:build unix

package main

import "os/exec"

// run runs a program at the top of the project, without the shim on PATH.
func (s sandbox) run(program string, args ...string) (stdout []byte, err error) {
	cmd := exec.Command(program, args...)
	cmd.Dir = s.path(".")
	cmd.Env = []string{"PATH=" + plainPath(), "XDG_CACHE_HOME=" + s.path("../cache")}
	return cmd.Output()
}
