package cache

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/gofrs/flock"
)

const lockPoll = 3 * time.Millisecond

// Lock files are never removed: a waiter would hold a lock that nobody else can see.
func newLock(path string) *flock.Flock {
	if _, err := os.Lstat(path); err != nil {
		_ = AppendFile(path, "")
	}
	return flock.New(path)
}

// fileLock is an exclusive lock on a file.
type fileLock interface {
	TryLock() (held bool, err error)
	Close() error
}

// Lock waits up to limit for a key's lock, and says what for after a second.
// Locks only save work and order builds, so the caller goes on without one
// that cannot be had.
func (c *Cache) Lock(ctx context.Context, key Key, limit time.Duration, what string) (unlock func()) {
	return await(ctx, newLock(c.Path(locks, key.file())), limit, what)
}

// LockBuild is Lock for building in a folder. Where BuildLockSurvivesExec, the
// make that replaces this process holds it, and the commands of that make do not.
func (c *Cache) LockBuild(dir string, limit time.Duration) (unlock func()) {
	return await(context.Background(), newBuildLock(c.Path(locks, NewKey("build", dir).file())), limit, "building in "+dir)
}

func await(ctx context.Context, lock fileLock, limit time.Duration, what string) (unlock func()) {
	unlock = func() { _ = lock.Close() }
	isTaken := func() bool {
		held, err := lock.TryLock()
		return !held && err == nil
	}
	if !isTaken() {
		return unlock
	}
	notice := time.AfterFunc(time.Second, func() {
		fmt.Fprintf(os.Stderr, "autorecurse: waiting up to %v for the lock of another make that is %s\n", limit, what)
	})
	defer notice.Stop()
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	for ctx.Err() == nil && isTaken() {
		time.Sleep(lockPoll)
	}
	return unlock
}

// TryLock takes a key's lock if it is free.
func (c *Cache) TryLock(key Key) (unlock func(), held bool) {
	lock := newLock(c.Path(locks, key.file()))
	held, _ = lock.TryLock()
	return func() { _ = lock.Close() }, held
}

// LockInRun waits for a lock that only the sub-makes of one run share. The
// holder is a job of the same build, so the wait ends when that job does.
func (c *Cache) LockInRun(run, name string) (unlock func(), err error) {
	lock := newLock(c.Path(Runs, run+"/"+name+".lock"))
	return func() { _ = lock.Close() }, lock.Lock()
}

// Use keeps Clean away until release or exec. After that, the command line of
// the running make shows which files it needs.
func (c *Cache) Use() (release func()) {
	lock := newLock(c.Path(locks, "use"))
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_, _ = lock.TryRLockContext(ctx, lockPoll)
	return func() { _ = lock.Close() }
}
