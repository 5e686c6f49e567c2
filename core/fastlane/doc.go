// Package fastlane hands the commonest calls that need nothing of the shim to
// the real make before the rest of the program is initialised. Import it for
// that effect alone.
//
// Start-up is mostly page faults, and those of the other packages' init
// functions alone exceed the shim's allowance of a millisecond. So this package
// imports nothing that needs initialising, which has Go initialise it first. It decides
// nothing that package core would decide otherwise: at the least doubt it returns.
//
// It reaches into the runtime, so it is built only where it has been run: Linux on amd64 with Go 1.26.
package fastlane
