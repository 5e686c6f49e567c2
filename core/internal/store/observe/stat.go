package observe

import (
	"math"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"
	"time"

	"autorecurse/core/internal/sys/crash"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// Time is a modification time in nanoseconds.
type Time int64

// Missing is the time of a file that does not exist.
const Missing Time = math.MinInt64

// Stat is what one look at a file shows.
type Stat struct {
	Modified Time
	// Stamp covers size, mtime, ctime and inode, and is compared for equality.
	Stamp   digest.Sum
	changed Time
	regular bool
}

// IsFolder reports whether the file exists, and is no regular one.
func (s Stat) IsFolder() bool { return s.Modified != Missing && !s.regular }

var absent = Stat{Modified: Missing, Stamp: digest.Empty, changed: Missing}

func newStat(size, inode uint64, modified, changed int64, regular bool) Stat {
	stamp := digest.Empty.AddNumber(size).AddNumber(inode).AddNumber(uint64(modified)).AddNumber(uint64(changed))
	return Stat{Modified: Time(modified), Stamp: stamp, changed: Time(changed), regular: regular}
}

// SettledBy reports whether any write after t must change the stamp. File
// times lag the clock by a tick, or by two seconds where they have no fraction.
func (s Stat) SettledBy(t time.Time) bool {
	lag := 20 * time.Millisecond
	if s.changed%Time(time.Second) == 0 {
		lag += 2 * time.Second
	}
	return s.changed < Time(t.Add(-lag).UnixNano())
}

// ChangedSince reports whether the file has been written, made or moved since t.
func (s Stat) ChangedSince(t time.Time) bool { return s.changed >= Time(t.UnixNano()) }

// StatAll looks at each file once, in parallel. It is fastest when the files
// of a folder are next to each other.
func StatAll(paths []fspath.Path) []Stat {
	stats := make([]Stat, len(paths))
	inChunks(len(paths), func(from, to int) {
		var s statter
		defer s.close()
		for i := from; i < to; i++ {
			stats[i] = s.stat(paths[i])
		}
	})
	return stats
}

// inChunks splits the range 0..n among the processors.
func inChunks(n int, work func(from, to int)) {
	const leastShare = 512
	share := max(n/runtime.GOMAXPROCS(0)+1, leastShare)
	var workers sync.WaitGroup
	for from := share; from < n; from += share {
		workers.Go(func() {
			defer crash.Recover()
			work(from, min(from+share, n))
		})
	}
	work(0, min(share, n))
	workers.Wait()
}

// PhysicalDir returns the absolute path of a folder with no link in it, as chdir and getcwd give it.
func PhysicalDir(dir string) (string, error) {
	if !filepath.IsAbs(dir) {
		cwd, err := syscall.Getwd()
		if err != nil || dir == "." && runtime.GOOS != "windows" {
			return cwd, err
		}
		dir = fspath.Join(filepath.ToSlash(cwd), dir)
	}
	dir, err := filepath.EvalSymlinks(dir)
	if runtime.GOOS == "darwin" && err == nil { // on Windows, EvalSymlinks has done it
		dir = wholeAsOnDisk(dir)
	}
	return filepath.ToSlash(dir), err
}

// Exists reports whether a file exists.
func Exists(path string) bool { return StatOf(path).Modified != Missing }

// IsFile reports whether path is a regular file.
func IsFile(path string) bool { return StatOf(path).regular }

// Text returns the content of a regular file, and records nothing.
func Text(path string) (text string, ok bool) { return readFile(path, StatOf(path)) }

// IsMadeUp reports whether the kernel makes up a file's content, so that no stamp shows a change.
func IsMadeUp(path string) bool {
	isDevice := fspath.Within("/dev", path) && !fspath.Within("/dev/shm", path)
	return isDevice || fspath.Within("/proc", path) || fspath.Within("/sys", path)
}
