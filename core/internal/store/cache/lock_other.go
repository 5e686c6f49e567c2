//go:build !linux

package cache

// BuildLockSurvivesExec reports whether a build lock passes to the program that replaces this one.
func BuildLockSurvivesExec() bool { return false }

func newBuildLock(path string) fileLock { return newLock(path) }
