package adopt

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/aymanbagabas/go-udiff"

	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/marker"
)

// File is a file that adopting changes or adds.
type File struct {
	Name          string // from the top
	Before, After string
	New           bool
}

// Patch returns the changes in the form that `git apply` takes. Prefix leads from the repository's root to the top.
func Patch(files []File, prefix string) string {
	var patch strings.Builder
	for _, f := range files {
		name := path.Join(prefix, f.Name)
		from, to := "a/"+name, "b/"+name
		if fmt.Fprintf(&patch, "diff --git %s %s\n", from, to); f.New {
			from = "/dev/null"
			patch.WriteString("new file mode 100644\n")
		}
		patch.WriteString(udiff.Unified(from, to, f.Before, f.After))
	}
	return patch.String()
}

// Write applies all of the changes below top, or none.
func Write(top string, files []File) error {
	for i, f := range files {
		err := replace(path.Join(top, f.Name), f.After)
		if err == nil {
			continue
		}
		for _, done := range files[:i] {
			if file := path.Join(top, done.Name); done.New {
				err = errors.Join(err, os.Remove(file))
			} else {
				err = errors.Join(err, replace(file, done.Before))
			}
		}
		return fmt.Errorf("cannot write %s, so nothing was changed: %w; make it and its folder writable", f.Name, err)
	}
	return nil
}

// replace writes a file in one step, and keeps its mode.
func replace(file, text string) error {
	mode := fs.FileMode(0o644)
	if info, err := os.Stat(file); err == nil {
		mode = info.Mode().Perm()
	}
	return cache.WriteFile(file, []byte(text), mode)
}

// mostBytes bounds the copy in which changes are tried.
const mostBytes = 4 << 30

// copyTree copies a project, less its history, with modes, times and links.
func copyTree(from, to string) error {
	var total int64
	return filepath.WalkDir(from, func(file string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		target := to + file[len(from):]
		switch total += info.Size(); {
		case total > mostBytes:
			return fmt.Errorf("%s holds more than %d GB, which is too much to copy for the check; clean it first", from, mostBytes>>30)
		case entry.IsDir() && slices.Contains(marker.Repositories, entry.Name()):
			return cmp.Or(os.Mkdir(target, 0o777), filepath.SkipDir)
		case entry.IsDir():
			return os.Mkdir(target, 0o777)
		case entry.Type() == fs.ModeSymlink:
			link, err := os.Readlink(file)
			if rest, inside := strings.CutPrefix(link, from+"/"); inside {
				link = to + "/" + rest
			}
			return cmp.Or(err, os.Symlink(link, target))
		case !entry.Type().IsRegular():
			return nil
		}
		data, err := os.ReadFile(file)
		return cmp.Or(err, os.WriteFile(target, data, info.Mode().Perm()|0o600), os.Chtimes(target, time.Time{}, info.ModTime()))
	})
}
