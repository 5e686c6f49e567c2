package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"autorecurse/core"
)

// tools is where the tests find the programs under test.
var tools struct {
	binary, real     string
	shimDir, realDir string
	version          int // of the real make, as 100*major + minor
}

func TestMain(m *testing.M) {
	// Properties are seeded and quick unless the command line says otherwise.
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	dir, err := os.MkdirTemp("", "autorecurse-test-")
	if err == nil {
		err = setUpTools(dir)
	}
	status := 1
	if err == nil {
		status = m.Run()
	} else {
		fmt.Fprintln(os.Stderr, err)
	}
	_ = os.RemoveAll(dir)
	os.Exit(status)
}

// realMake returns the make that AUTORECURSE_TEST_MAKE names, or the first on PATH that is no shim.
func realMake() (string, error) {
	if name := os.Getenv("AUTORECURSE_TEST_MAKE"); name != "" {
		return exec.LookPath(name)
	}
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		if path, err := exec.LookPath(filepath.Join(dir, "make")); err == nil && !core.IsShim(path) {
			return path, nil
		}
	}
	return "", fmt.Errorf("the tests need GNU make on PATH, or in AUTORECURSE_TEST_MAKE")
}

func setUpTools(dir string) (err error) {
	if tools.real, err = realMake(); err != nil {
		return err
	}
	banner, _ := exec.Command(tools.real, "--version").Output()
	var major, minor int
	if _, err := fmt.Sscanf(string(banner), "GNU Make %d.%d", &major, &minor); err != nil {
		return fmt.Errorf("%s is not GNU make: %w", tools.real, err)
	}
	tools.version = 100*major + minor
	tools.shimDir, tools.realDir = filepath.Join(dir, "shim"), filepath.Join(dir, "real")
	tools.binary = filepath.Join(tools.shimDir, "autorecurse")
	build := exec.Command("go", "build", "-o", tools.binary, ".")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building the shim: %w\n%s", err, out)
	}
	if err := os.Mkdir(tools.realDir, 0o755); err != nil {
		return err
	}
	if err := os.Chmod(dir, 0o755); err != nil { // a story runs as another user
		return err
	}
	if err := os.Symlink(tools.real, filepath.Join(tools.realDir, "make")); err != nil {
		return err
	}
	return os.Symlink("autorecurse", filepath.Join(tools.shimDir, "make"))
}

const systemPath = "/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin:/opt/homebrew/bin"

func plainPath() string { return tools.realDir + ":" + systemPath }

func shimPath() string { return tools.shimDir + ":" + plainPath() }
