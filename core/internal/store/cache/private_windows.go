package cache

import "os"

var lastResorts []string

// ensurePrivate relies on the access list that LocalAppData passes down.
func ensurePrivate(dir string) error { return os.MkdirAll(dir, 0o700) }

func alive(pid int) bool {
	process, err := os.FindProcess(pid)
	if err == nil {
		_ = process.Release()
	}
	return err == nil
}
