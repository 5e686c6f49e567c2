// Package environ edits lists of NAME=value strings without changing the original.
package environ

import (
	"runtime"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/sys/private"
)

// List is an environment.
type List []string

// Name returns the name in an entry.
func Name(entry string) string {
	name, _, _ := strings.Cut(entry, "=")
	return name
}

func named(entry, name string) bool {
	if len(entry) <= len(name) || entry[len(name)] != '=' {
		return false
	}
	return entry[:len(name)] == name || runtime.GOOS == "windows" && strings.EqualFold(entry[:len(name)], name)
}

// Get returns a variable's value, or "".
func (l List) Get(name string) string {
	for _, entry := range l {
		if named(entry, name) {
			return entry[len(name)+1:]
		}
	}
	return ""
}

// Without returns the list less the named variables.
func (l List) Without(names ...string) List {
	return slices.DeleteFunc(slices.Clone(l), func(entry string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return named(entry, name) })
	})
}

// With returns the list with a variable set.
func (l List) With(name, value string) List { return append(l.Without(name), name+"="+value) }

// MakeLevel returns MAKELEVEL, which is zero unless another make started this one.
func (l List) MakeLevel() int {
	level, _ := strconv.Atoi(l.Get("MAKELEVEL"))
	hidden, _ := strconv.Atoi(l.Get(private.Level))
	return level + hidden
}

// WithTrueLevel gives MAKELEVEL the part that was hidden from a make above.
func (l List) WithTrueLevel() List {
	if l.Get(private.Level) == "" {
		return l
	}
	return l.With("MAKELEVEL", strconv.Itoa(l.MakeLevel())).Without(private.Level)
}

// Changes edits an environment: NAME=value sets a variable, and a bare NAME removes it.
type Changes []string

// Apply returns the list with the changes made.
func (l List) Apply(changes Changes) List {
	names := make([]string, len(changes))
	for i, change := range changes {
		names[i] = Name(change)
	}
	l = l.Without(names...)
	for _, change := range changes {
		if strings.Contains(change, "=") {
			l = append(l, change)
		}
	}
	return l
}
