// Package install puts the shim on PATH: in a folder of its own, for a shell, or through direnv.
package install

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/adrg/xdg"

	"autorecurse/core"
)

// DefaultDir returns the folder that the shim is installed in unless the user names another.
func DefaultDir() (string, error) {
	if !filepath.IsAbs(xdg.DataHome) || filepath.Dir(xdg.Home) == xdg.Home && os.Getenv("XDG_DATA_HOME") == "" {
		return "", errors.New("there is no home folder to install in; set HOME or XDG_DATA_HOME, or use --dir")
	}
	if runtime.GOOS == "darwin" && !filepath.IsAbs(os.Getenv("XDG_DATA_HOME")) { // the system's own has a blank
		return filepath.Join(xdg.Home, ".local", "share", "autorecurse", "bin"), nil
	}
	return dataDir(), nil
}

func dataDir() string { return filepath.Join(xdg.DataHome, "autorecurse", "bin") }

// formerDir returns the folder where an earlier release has installed what now belongs in dir, or "". A profile may still name it.
func formerDir(dir string) string {
	binary, _ := programs(dataDir())
	if own, _ := DefaultDir(); dir != own || dir == dataDir() || !core.IsShim(binary) {
		return ""
	}
	return dataDir()
}

func programs(dir string) (binary, shim string) {
	suffix := ""
	if runtime.GOOS == "windows" {
		suffix = ".exe"
	}
	return filepath.Join(dir, "autorecurse"+suffix), filepath.Join(dir, "make"+suffix)
}

// foreign reports whether path holds something that Install did not put there.
func foreign(path string) bool {
	if _, err := os.Lstat(path); err != nil {
		return false
	}
	_, statErr := os.Stat(path)
	target, _ := os.Readlink(path)
	return !core.IsShim(path) && (statErr == nil || target != "autorecurse")
}

// Install copies the running binary into dir and puts `make` beside it. It
// writes nothing if both are current, and never replaces another program.
func Install(dir string) error {
	binary, shim := programs(dir)
	for _, path := range []string{shim, binary} {
		if foreign(path) {
			return fmt.Errorf("%s exists and is not autorecurse's; choose another folder with --dir", path)
		}
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	data, err := os.ReadFile(self)
	if err == nil {
		err = os.MkdirAll(dir, 0o755)
	}
	if err == nil {
		err = place(binary, data)
	}
	if target, _ := os.Readlink(shim); err == nil && target != "autorecurse" {
		err = link(shim, data)
	}
	if err != nil {
		return fmt.Errorf("cannot install in %s: %w; choose a writable folder with --dir", dir, err)
	}
	if former := formerDir(dir); former != "" {
		return Install(former)
	}
	return nil
}

// link falls back on a copy where links are not to be had, as on Windows.
func link(shim string, data []byte) error {
	temp := fmt.Sprintf("%s.%d", shim, os.Getpid())
	if runtime.GOOS == "windows" || os.Symlink("autorecurse", temp) != nil {
		return place(shim, data)
	}
	return os.Rename(temp, shim)
}

// place writes a program by rename, so that running builds keep the old one.
func place(path string, data []byte) error {
	if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, data) {
		return nil
	}
	err := writeByRename(path, data, 0o755)
	if err == nil || runtime.GOOS != "windows" {
		return err
	}
	// Windows cannot replace a running program, but can move it aside.
	_ = os.Remove(path + ".old")
	if os.Rename(path, path+".old") != nil {
		return err
	}
	return writeByRename(path, data, 0o755)
}

func writeByRename(path string, data []byte, mode os.FileMode) error {
	temp := fmt.Sprintf("%s.%d", path, os.Getpid())
	defer os.Remove(temp)
	if err := os.WriteFile(temp, data, mode); err != nil {
		return err
	}
	return os.Rename(temp, path)
}

// Uninstall removes what Install put in dir, and returns the paths that it removed.
func Uninstall(dir string) (removed []string, err error) {
	if former := formerDir(dir); former != "" {
		if removed, err = Uninstall(former); err != nil {
			return removed, err
		}
	}
	binary, shim := programs(dir)
	for _, path := range []string{shim, shim + ".old", binary + ".old", binary} {
		if _, err := os.Lstat(path); err != nil || foreign(path) {
			continue
		}
		if err := os.Remove(path); err != nil {
			return removed, fmt.Errorf("cannot remove %s: %w; delete it once nothing runs it", path, err)
		}
		removed = append(removed, path)
	}
	if own, _ := DefaultDir(); dir == own && os.Remove(dir) == nil {
		_ = os.Remove(filepath.Dir(dir))
	}
	return removed, nil
}
