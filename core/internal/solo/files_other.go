//go:build !linux

package solo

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

// list returns what may be a folder in dir, and shows file the regular files.
func list(dir string, file func(name string)) (subfolders []subfolder, ok bool) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if e.Type().IsRegular() {
			file(e.Name())
		} else {
			subfolders = append(subfolders, subfolder{e.Name(), e.Type()&fs.ModeSymlink != 0})
		}
	}
	return subfolders, err == nil
}

// read returns the text of a regular file: reading a pipe would take make's input.
func read(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	data, _ := io.ReadAll(io.LimitReader(file, longestText))
	return string(data)
}
