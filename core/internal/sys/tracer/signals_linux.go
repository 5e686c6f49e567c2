//go:build amd64 || arm64

package tracer

import (
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/sys/crash"
	"autorecurse/core/internal/sys/realmake"
)

// relay has a signal to the tracer act as one to the command's first process.
type relay struct {
	pid int

	mu       sync.Mutex
	hasEnded bool
	// got holds when the process last got each signal.
	got map[syscall.Signal]time.Time
}

func startRelay(pid int) *relay {
	r := &relay{pid: pid, got: map[syscall.Signal]time.Time{}}
	signals := realmake.WatchSignals()
	go func() {
		defer crash.Recover()
		for s := range signals {
			r.pass(s.(syscall.Signal))
		}
	}()
	return r
}

// pass sends a signal unless the process has it already, as from a terminal. A second copy would cut make's clean-up short.
func (r *relay) pass(s syscall.Signal) {
	const transit = 50 * time.Millisecond
	time.Sleep(transit)
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.hasEnded && time.Since(r.got[s]) > 10*transit {
		_ = unix.Kill(r.pid, s)
	}
}

func (r *relay) noteDelivery(pid int, s syscall.Signal) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if pid == r.pid {
		r.got[s] = time.Now()
	}
}

func (r *relay) noteEnd() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.hasEnded = true
}
