package cache

import (
	"context"
	"fmt"
	"os"
	"time"

	"autorecurse/core/internal/sys/crash"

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

// Lock waits up to limit for a key's lock, and says what for after a second.
// Locks only save work and order builds, so the caller goes on without one
// that cannot be had.
func (c *Cache) Lock(ctx context.Context, key Key, limit time.Duration, what string) (unlock func()) {
	lock := newLock(c.Path(locks, key.file()))
	if held, err := lock.TryLock(); !held && err == nil {
		defer announceWait(limit, what).Stop()
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		_, _ = lock.TryLockContext(ctx, lockPoll)
	}
	return func() { _ = lock.Close() }
}

func announceWait(limit time.Duration, what string) *time.Timer {
	return time.AfterFunc(time.Second, func() {
		defer crash.Recover()
		fmt.Fprintf(os.Stderr, "autorecurse: waiting up to %v for the lock of another make that is %s\n", limit, what)
	})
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
