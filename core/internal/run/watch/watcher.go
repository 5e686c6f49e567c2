package watch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"runtime"
	"syscall"
	"time"

	"github.com/fsnotify/fsnotify"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/git"
)

// quiet is how long no event must come before a burst counts as over.
const quiet = 40 * time.Millisecond

// timesUntilOwn is the number of builds in a row during which a source must change to count as their output.
const timesUntilOwn = 4

// Watcher follows one subject through a series of builds.
type Watcher struct {
	events  *fsnotify.Watcher
	subject Subject
	last    snapshot
	// listings holds the subject's listings as they were when it was set.
	listings []observe.Input
	// rewritten counts, for each file, the builds in a row during which it has changed.
	rewritten map[string]int
	// own holds the files that builds are taken to write.
	own map[string]bool
}

// New starts to watch a subject.
func New(subject Subject) (*Watcher, error) {
	events, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, withRemedy(err)
	}
	w := &Watcher{events: events, own: map[string]bool{}}
	return w, w.follow(subject)
}

// Close ends the watching.
func (w *Watcher) Close() error { return w.events.Close() }

func withRemedy(err error) error {
	remedy := "raise the limit on open files, with `ulimit -n`"
	if runtime.GOOS == "linux" {
		remedy = "raise fs.inotify.max_user_watches and fs.inotify.max_user_instances with sysctl"
	}
	return fmt.Errorf("cannot watch for changes: %w; %s", err, remedy)
}

// follow takes a subject as it is now. Folders are watched, not files, since editors save by renaming.
func (w *Watcher) follow(subject Subject) error {
	seen := observe.New()
	for _, listing := range subject.Listings {
		if listing.Kind == observe.Markers {
			seen.Markers(listing.Path.String())
		} else {
			seen.ListOnly(listing.Path.String(), listing.Only)
		}
	}
	w.subject, w.listings, w.last = subject, seen.Inputs(), subject.snapshot()
	return w.watchFolders(w.last)
}

func (w *Watcher) watchFolders(now snapshot) error {
	for dir := range now.folders {
		for !observe.Exists(dir) && dir != fspath.Parent(dir) {
			dir = fspath.Parent(dir)
		}
		if err := w.events.Add(dir); errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EMFILE) {
			return withRemedy(err)
		}
	}
	return nil
}

// AfterBuild takes the subject as it is after a build that began at start. It returns the files that someone has saved meanwhile.
func (w *Watcher) AfterBuild(subject Subject, start time.Time) (saved []string, err error) {
	before, former := w.last, w.subject
	if err := w.follow(subject); err != nil {
		return nil, err
	}
	rewritten := map[string]int{}
	for _, file := range w.last.changedSince(before) {
		_, existed := before.files[file]
		stat, exists := w.last.files[file]
		isNewToGraph := !existed && !former.Sources[file]
		if subject.Outputs[file] || !exists && observe.Exists(file) || isNewToGraph && stat.Modified < observe.Time(start.UnixNano()) {
			continue
		}
		// Nothing says who has written a file. A build is taken to have made a new one in a task's folder, and one that changes each time.
		rewritten[file] = w.rewritten[file] + 1
		isSource := subject.Sources[file] || former.Sources[file]
		if rewritten[file] >= timesUntilOwn || !isSource && (!existed || rewritten[file] > 1) {
			w.own[file] = true
		}
		if !w.own[file] {
			saved = append(saved, file)
		}
	}
	w.rewritten = rewritten
	return saved, nil
}

// Wait returns the files that have changed, once some have and all is quiet. It returns none if ctx is cancelled.
func (w *Watcher) Wait(ctx context.Context) (changed []string, err error) {
	settled := time.After(0) // a change may have come before its folder was watched
	for {
		select {
		case <-ctx.Done():
			return nil, nil
		case <-w.events.Events:
			settled = time.After(quiet)
		case err := <-w.events.Errors:
			if !errors.Is(err, fsnotify.ErrEventOverflow) && !errors.Is(err, fs.ErrNotExist) { // after those, the snapshot tells all
				return nil, withRemedy(err)
			}
			settled = time.After(quiet)
		case <-settled:
			if w.gitIsWriting() {
				settled = time.After(quiet)
			} else if changed, err = w.changes(); len(changed) > 0 || err != nil {
				return changed, err
			}
		}
	}
}

// gitIsWriting reports whether a checkout is under way. A lock that git has left behind counts for a few seconds only.
func (w *Watcher) gitIsWriting() bool {
	lock, err := os.Stat(fspath.Child(cmp.Or(git.Checkout(w.subject.Root), w.subject.Root), ".git/index.lock"))
	return err == nil && time.Since(lock.ModTime()) < 10*time.Second
}

func (w *Watcher) changes() ([]string, error) {
	now := w.subject.snapshot()
	changed := now.changedSince(w.last)
	if listing, _ := observe.Check(w.listings); listing != nil && len(changed) == 0 {
		changed = []string{listing.Path.String()}
	}
	for _, file := range changed { // no build is running, so these are the user's
		delete(w.rewritten, file)
		delete(w.own, file)
	}
	hasSameFolders := maps.Equal(now.folders, w.last.folders)
	if w.last = now; hasSameFolders {
		return changed, nil
	}
	return changed, w.watchFolders(now)
}
