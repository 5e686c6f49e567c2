package core

import (
	"path/filepath"

	"autorecurse/core/internal/explain/doctor"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/realmake"
)

// CacheUsage is a number of cached files and their size.
type CacheUsage struct {
	Dir   string `json:"dir"`
	Files int    `json:"files"`
	Bytes int64  `json:"bytes"`
}

// CacheStats measures the cache.
func CacheStats() (CacheUsage, error) {
	store, err := cache.Open()
	if err != nil {
		return CacheUsage{}, err
	}
	usage := store.Usage()
	return CacheUsage{filepath.FromSlash(store.Dir()), usage.Files, usage.Bytes}, nil
}

// CleanCache removes all that no running build needs, and returns what it removed.
func CleanCache() (CacheUsage, error) {
	store, err := cache.Open()
	if err != nil {
		return CacheUsage{}, err
	}
	removed, err := store.Clean()
	return CacheUsage{filepath.FromSlash(store.Dir()), removed.Files, removed.Bytes}, err
}

// ProjectRoot returns the highest folder of the project around dir.
func ProjectRoot(dir string) (string, error) {
	dir, err := observe.PhysicalDir(dir)
	if err != nil {
		return "", err
	}
	return filepath.FromSlash(project.Root(dir)), nil
}

// IsShim reports whether the file at path is a build of autorecurse.
func IsShim(path string) bool { return realmake.IsShim(path) }

// DirenvFile returns the file that direnv finds for dir, and whether the user has allowed it. Without direnv there is none.
func DirenvFile(dir string) (path string, allowed bool) { return doctor.DirenvFile(dir) }
