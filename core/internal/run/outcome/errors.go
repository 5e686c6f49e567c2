package outcome

import (
	"fmt"
	"strings"
	"sync"

	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/realmake"
)

// Build is one run of the shim whose outcome is wanted.
type Build struct {
	// Env and Tap are for the process.
	Env environ.List
	Tap *realmake.Tap

	log    Log
	errors *errorReader
}

// Prepare gets a build ready.
func Prepare(store *cache.Cache, env environ.List) (b *Build, err error) {
	b = &Build{errors: newErrorReader(env.WithTrueLevel().MakeLevel())}
	b.log, b.Env = NewLog(store, env)
	b.Tap, err = realmake.NewTerminalTap(b.errors.read)
	return b, err
}

// Finish returns the outcome, once the process has ended.
func (b *Build) Finish(status int) Outcome {
	b.Tap.Close()
	o := b.log.Close(status)
	b.errors.mu.Lock()
	defer b.errors.mu.Unlock()
	o.FailedAtTop = b.errors.failed
	o.MayHaveStopped = b.errors.hasOthers
	return o
}

// errorReader finds the lines "make: *** [Makefile:2: test] Error 1". Their start is the same in every language.
type errorReader struct {
	// level ends the program's name in the top make's messages.
	level string

	mu        sync.Mutex
	unended   string
	failed    []string
	hasOthers bool
}

func newErrorReader(level int) *errorReader {
	if level == 0 {
		return &errorReader{level: "make"}
	}
	return &errorReader{level: fmt.Sprintf("make[%d]", level)}
}

func (r *errorReader) read(piece string) string {
	const longestLine = 8192
	r.mu.Lock()
	defer r.mu.Unlock()
	lines := strings.Split(r.unended+piece, "\n")
	last := lines[len(lines)-1]
	r.unended = last[max(len(last)-longestLine, 0):]
	for _, line := range lines[:len(lines)-1] {
		r.readLine(line)
	}
	return piece
}

func (r *errorReader) readLine(line string) {
	speaker, message, isError := strings.Cut(line, ": *** ")
	isTops := strings.HasSuffix(strings.TrimSuffix(speaker, ".exe"), r.level)
	isNestedMakes := !isTops && strings.HasSuffix(speaker, "]")
	if !isError || isNestedMakes {
		return
	}
	end := strings.LastIndex(message, "] ")
	if !isTops || !strings.HasPrefix(message, "[") || end < 0 {
		r.hasOthers = true
		return
	}
	// Before 4.2, the brackets have only the target.
	name := message[1:end]
	if _, target, hasPlace := strings.Cut(name, ": "); hasPlace {
		name = target
	}
	r.failed = append(r.failed, name)
}
