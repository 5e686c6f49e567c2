package submake

import (
	"os"

	"autorecurse/core/internal/job"
	"autorecurse/core/internal/maketext"
	"autorecurse/core/internal/observe"
	"autorecurse/core/internal/wire"
)

// Unchanged reports whether every file of the watch list that args names still has its time.
func Unchanged(args []string) bool {
	if len(args) != 1 {
		return false
	}
	var watch job.Watch
	data, err := os.ReadFile(maketext.ParseWord(args[0]))
	if err != nil || wire.Decode(string(data), &watch) != nil || len(watch.Files) != len(watch.Times) {
		return false
	}
	for i, stat := range observe.StatAll(watch.Files) {
		if stat.Modified != watch.Times[i] {
			return false
		}
	}
	return true
}
