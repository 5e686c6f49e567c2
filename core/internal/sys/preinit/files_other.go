//go:build !linux || !amd64 || go1.27

package preinit

import (
	"io"
	"io/fs"
	"os"
)

// Exists reports whether a file exists.
func Exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// List returns what may be a folder in dir, and shows file the regular files.
func List(dir string, file func(name string)) (subfolders []Subfolder, ok bool) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if e.Type().IsRegular() {
			file(e.Name())
		} else {
			subfolders = append(subfolders, Subfolder{e.Name(), e.Type()&fs.ModeSymlink != 0})
		}
	}
	return subfolders, err == nil
}

// Read returns up to limit bytes of a regular file: reading a pipe would take make's input.
func Read(path string, limit uint64) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	data, _ := io.ReadAll(io.LimitReader(file, int64(limit)))
	return string(data)
}
