// Package crash keeps a fault of the shim from ending the user's make.
//
// Go ends the process at a panic in any goroutine, so each one defers Recover.
package crash

import (
	"fmt"
	"strings"
	"sync"
)

var (
	mu       sync.Mutex
	fallback func(cause string)
)

// FallBackTo has the next panic run a function that never returns. With nil, a panic ends the process as usual.
func FallBackTo(instead func(cause string)) {
	mu.Lock()
	defer mu.Unlock()
	fallback = instead
}

// Recover must be the last call that a goroutine defers, so that no other goroutine takes its work for done.
func Recover() {
	cause := recover()
	if cause == nil {
		return
	}
	mu.Lock() // other goroutines that panic, or that are about to start make, wait here for good
	if fallback != nil {
		fallback(strings.Join(strings.Fields(fmt.Sprint(cause)), " "))
	}
	mu.Unlock()
	panic(cause)
}
