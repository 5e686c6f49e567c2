package submake

import (
	"os"

	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/maketext"
)

// Unchanged reports whether every file of the watch list that args names still has its time.
func Unchanged(args []string) bool {
	if len(args) != 1 {
		return false
	}
	var watch callback.Watch
	data, err := os.ReadFile(maketext.ParseWord(args[0]))
	if err != nil || codec.Decode(string(data), &watch) != nil || len(watch.Files) != len(watch.Times) {
		return false
	}
	for i, stat := range observe.StatAll(watch.Files) {
		if stat.Modified != watch.Times[i] {
			return false
		}
	}
	changed, _ := observe.Check(watch.Inputs)
	return changed == nil
}
