// Package realmake finds and runs the make that the shim stands in front of.
package realmake

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/mattn/go-shellwords"

	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

// Make is a command that runs the real make.
type Make struct {
	Path  string
	Args  []string // from AUTORECURSE_MAKE, ahead of make's own arguments
	Name  string   // its argv[0], which becomes $(MAKE)
	tried []string // makes that led back to the shim
}

// signature is in every build of the shim, and so marks a copy of any version.
const signature = "autorecurse make shim: this file is not the real make"

// Find returns the real make for a shim that was called as name. Returned says
// that the make found last time was a wrapper that called the shim back.
func Find(name string, args []string, env environ.List) (m Make, returned bool, err error) {
	last, returned := readTrail(env, args)
	m.Name = name
	if returned {
		m.tried = last.tried
	}
	if command := env.Get("AUTORECURSE_MAKE"); command != "" {
		if m.Path, m.Args, err = parseCommand(command, env); err != nil {
			return m, returned, err
		}
		if !IsShim(m.Path) && !m.hasTried(m.Path) {
			return m, returned, nil
		}
		if returned {
			m.Args = nil
		}
	}
	for _, program := range programNames(name) {
		if m.Path = m.nextOnPath(program, env); m.Path != "" {
			return m, returned, nil
		}
	}
	// The shim was called by its path, as plain make can be without any PATH.
	if !returned && Resolve(ProgramName(name), env) == "" {
		if m.Path = m.nextOnPath("make", env.With("PATH", "/usr/local/bin:/usr/bin:/bin")); m.Path != "" {
			return m, false, nil
		}
	}
	if returned && last.pid != os.Getpid() && last.repeats < maxRepeats {
		// No other make exists, so this was a call from a makefile after all.
		m, _, err = Find(name, args, env.Without(private.Trail))
		return m, false, err
	}
	return m, returned, fmt.Errorf("no GNU make on PATH besides the shim %s; install GNU make or add its folder to PATH", Self())
}

func programNames(name string) []string {
	names := []string{"make", "gmake"}
	if runtime.GOOS == "windows" {
		names = append(names, "mingw32-make")
	}
	if i := slices.Index(names, ProgramName(name)); i > 0 {
		names[0], names[i] = names[i], names[0]
	}
	return names
}

// ProgramName returns the name that a program was called by, without folder or .exe.
func ProgramName(argv0 string) string {
	name := filepath.Base(argv0)
	if runtime.GOOS == "windows" {
		name = strings.TrimSuffix(strings.ToLower(name), ".exe")
	}
	return name
}

// nextOnPath prefers a make after the shim: one before it may be what called the shim.
func (m Make) nextOnPath(program string, env environ.List) string {
	earlier, passedShim := "", false
	for path := range OnPath(program, env) {
		switch {
		case IsShim(path):
			passedShim = true
		case m.hasTried(path):
		case passedShim:
			return path
		case earlier == "":
			earlier = path
		}
	}
	return earlier
}

// OnPath yields the absolute path of each program of that name, in PATH order.
func OnPath(program string, env environ.List) func(yield func(string) bool) {
	return func(yield func(string) bool) {
		for _, dir := range filepath.SplitList(env.Get("PATH")) {
			path, err := filepath.Abs(filepath.Join(dir, program))
			if err == nil {
				path, err = exec.LookPath(path) // applies PATHEXT on Windows
			}
			if err == nil && !yield(path) {
				return
			}
		}
	}
}

// Resolve returns the file that running name would start, or "".
func Resolve(name string, env environ.List) string {
	if filepath.Base(name) != name {
		path, _ := exec.LookPath(name)
		if path != "" {
			path, _ = filepath.Abs(path)
		}
		return path
	}
	for path := range OnPath(name, env) {
		return path
	}
	return ""
}

func parseCommand(command string, env environ.List) (path string, args []string, err error) {
	if path := Resolve(command, env); path != "" {
		return path, nil, nil // a bare path, which may hold spaces or backslashes
	}
	text := command
	if runtime.GOOS == "windows" {
		text = filepath.ToSlash(text)
	}
	parser := shellwords.NewParser()
	words, err := parser.Parse(text)
	switch {
	case err != nil || len(words) == 0:
		return "", nil, fmt.Errorf("AUTORECURSE_MAKE=%s is not a command line; check its quotes", command)
	case parser.Position >= 0:
		return "", nil, fmt.Errorf("AUTORECURSE_MAKE=%s holds a shell operator, but no shell runs it; quote the character or use a script", command)
	}
	if path = Resolve(words[0], env); path == "" {
		return "", nil, fmt.Errorf("AUTORECURSE_MAKE names %s, which is not a program; correct it or unset it", words[0])
	}
	return path, words[1:], nil
}

// Self returns the path of the running binary.
func Self() string {
	path, err := os.Executable()
	if err != nil {
		return os.Args[0]
	}
	return path
}

// IsShim reports whether path is this binary, a link to it, or a copy of any version.
func IsShim(path string) bool {
	const smallestShim, largestShim = 1 << 20, 64 << 20 // GNU make is far smaller
	info, err := os.Stat(path)
	if err != nil || info.Size() < smallestShim || info.Size() > largestShim {
		return false
	}
	if self, err := os.Stat(Self()); err == nil && os.SameFile(info, self) {
		return true
	}
	data, err := os.ReadFile(path)
	return err == nil && bytes.Contains(data, []byte(signature))
}

// IsScript reports whether make is a wrapper script, which hides what it runs.
func (m Make) IsScript() bool {
	file, err := os.Open(m.Path)
	if err != nil {
		return false
	}
	defer file.Close()
	var start [2]byte
	_, _ = file.Read(start[:])
	extension := strings.ToLower(filepath.Ext(m.Path))
	return string(start[:]) == "#!" || extension == ".bat" || extension == ".cmd"
}
