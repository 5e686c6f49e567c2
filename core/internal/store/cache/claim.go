package cache

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

// Claim is a sub-make's notice to other runs that it works in a folder.
type Claim struct {
	// Run names the run, Text says what the sub-make works on, and Progress is the file in which it notes how far it has come.
	Run, Text, Progress string
}

const progressSuffix = ".progress"

// Claim waits up to limit until no claim on dir is in the way, and then adds one.
// It returns the path for that one's progress file, which goes with release.
func (c *Cache) Claim(dir string, own Claim, limit time.Duration, isInTheWay func(Claim) bool) (progress string, release func(), err error) {
	folder := c.Path(locks, NewKey("claims", dir).file())
	name := fmt.Sprintf("%s/%s_%d", folder, own.Run, os.Getpid())
	guard, held := newLock(folder+"/guard"), flock.New(name)
	defer guard.Close()
	defer announceWait(limit, "building in "+dir).Stop()
	for end := time.Now().Add(limit); ; time.Sleep(5 * lockPoll) {
		if err := guard.Lock(); err != nil {
			return "", func() {}, err
		}
		if time.Now().After(end) || !slices.ContainsFunc(claimsIn(folder), isInTheWay) {
			break
		}
		_ = guard.Unlock()
	}
	release = func() {
		_ = held.Close()
		_, _ = os.Remove(name), os.Remove(name+progressSuffix)
	}
	// The progress file gets its first block now, so that a full disk cannot fail make's writes to it.
	return name + progressSuffix, release, errors.Join(AppendFile(name, own.Text), AppendFile(name+progressSuffix, "\n"), held.Lock())
}

// claimsIn returns the claims whose processes are alive, and removes the others.
func claimsIn(folder string) (claims []Claim) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		name := folder + "/" + entry.Name()
		run, _, isClaim := strings.Cut(entry.Name(), "_")
		if !isClaim || strings.HasSuffix(name, progressSuffix) {
			continue
		}
		lock := flock.New(name)
		isFree, _ := lock.TryLock()
		if _ = lock.Close(); isFree {
			_, _ = os.Remove(name), os.Remove(name+progressSuffix)
			continue
		}
		text, _ := os.ReadFile(name) // where a lock keeps readers out, the claim is on everything
		claims = append(claims, Claim{run, string(text), name + progressSuffix})
	}
	return claims
}
