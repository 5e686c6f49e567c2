package realmake

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"time"

	"autorecurse/core/internal/sys/environ"
)

// Version is a release of GNU make as 100*major + minor: 381, 403. Zero is any other make.
type Version int

// The releases where behaviour that matters here changed.
const (
	V382 Version = 382 // shortest stem wins; private variables
	V400 Version = 400 // -O and $(file)
	V402 Version = 402 // a sub-make's answer to -q is understood
	V403 Version = 403 // .EXTRA_PREREQS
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

// Identity is what the shim must know of a make.
type Identity struct {
	Version Version
	// Launches says that the program starts the real make under another name, as
	// Apple's /usr/bin/make does. $(MAKE) and restarts then miss the shim.
	Launches bool
}

// NameProbe is a makefile that prints the name which make runs under.
const NameProbe = "$(info autorecurse-name=$(MAKE_COMMAND))\nall: ;\n"

// Identify runs make. Probe is the path of a file that holds NameProbe.
func (m Make) Identify(env environ.List, limit time.Duration, probe string) Identity {
	id := Identity{Version: ParseVersion(m.Banner(env, limit)), Launches: m.IsWrapped()}
	if id.Version == 0 || id.Launches || runtime.GOOS == "windows" {
		return id
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	m.Name = "make"
	out, err := m.Capture(ctx, "", []string{"-rq", "-f", probe}, env.Without("MAKEFLAGS", "GNUMAKEFLAGS", "MAKEFILES", "MAKE_COMMAND"), 1<<20)
	id.Launches = err == nil && strings.Contains(out.Stdout, "autorecurse-name=") && !strings.Contains(out.Stdout, "autorecurse-name=make\n")
	return id
}

// IsWrapped reports whether the file at Path does not show which make runs.
func (m Make) IsWrapped() bool { return len(m.Args) > 0 || m.IsScript() }
