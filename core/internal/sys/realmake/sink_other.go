//go:build !linux

package realmake

import "os"

// MemoryFile returns nil, since only Linux has files without a name.
func MemoryFile() *os.File { return nil }
