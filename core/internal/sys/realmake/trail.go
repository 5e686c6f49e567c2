package realmake

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

// maxRepeats ends a loop with a wrapper that forks, where no real make exists.
const maxRepeats = 8

// trail tells a shim which makes the previous one tried. Another wrapper on PATH
// may take the shim for the real make, and the two would otherwise call each other for ever.
type trail struct {
	pid     int
	repeats int
	tried   []string
}

// depth is the same for a wrapper's call, and differs for a sub-make or a restart.
func depth(env environ.List) string {
	return env.WithTrueLevel().Get("MAKELEVEL") + "/" + env.Get("MAKE_RESTARTS")
}

// call identifies a command by its last arguments, since wrappers add theirs in front.
func call(dir string, args []string, count int) string {
	if dir == "" {
		dir, _ = syscall.Getwd()
	}
	return digest.Of(filepath.ToSlash(dir)).Add(args[max(len(args)-count, 0):]...).String()
}

func readTrail(env environ.List, args []string) (t trail, returned bool) {
	fields := strings.Split(env.Get(private.Trail), ",")
	if len(fields) < 6 || fields[0] != depth(env) {
		return t, false
	}
	t.pid, _ = strconv.Atoi(fields[1])
	t.repeats, _ = strconv.Atoi(fields[2])
	t.tried = fields[5:]
	count, _ := strconv.Atoi(fields[3])
	count = max(count, 0)
	sameCall := fields[4] == call("", args, count) || fields[4] == call("", args[:min(count, len(args))], count)
	return t, t.pid == os.Getpid() || sameCall && (count > 0 || len(args) == 0 || t.pid == os.Getppid())
}

func (m Make) hasTried(path string) bool { return slices.Contains(m.tried, digest.Of(path).String()) }

// withTrail returns the environment for running make with args in dir.
func (m Make) withTrail(env environ.List, dir string, args []string) environ.List {
	if m.Path == Self() { // it must not take itself for a wrapper that has called back
		return env.Without(private.Trail)
	}
	last, returned := readTrail(env, args)
	if !returned {
		last.repeats = 0
	}
	fields := []string{depth(env), strconv.Itoa(os.Getpid()), strconv.Itoa(last.repeats + 1), strconv.Itoa(len(args)), call(dir, args, len(args))}
	fields = append(append(fields, m.tried...), digest.Of(m.Path).String())
	return env.With(private.Trail, strings.Join(fields, ","))
}

// InsideMake reports whether a make is above this process. Before 4.4, only the
// trail shows that to a make which $(shell) starts.
func InsideMake(env environ.List) bool {
	return env.MakeLevel() > 0 || strings.HasPrefix(env.Get(private.Trail)+",", depth(env)+",")
}
