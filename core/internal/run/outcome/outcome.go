// Package outcome finds out which targets of a build have failed.
//
// Make's status does not tell. So the helper notes how each sub-make ends, and
// where a command may stand between make and the terminal, it reads the top make's errors too.
package outcome

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

// Outcome is how one build has ended.
type Outcome struct {
	Status int
	// Failed and Passed hold the paths of nested targets.
	Failed, Passed []string
	// FailedAtTop holds the names of the top make's own targets.
	FailedAtTop []string
	// MayHaveStopped says that the top make has had an error outside any recipe, which even -k may not get past.
	MayHaveStopped bool
}

// Log is the file in which the helpers of one build note their outcomes. The zero value keeps nothing.
type Log struct{ path string }

// NewLog starts a log, and returns the environment that leads the helpers to it.
func NewLog(store *cache.Cache, env environ.List) (Log, environ.List) {
	l := Log{store.Path(cache.Runs, fmt.Sprintf("%d-%x/outcomes", os.Getpid(), time.Now().UnixNano()))}
	return l, env.With(private.Outcomes, l.path)
}

// LogOf returns the log that a process above this one keeps.
func LogOf(env environ.List) (l Log, isKept bool) {
	l.path = env.Get(private.Outcomes)
	return l, l.path != ""
}

const failedMark, passedMark = "-", "+"

// Note adds the outcome of some targets. A cache that cannot be written costs only the summary.
func (l Log) Note(failed, passed []string) {
	var text strings.Builder
	for _, path := range failed {
		text.WriteString(failedMark + maketext.Word(path) + "\n")
	}
	for _, path := range passed {
		text.WriteString(passedMark + maketext.Word(path) + "\n")
	}
	if l.path != "" {
		_ = cache.AppendFile(l.path, text.String())
	}
}

// Close returns what has been noted, and removes the file.
func (l Log) Close(status int) Outcome {
	o := Outcome{Status: status}
	text, _ := observe.Text(l.path)
	_ = os.Remove(l.path)
	_ = os.Remove(filepath.Dir(l.path))
	for word := range strings.FieldsSeq(text) {
		path := maketext.ParseWord(word[1:])
		switch {
		case word[:1] == passedMark:
			o.Passed = append(o.Passed, path)
		case !slices.Contains(o.Failed, path):
			o.Failed = append(o.Failed, path)
		}
	}
	return o
}
