package cache

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	day = 24 * time.Hour
	// MaxAge is how long an unused file is kept.
	MaxAge = 30 * day
	// MaxSize is the size in bytes that a trim leaves at most.
	MaxSize = 256 << 20
)

// Usage counts files and their bytes.
type Usage struct {
	Files int
	Bytes int64
}

type file struct {
	path string
	area Area
	size int64
	age  time.Duration
}

func (c *Cache) files() []file {
	var files []file
	for _, area := range []Area{Folders, Witnesses, Graphs, Makefiles, Runs} {
		_ = filepath.WalkDir(c.Path(area, ""), func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return nil
			}
			if info, err := entry.Info(); err == nil {
				files = append(files, file{path, area, info.Size(), time.Since(info.ModTime())})
			}
			return nil
		})
	}
	return files
}

// Usage measures the cache.
func (c *Cache) Usage() Usage {
	var usage Usage
	for _, f := range c.files() {
		usage.Files++
		usage.Bytes += f.size
	}
	return usage
}

// TrimIfDue removes old files, then the least recently used beyond MaxSize. It
// works once a day at most, and never waits for another trim.
func (c *Cache) TrimIfDue() {
	stamp := c.Dir() + "/trimmed"
	due := func() bool {
		info, err := os.Stat(stamp)
		return err != nil || time.Since(info.ModTime()).Abs() > day
	}
	if !due() {
		return
	}
	unlock, held := c.TryLock("trim")
	defer unlock()
	if held && due() && WriteFile(stamp, nil, 0o600) == nil {
		c.trim(MaxAge, MaxSize)
	}
}

func (c *Cache) trim(maxAge time.Duration, maxSize int64) {
	c.removeEndedRuns()
	files := c.files()
	slices.SortFunc(files, func(a, b file) int { return int(a.age/time.Second - b.age/time.Second) })
	var total int64
	for _, f := range files {
		total += f.size
		abandoned := strings.HasPrefix(filepath.Base(f.path), tempPrefix) && f.age > time.Hour
		if abandoned || f.age > maxAge || total > maxSize && !f.mayBeInUse() {
			_ = c.remove(f)
		}
	}
}

// remove deletes a file, and the folders that it alone was in.
func (c *Cache) remove(f file) error {
	err := os.Remove(f.path)
	for dir := filepath.Dir(f.path); len(dir) > len(c.Path(f.area, "")) && os.Remove(dir) == nil; {
		dir = filepath.Dir(dir)
	}
	return err
}

// mayBeInUse judges by age alone. A file's time is renewed only once a day.
func (f file) mayBeInUse() bool { return f.area == Runs || f.area == Makefiles && f.age < 2*day }

// removeEndedRuns removes the folders of runs, named "PID-TIME", whose make is gone.
func (c *Cache) removeEndedRuns() {
	runs, _ := os.ReadDir(c.Path(Runs, ""))
	for _, run := range runs {
		text, _, _ := strings.Cut(run.Name(), "-")
		if pid, err := strconv.Atoi(text); err != nil || !alive(pid) {
			_ = os.RemoveAll(c.Path(Runs, run.Name()))
		}
	}
}

// Clean removes all that no running build needs, and returns what it removed.
func (c *Cache) Clean() (Usage, error) {
	lock := newLock(c.Path(locks, "use"))
	defer lock.Close()
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	alone, _ := lock.TryLockContext(ctx, lockPoll)
	idle := alone && !c.namedByAProcess()

	before := c.Usage()
	c.removeEndedRuns()
	var errs []error
	for _, f := range c.files() {
		if f.area != Runs && (idle || !f.mayBeInUse()) {
			if err := c.remove(f); !os.IsNotExist(err) {
				errs = append(errs, err)
			}
		}
	}
	after := c.Usage()
	return Usage{max(before.Files-after.Files, 0), max(before.Bytes-after.Bytes, 0)}, errors.Join(errs...)
}

// namedByAProcess reports whether a running make may have been given a
// generated file. Without /proc the answer is always yes.
func (c *Cache) namedByAProcess() bool {
	commands, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	return len(commands) == 0 || slices.ContainsFunc(commands, func(path string) bool {
		line, _ := os.ReadFile(path)
		return strings.Contains(string(line), c.Path(Makefiles, ""))
	})
}
