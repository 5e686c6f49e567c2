package cache

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"autorecurse/core/internal/digest"
)

// Role is the part that a generated file plays, and the end of its name.
type Role string

// The roles.
const (
	RuleFile     Role = ".nested-rules.mk"
	UpdateFile   Role = ".nested-update.mk"
	GoalsFile    Role = ".nested-goals.mk"
	FragmentFile Role = ".fragments.mk"
	ProbeFile    Role = ".probe.mk"
	DataFile     Role = ".data"
)

// Is reports whether path names a generated file of this role.
func (r Role) Is(path string) bool { return strings.HasSuffix(path, string(r)) }

// Publish makes sure that a generated file exists, and returns its path. The
// name comes from the text, so runs never disagree about a file, and a run that
// finds it intact writes nothing. A makefile names itself, so render gets the path.
// If the folder is full or read-only, the cache moves to a spare one.
func (c *Cache) Publish(role Role, render func(path string) string) (string, error) {
	name := digest.Of(render("")).String() + string(role)
	for {
		dir, path := c.Dir(), c.Path(Makefiles, name)
		text := render(path)
		if data, err := readFresh(path); err == nil && string(data) == text {
			return path, nil
		}
		unlock := c.TryLock(NewKey("publish", name[:1]))
		err := WriteFile(path, []byte(text), 0o600)
		unlock()
		if err == nil || c.moveOn(dir) != nil {
			return path, err
		}
	}
}

// WriteFile replaces a file by rename, creating private folders on the way.
func WriteFile(path string, data []byte, mode os.FileMode) error {
	dir := filepath.Dir(path)
	temp, err := os.CreateTemp(dir, tempPrefix)
	if os.IsNotExist(err) && os.MkdirAll(dir, 0o700) == nil {
		temp, err = os.CreateTemp(dir, tempPrefix)
	}
	if err != nil {
		return err
	}
	_, err = temp.Write(data)
	if closeErr := temp.Close(); err == nil {
		err = closeErr
	}
	if err == nil && mode != 0o600 {
		err = os.Chmod(temp.Name(), mode)
	}
	if err == nil {
		err = rename(temp.Name(), path, data)
	}
	if err != nil {
		_ = os.Remove(temp.Name())
	}
	return err
}

const tempPrefix = "tmp-"

// rename allows for Windows, which refuses while a reader has the old file open.
func rename(from, to string, data []byte) error {
	err := os.Rename(from, to)
	for wait := time.Millisecond; err != nil && runtime.GOOS == "windows" && wait < time.Second; wait *= 2 {
		if old, readErr := os.ReadFile(to); readErr == nil && string(old) == string(data) {
			return os.Remove(from)
		}
		time.Sleep(wait)
		err = os.Rename(from, to)
	}
	return err
}
