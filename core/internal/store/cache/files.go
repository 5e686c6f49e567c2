package cache

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"time"
)

// Modes are set after creation here, because the umask may shut out even the owner.

// makeFolder creates dir, and the folders above it, for the user alone.
func makeFolder(dir string) error {
	err := os.Mkdir(dir, 0o700)
	if parent := filepath.Dir(dir); os.IsNotExist(err) && parent != dir && makeFolder(parent) == nil {
		err = os.Mkdir(dir, 0o700)
	}
	switch {
	case os.IsExist(err):
		return nil
	case err == nil:
		_ = os.Chmod(dir, 0o700) // some file systems have no modes
	}
	return err
}

// AppendFile adds text to a private file, which it creates if need be.
func AppendFile(path, text string) error {
	const flags = os.O_WRONLY | os.O_CREATE | os.O_APPEND
	file, err := os.OpenFile(path, flags, 0o600)
	if os.IsNotExist(err) && makeFolder(filepath.Dir(path)) == nil {
		file, err = os.OpenFile(path, flags, 0o600)
	}
	if err != nil {
		return err
	}
	return fill(file, []byte(text), 0o600)
}

func fill(file *os.File, data []byte, mode os.FileMode) error {
	_ = file.Chmod(mode)
	_, err := file.Write(data)
	return cmp.Or(err, file.Close())
}

// readFresh reads a file, and once a day renews its time to keep it from being trimmed.
func readFresh(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", path)
	case time.Since(info.ModTime()) > day:
		_ = os.Chtimes(path, time.Now(), time.Now())
	}
	return os.ReadFile(path)
}

// WriteFile replaces a file by rename, creating private folders on the way.
func WriteFile(path string, data []byte, mode os.FileMode) error {
	dir := filepath.Dir(path)
	temp, err := os.CreateTemp(dir, tempPrefix)
	if os.IsNotExist(err) && makeFolder(dir) == nil {
		temp, err = os.CreateTemp(dir, tempPrefix)
	}
	if err != nil {
		return err
	}
	if err = fill(temp, data, mode); err == nil {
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
