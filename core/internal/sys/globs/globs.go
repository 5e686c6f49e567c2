// Package globs matches the patterns of --ignore.
package globs

import (
	"fmt"
	"path"
	"strings"
)

// List holds globs. One matches a whole name, or its last parts.
type List []string

// Check refuses a malformed glob.
func (l List) Check() error {
	for _, glob := range l {
		if _, err := path.Match(glob, ""); err != nil {
			return fmt.Errorf("%q is no glob; close its [ or quote it with a backslash", glob)
		}
	}
	return nil
}

// Matches reports whether a glob matches a name, as it is spelled from the user's folder.
func (l List) Matches(name string) bool {
	parts := strings.Split(name, "/")
	for _, glob := range l {
		glob = strings.TrimPrefix(path.Clean(glob), "**/")
		first := max(len(parts)-strings.Count(glob, "/")-1, 0)
		if matches, _ := path.Match(glob, strings.Join(parts[first:], "/")); matches {
			return true
		}
	}
	return false
}

// Covers reports whether a glob matches a name, or a folder on its way.
func (l List) Covers(name string) bool {
	for ; name != path.Dir(name) && path.Base(name) != ".."; name = path.Dir(name) {
		if l.Matches(name) {
			return true
		}
	}
	return false
}
