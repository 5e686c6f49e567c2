package submake

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// This file takes the exports of other makefiles through the top make to the sub-makes.
// Values may be secret, so they go through no file that has a name.

// mostInEnvironment is how many bytes of exports go through the environment if there is another way. Each recipe pays for them.
const mostInEnvironment = 16 << 10

const exportsFile = private.Export + "FILE"

// CarryExports has the top make carry each list of changes to the sub-makes that give its name.
func CarryExports(env environ.List, lists map[string]environ.Changes) environ.List {
	users := map[string]string{} // many folders export the same
	for _, name := range slices.Sorted(maps.Keys(lists)) {
		for _, change := range lists[name] {
			users[change] += "_" + name
		}
	}
	var entries environ.List
	for i, change := range slices.Sorted(maps.Keys(users)) {
		entries = append(entries, fmt.Sprintf("%s%d=%s_=%s", private.Export, i, users[change], change))
	}
	if text := strings.Join(entries, "\x00"); len(text) > mostInEnvironment {
		if descriptor, ok := realmake.PassOn(text); ok {
			return env.With(exportsFile, strconv.Itoa(descriptor))
		}
	}
	return slices.Concat(env, entries)
}

// WithoutExports drops what an earlier run has carried.
func WithoutExports(env environ.List) environ.List {
	return slices.DeleteFunc(slices.Clone(env), func(entry string) bool { return strings.HasPrefix(entry, private.Export) })
}

// takeExports makes the named changes, and drops all that are carried.
func takeExports(env environ.List, name string) environ.List {
	entries := env
	if descriptor, err := strconv.Atoi(env.Get(exportsFile)); err == nil {
		entries = strings.Split(realmake.TakeOver(descriptor), "\x00")
	}
	var changes environ.Changes
	for _, entry := range entries {
		parts := strings.SplitN(entry, "=", 3)
		isCarried := strings.HasPrefix(entry, private.Export) && len(parts) == 3
		if isCarried && strings.Contains(parts[1], "_"+name+"_") {
			changes = append(changes, parts[2])
		}
	}
	return WithoutExports(env).Apply(changes)
}
