package realmake

import (
	"context"
	"fmt"
	"strings"
	"time"

	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/sys/environ"
)

// Version is a release of GNU make as 100*major + minor: 381, 403. Zero is any other make.
type Version int

// The releases where behaviour that matters here changed.
const (
	V382 Version = 382 // shortest stem wins; private variables
	V402 Version = 402 // a sub-make's answer to -q is understood
	V404 Version = 404 // late second expansion; .WAIT; stricter "ought to exist"
)

// Banner returns the first line of make --version.
func (m Make) Banner(env environ.List, limit time.Duration) string {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	env = env.Without("MAKEFLAGS", "GNUMAKEFLAGS").With("LC_ALL", "C")
	out, _ := m.Capture(ctx, "", []string{"--version"}, env, 1<<20)
	for line := range strings.Lines(out.Stdout) {
		if ParseVersion(line) != 0 {
			return strings.TrimSpace(line)
		}
	}
	return ""
}

// ParseVersion reads a line such as "GNU Make 4.4.1".
func ParseVersion(banner string) Version {
	var major, minor int
	if _, err := fmt.Sscanf(banner, "GNU Make %d.%d", &major, &minor); err != nil || 100*major+minor < 381 {
		return 0
	}
	return Version(100*major + minor)
}

// Wire lists the fields for the cache.
func (v *Version) Wire(c *codec.Codec) { codec.Int(c, v) }
