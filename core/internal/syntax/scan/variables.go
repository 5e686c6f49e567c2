package scan

import (
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/makefile"
)

// history knows how often, and where, a text sets each variable.
type history struct {
	assigned map[string][]makefile.Position
	appended map[string]bool
	bound    map[string]bool // it takes many values
	computed []string        // names such as $(module)_DIR
	// captured holds the variables whose ":=" takes the value that others have at that moment.
	captured map[string]bool
	// lines holds each line that visibly sets a variable.
	lines  map[setting]bool
	reread map[string]bool // makefiles that are included more than once
}

type setting struct {
	name string
	line int
}

func newHistory() history {
	return history{
		assigned: map[string][]makefile.Position{}, appended: map[string]bool{}, bound: map[string]bool{},
		captured: map[string]bool{}, reread: map[string]bool{}, lines: map[setting]bool{},
	}
}

func (h *history) assign(name, operator, value string, at makefile.Position) {
	h.lines[setting{name, at.Line}] = true
	if operator == "!=" || strings.HasPrefix(operator, ":") && strings.Contains(value, "$") {
		h.captured[name] = true
	}
	switch {
	case strings.Contains(name, "$"):
		h.bind(name)
	case operator == "+=":
		h.appended[name] = true
	default:
		h.assigned[name] = append(h.assigned[name], at)
	}
}

func (h *history) bind(name string) {
	if strings.Contains(name, "$") && !h.bound[name] {
		h.computed = append(h.computed, name)
	}
	h.bound[name] = true
}

// Shows reports whether the text has the assignment that make reports at a line. One that $(eval) computes is not there.
func (s *Influences) Shows(name string, line int) bool {
	return s.history.lines[setting{name, line}] || s.history.lines[setting{name, line - 1}] // some releases count a define from its body
}

// ReadAgain notes that make has read a makefile a second time.
func (s *Influences) ReadAgain(file string) { s.history.reread[file] = true }

// varies reports whether a variable may be given another value after the query has seen one.
func (h *history) varies(name string, query FileQuery) bool {
	assigned := h.assigned[name]
	isReread := slices.ContainsFunc(assigned, func(at makefile.Position) bool { return h.reread[at.File] })
	if len(assigned) <= 1 {
		return isReread && h.captured[name]
	}
	// The branches of a conditional often set it, above the query.
	mayFollow := func(at makefile.Position) bool {
		return at.File != query.Position.File || at.Line >= query.Position.Line
	}
	return isReread || !query.Immediate || slices.ContainsFunc(assigned, mayFollow)
}

// Steady reports whether a variable's final value covers every value that it had for a query.
func (s *Influences) Steady(name string, query FileQuery) bool {
	h := &s.history
	isParameter := strings.Trim(name, "0123456789") == ""
	if isParameter || name == "MAKEFILE_LIST" || h.bound[name] || h.varies(name, query) ||
		slices.ContainsFunc(h.computed, func(spelled string) bool { return makefile.MayName(spelled, name) }) {
		return false
	}
	setLater := slices.ContainsFunc(h.assigned[name], func(at makefile.Position) bool {
		return query.Immediate && at.File == query.Position.File && at.Line >= query.Position.Line
	})
	// A longer list covers a shorter one, but not as a part of a word.
	return !setLater && (!h.appended[name] || slices.Contains(query.Calls, "$(wildcard $("+name+"))"))
}
