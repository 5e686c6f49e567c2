package watch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"github.com/fsnotify/fsnotify"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/git"
)

const (
	// quiet is how long no event must come before a burst counts as over.
	quiet = 30 * time.Millisecond
	// longestBurst keeps a busy file from holding back a build for ever.
	longestBurst = time.Second
	// filesEachSecond keeps the comparison of stamps under a hundredth of a core.
	filesEachSecond = 1500
)

// state is a subject with a snapshot of it.
type state struct {
	Subject
	snapshot
}

// Watcher follows one subject through a series of builds.
type Watcher struct {
	// events is nil if the system has none to spare.
	events *fsnotify.Watcher
	// warn hears, once, why there are no events.
	warn func(error)
	// built is what the last build has started from, and now is the latest.
	built, now state
	// listings holds the subject's listings as they were when it was set.
	listings []observe.Input
	authors  authors
}

// New starts to watch a subject. Restarts says that a save will end a running build.
func New(subject Subject, restarts bool, warn func(error)) *Watcher {
	w := &Watcher{warn: warn, authors: authors{restarts: restarts, files: map[string]*history{}}}
	events, err := fsnotify.NewWatcher()
	if err != nil {
		w.giveUpEvents(err)
	} else {
		w.events = events
	}
	w.Follow(subject)
	w.built = w.now
	return w
}

// Close ends the watching.
func (w *Watcher) Close() {
	if w.events != nil {
		_ = w.events.Close()
	}
	w.events = nil
}

func (w *Watcher) giveUpEvents(err error) {
	remedy := "raise the limit on open files, with `ulimit -n`"
	if runtime.GOOS == "linux" {
		remedy = "raise fs.inotify.max_user_watches and fs.inotify.max_user_instances with sysctl"
	}
	w.warn(fmt.Errorf("a save may take some seconds to be seen, as the system gives no events: %w; %s", err, remedy))
	w.Close()
}

// Follow takes a subject as it is now.
func (w *Watcher) Follow(subject Subject) {
	w.now.Subject = subject
	seen := observe.New()
	for _, listing := range w.now.Listings {
		if listing.Kind == observe.Markers {
			seen.Markers(listing.Path.String())
		} else {
			seen.ListOnly(listing.Path.String(), listing.Only)
		}
	}
	w.listings = seen.Inputs()
	w.takeSnapshot()
}

// takeSnapshot also asks for events. Folders are watched, not files, since editors save by renaming.
func (w *Watcher) takeSnapshot() {
	w.now.snapshot = w.now.Subject.snapshot()
	for dir := range w.now.folders {
		if w.events == nil {
			return
		}
		for !observe.Exists(dir) && dir != fspath.Parent(dir) {
			dir = fspath.Parent(dir)
		}
		err := w.events.Add(dir)
		if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EMFILE) {
			w.giveUpEvents(err)
		}
	}
}

// Refresh brings the latest snapshot up to date, and reports whether a file or a folder had changed.
func (w *Watcher) Refresh() (hasChanged bool) {
	hasChanged, ok := w.now.restamp()
	if !ok {
		w.takeSnapshot()
	}
	return hasChanged
}

// Until calls found after each burst of events, and now and then, until that says yes. It gives up when ended is closed or ctx is cancelled.
func (w *Watcher) Until(ctx context.Context, ended <-chan struct{}, found func() bool) (isFound bool) {
	due := time.NewTimer(0) // a change may have come before its folder was watched
	defer due.Stop()
	var burstEnds time.Time
	for {
		var events chan fsnotify.Event
		var failures chan error
		if w.events != nil {
			events = w.events.Events
			failures = w.events.Errors
		}
		select {
		case <-ctx.Done():
			return false
		case <-ended:
			return false
		case <-failures: //nolint:errcheck // such as lost events, which the stamps make up for
			due.Reset(quiet)
		case event := <-events:
			if !w.mayMatter(event) {
				continue
			}
			if burstEnds.IsZero() {
				burstEnds = time.Now().Add(longestBurst)
			}
			due.Reset(min(quiet, time.Until(burstEnds)))
		case <-due.C:
			burstEnds = time.Time{}
			if w.gitIsWriting() {
				due.Reset(quiet)
				continue
			}
			if found() {
				return true
			}
			due.Reset(max(time.Second, time.Duration(len(w.now.paths))*time.Second/filesEachSecond))
		}
	}
}

func (w *Watcher) mayMatter(event fsnotify.Event) bool {
	file := filepath.ToSlash(event.Name)
	_, isWatched := w.now.files[file]
	comesOrGoes := event.Has(fsnotify.Create | fsnotify.Remove | fsnotify.Rename)
	isWrittenByTool := w.now.Outputs[file] || isScratch(path.Base(file))
	return isWatched || w.now.Sources[file] || comesOrGoes && !isWrittenByTool
}

// gitIsWriting reports whether a checkout is under way. A lock that git has left behind counts for a few seconds only.
func (w *Watcher) gitIsWriting() bool {
	dir := git.OwnFolder(w.now.Root)
	lock, err := os.Stat(fspath.Child(dir, "index.lock"))
	return dir != "" && err == nil && time.Since(lock.ModTime()) < 10*time.Second
}

// Wait returns the files that change while no build runs, once all is quiet. It returns none if ctx is cancelled.
// With isDue it only waits for git.
func (w *Watcher) Wait(ctx context.Context, isDue bool) (changed []string) {
	isFirst := true
	w.Until(ctx, nil, func() bool {
		if !w.Refresh() && !isFirst {
			return false
		}
		isFirst = false
		changed = w.now.changedSince(&w.built.snapshot)
		w.authors.noteSaves(changed)
		if listing, _ := observe.Check(w.listings); listing != nil && len(changed) == 0 {
			changed = []string{listing.Path.String()}
		}
		return isDue || len(changed) > 0
	})
	w.built = w.now
	return changed
}

// SavedSince returns the files that someone has saved during the build that began at start, as far as the latest snapshot shows.
// A running build has many files for a moment only, so new ones count only withNew.
func (w *Watcher) SavedSince(start time.Time, withNew bool) (saved []string) {
	for _, file := range w.now.changedSince(&w.built.snapshot) {
		counts := withNew || w.built.hasStamp(file)
		if counts && w.authors.judge(change{file, &w.built, &w.now, start}).isSave {
			saved = append(saved, file)
		}
	}
	return saved
}

// Saves is what has been saved during a build.
type Saves struct {
	Files []string
	// Overtaken holds those that the build has written a newer file after, so that make would not see the change.
	Overtaken []string
	// GivenUp holds the files that count as the build's own from now on.
	GivenUp []string
}

// AfterBuild takes the subject as it is after a build that began at start.
func (w *Watcher) AfterBuild(subject Subject, start time.Time) (saves Saves) {
	w.Follow(subject)
	var changes []change
	for _, file := range w.now.changedSince(&w.built.snapshot) {
		changes = append(changes, change{file, &w.built, &w.now, start})
	}
	saves.Files, saves.GivenUp = w.authors.endBuild(changes)
	saves.Overtaken = w.overtaken(saves.Files)
	for _, file := range saves.Overtaken {
		if w.now.Called[file] { // no option reaches the make of a call
			_ = os.Chtimes(file, time.Time{}, time.Now())
			w.now.files[file] = observe.StatOf(file)
		}
	}
	w.built = w.now
	return saves
}

func (w *Watcher) overtaken(saved []string) (files []string) {
	if len(saved) == 0 {
		return nil
	}
	newest := observe.Missing
	for file := range w.now.Outputs {
		newest = max(newest, observe.StatOf(file).Modified)
	}
	for _, file := range saved {
		if stat, exists := w.now.files[file]; exists && stat.Modified <= newest {
			files = append(files, file)
		}
	}
	return files
}
