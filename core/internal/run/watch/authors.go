package watch

import (
	"path"
	"slices"
	"time"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/git"
)

// This file guesses who has changed a file during a build, since the system does not say. A wrong
// guess for the user costs one more round, and one for the build loses a save. So doubt goes to the user.

// A file counts as an output once it has changed during this many builds in a row.
const (
	streakOfUsersFile = 10
	streakOfOtherFile = 2
)

type authors struct {
	// restarts says that a build is nearly always running, so that every save falls into one.
	restarts bool
	files    map[string]*history
}

// history is what earlier rounds have shown of one file.
type history struct {
	// streak counts the builds in a row during which it has changed. The last did so after offset, and left content.
	streak  int
	offset  time.Duration
	content digest.Sum
	// isUsers says that it has been saved between builds, and isOutput that builds are taken to write it.
	isUsers, isOutput bool
}

// change is that of a file during the build that began at start.
type change struct {
	file        string
	before, now *state
	start       time.Time
}

type verdict struct {
	isSave bool
	// next is the file's history from here on.
	next history
}

// noteSaves takes the files that have changed while no build ran.
func (a *authors) noteSaves(files []string) {
	for _, file := range files {
		a.files[file] = &history{isUsers: true}
	}
}

// endBuild returns the saves, and the files that have just turned out to change with every build.
func (a *authors) endBuild(changes []change) (saved, givenUp []string) {
	next := map[string]*history{}
	for file, h := range a.files {
		next[file] = &history{isUsers: h.isUsers, isOutput: h.isOutput}
	}
	for _, c := range changes {
		v := a.judge(c)
		next[c.file] = &v.next
		becomesOutput := v.next.isOutput && !a.of(c.file).isOutput
		if v.isSave {
			saved = append(saved, c.file)
		} else if becomesOutput && v.next.streak >= streakOfOtherFile {
			givenUp = append(givenUp, c.file)
		}
	}
	a.files = next
	return saved, givenUp
}

func (a *authors) of(file string) history {
	if a.files[file] == nil {
		return history{}
	}
	return *a.files[file]
}

func (a *authors) judge(c change) verdict {
	h := a.of(c.file)
	existed := c.before.hasStamp(c.file)
	stat, exists := c.now.files[c.file]
	isSource := c.now.Sources[c.file] || c.before.Sources[c.file]
	isUnwatchedNow := !c.now.hasStamp(c.file) && observe.Exists(c.file)
	switch {
	case h.isOutput, c.now.Outputs[c.file], isUnwatchedNow, !existed && c.isOnlyNewlyWatched():
		return verdict{false, h}
	case !existed && !isSource && !a.looksWrittenByHand(c):
		h.isOutput = true
		return verdict{false, h}
	}

	text, _ := observe.Text(c.file)
	content := digest.Of(text)
	offset := time.Unix(0, int64(stat.Modified)).Sub(c.start)
	isRewrittenAsItWas := exists && h.streak > 0 && content == h.content
	limit := streakOfOtherFile
	isUsers := isSource || h.isUsers || a.isLikelyUsers(c)
	if isUsers {
		limit = streakOfUsersFile
	}
	// A build writes a file at the same point each time. A person does not.
	if (isUsers || a.restarts) && !isNear(offset, h.offset) {
		h.streak = 0
	}
	h.streak++
	h.offset = offset
	h.content = content
	h.isOutput = h.streak >= limit && !isRewrittenAsItWas
	return verdict{!h.isOutput && !isRewrittenAsItWas, h}
}

func isNear(a, b time.Duration) bool { return (a - b).Abs() <= max(a, b)/4+100*time.Millisecond }

// isOnlyNewlyWatched recognises a file that was there all along, such as a header that a new depfile names.
func (c change) isOnlyNewlyWatched() bool {
	dir := fspath.Parent(c.file)
	isListed := slices.ContainsFunc(c.now.Listings, func(in observe.Input) bool { return in.Kind == observe.Entries && in.Path.String() == dir })
	// Moving a folder changes nothing of the files in it.
	cameWithItsFolder := isListed && !c.before.folders[dir] && observe.StatOf(dir).ChangedSince(c.start)
	return !c.before.Sources[c.file] && !c.now.files[c.file].ChangedSince(c.start) && !cameWithItsFolder
}

// looksWrittenByHand is for a new file that no rule names: it was moved here, or is of the same kind as one beside it.
func (a *authors) looksWrittenByHand(c change) bool {
	const tick = 20 * time.Millisecond // by which a file's time may lag
	wasMovedIn := c.now.files[c.file].Modified < observe.Time(c.start.Add(-tick).UnixNano())
	return wasMovedIn || a.hasKin(c) || a.restarts && git.Checkout(c.now.Root) != ""
}

func (a *authors) hasKin(c change) bool {
	for other := range c.before.files {
		isAlike := path.Ext(other) != "" && path.Ext(other) == path.Ext(c.file) && fspath.Parent(other) == fspath.Parent(c.file)
		if isAlike && other != c.file && !a.of(other).isOutput {
			return true
		}
	}
	return false
}

func (a *authors) isLikelyUsers(c change) bool {
	if git.Checkout(c.now.Root) == "" {
		return a.restarts
	}
	return a.restarts && a.hasKin(c) || git.Tracks(c.file)
}
