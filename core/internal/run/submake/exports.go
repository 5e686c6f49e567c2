package submake

import (
	"fmt"
	"slices"
	"strings"

	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

// CarryExports has the top make's environment carry changes for the sub-makes
// that name them. Values may be secret, so they go through no file.
func CarryExports(env environ.List, name string, changes environ.Changes) environ.List {
	env = slices.Clip(env)
	for i, change := range changes {
		env = append(env, fmt.Sprintf("%s%s_%d=%s", private.Export, name, i, change))
	}
	return env
}

// AnswerCarrier names a variable that carries a value as far as the top make.
func AnswerCarrier(index int) string { return fmt.Sprintf("%sanswer_%d", private.Export, index) }

// WithoutExports drops what an earlier run has carried.
func WithoutExports(env environ.List) environ.List { return takeExports(env, nil) }

// takeExports makes the named changes, and drops all that are carried.
func takeExports(env environ.List, names []string) environ.List {
	var changes environ.Changes
	env = slices.DeleteFunc(slices.Clone(env), func(entry string) bool {
		rest, isCarried := strings.CutPrefix(entry, private.Export)
		if name, _, _ := strings.Cut(rest, "_"); isCarried && slices.Contains(names, name) {
			_, change, _ := strings.Cut(rest, "=")
			changes = append(changes, change)
		}
		return isCarried
	})
	return env.Apply(changes)
}
