package callback

import (
	"slices"
	"strings"

	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
)

// Watch lists files that were fresh at planning, with their times then.
type Watch struct {
	Files []fspath.Path
	Times []observe.Time
	// Inputs are the makefiles and listings that must be unchanged too.
	Inputs []observe.Input
}

// Unchanged reports whether every file of the watch list that args names still has its time.
func Unchanged(args []string) bool {
	var watch Watch
	text, _ := observe.Text(maketext.ParseWord(strings.Join(args, " ")))
	if codec.Decode(text, &watch) != nil {
		return false
	}
	changed, _ := observe.Check(watch.Inputs)
	return changed == nil && slices.EqualFunc(observe.StatAll(watch.Files), watch.Times, func(now observe.Stat, then observe.Time) bool { return now.Modified == then })
}
