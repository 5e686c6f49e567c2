package core

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"autorecurse/core/internal/sys/crash"
	"autorecurse/core/internal/sys/environ"
)

// progress tells a user at a terminal why make has not started yet.
type progress struct {
	env environ.List

	mu    sync.Mutex
	count int
	timer *time.Timer
	shown bool
}

func (p *progress) report(line string, ran bool) {
	debugf(p.env, "%s", line)
	if !ran {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.count++
}

// start shows the count once the work has taken a second.
func (p *progress) start() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer == nil && !debugging(p.env) && p.env.Get("TERM") != "dumb" && term.IsTerminal(int(os.Stderr.Fd())) {
		p.timer = time.AfterFunc(time.Second, func() {
			defer crash.Recover()
			p.show()
		})
	}
}

func (p *progress) show() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil {
		fmt.Fprintf(os.Stderr, "\r"+progressLine, p.count)
		p.shown = true
		p.timer.Reset(100 * time.Millisecond)
	}
}

func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil {
		p.timer.Stop()
	}
	if p.shown {
		// Blanks, since a Windows console may print an escape code as text.
		fmt.Fprintf(os.Stderr, "\r%*s\r", len(fmt.Sprintf(progressLine, p.count)), "")
	}
	p.timer, p.shown = nil, false
}

const progressLine = "autorecurse: reading makefiles (%d)"
