package submake

import (
	"strconv"

	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// This file lets a sub-make restart although a recipe has deleted the cache, and with it the first of its makefiles.

// keepGoalsFile has make carry a copy of that file.
func keepGoalsFile(env environ.List, path string) environ.List {
	text, _ := observe.Text(path)
	descriptor, ok := realmake.PassOn(text)
	if !ok {
		return env
	}
	return env.With(private.GoalsFile, strconv.Itoa(descriptor))
}

// RestoreGoalsFile writes the file again if it is gone. If that fails, make shows its own error.
func RestoreGoalsFile(env environ.List, path string) {
	descriptor, err := strconv.Atoi(env.Get(private.GoalsFile))
	if err == nil && !observe.Exists(path) {
		_ = cache.WriteFile(path, []byte(realmake.TakeOver(descriptor)), 0o600)
	}
}
