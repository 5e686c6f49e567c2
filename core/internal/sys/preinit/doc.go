// Package preinit serves code that runs ahead of the program's initialisation.
//
// Go initialises a package after all that it imports, and the set-up of even
// strings or syscall costs most of the millisecond that the shim may add to a
// plain make. So where the fast lane exists, this package imports neither.
package preinit

// Subfolder is a folder, or a link that may lead to one.
type Subfolder struct {
	Name   string
	IsLink bool
}
