// Package expand evaluates the part of make's language that has no side effects.
//
// It serves where make's database still holds unexpanded text: second
// expansion, the arguments of $(wildcard), and recipes that call make. Whatever
// it cannot work out it reports, and the caller then leaves the question to make.
package expand

import (
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/sys/fspath"
)

// Variables maps names to unexpanded values.
type Variables map[string]string

// Scope is the setting of one expansion.
type Scope struct {
	Variables Variables
	Dir       string
	// Glob answers $(wildcard) for one pattern, and Realpath answers $(realpath).
	Glob     func(pattern string) []string
	Realpath func(name string) string
	// Other, if set, answers the remaining functions of one argument, such as $(shell).
	Other func(function, argument string) (result string, ok bool)
	// Trusts, if set, says whether a variable had its final value all along.
	Trusts func(name string) bool
	// Placeholder stands in the result for each part that cannot be worked out.
	Placeholder string

	bound  []binding
	open   []string // the variables whose values are being expanded
	steps  int
	size   int
	depth  int
	failed bool
}

type binding struct{ name, value string }

// Unknown stands for a part of a text that cannot be worked out.
const Unknown = "\x02"

// A makefile's functions can recurse, and its values double, without end; these limits stop that.
const maxDepth, maxSteps, maxSize = 100, 1_000_000, 32 << 20

// Bind gives a variable, such as "@", a value that is not expanded further.
func (s Scope) Bind(name, value string) Scope {
	s.bound = append(slices.Clip(s.bound), binding{name, value})
	return s
}

// Expand returns text with its references replaced. If some could not be
// worked out, they count as the placeholder and ok is false.
func (s Scope) Expand(text string) (result string, ok bool) {
	s.bound = slices.Clip(s.bound)
	result = s.expand(text)
	return result, !s.failed
}

// ReferenceEnd returns the index after the reference whose "$" is at start.
func ReferenceEnd(text string, start int) int {
	if start+1 >= len(text) || text[start+1] != '(' && text[start+1] != '{' {
		return min(start+2, len(text))
	}
	open, closing, depth := text[start+1], byte(')'), 0
	if open == '{' {
		closing = '}'
	}
	for i := start + 1; i < len(text); i++ {
		switch text[i] {
		case open:
			depth++
		case closing:
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return len(text)
}

// Index finds the first of chars outside any reference, or returns -1.
func Index(text, chars string) int {
	var wanted [256]bool // every line of every makefile passes through here several times
	for i := range len(chars) {
		wanted[chars[i]] = true
	}
	for i := 0; i < len(text); i++ {
		if text[i] == '$' {
			i = ReferenceEnd(text, i) - 1
		} else if wanted[text[i]] {
			return i
		}
	}
	return -1
}

// Split cuts text at each of chars outside any reference.
func Split(text, chars string) []string {
	var parts []string
	for i := Index(text, chars); i >= 0; i = Index(text, chars) {
		parts, text = append(parts, text[:i]), text[i+1:]
	}
	return append(parts, text)
}

func (s *Scope) fail() string {
	s.failed = true
	return s.Placeholder
}

func (s *Scope) expand(text string) string {
	if s.size += len(text); s.size > maxSize {
		return s.fail()
	}
	if !strings.Contains(text, "$") {
		return text
	}
	if s.steps += len(text); s.depth > maxDepth || s.steps > maxSteps {
		return s.fail()
	}
	s.depth++
	defer func() { s.depth-- }()
	var out strings.Builder
	for i := strings.IndexByte(text, '$'); i >= 0; i = strings.IndexByte(text, '$') {
		end := ReferenceEnd(text, i)
		out.WriteString(text[:i])
		switch reference := text[i+1 : end]; {
		case reference == "$":
			out.WriteByte('$')
		case len(reference) == 1:
			out.WriteString(s.variable(reference))
		case len(reference) > 1:
			out.WriteString(s.reference(reference[1 : len(reference)-1]))
		}
		text = text[end:]
	}
	return out.String() + text
}

func (s *Scope) reference(body string) string {
	if i := Index(body, " \t"); i > 0 && !strings.ContainsAny(body[:i], "$:") {
		return s.function(body[:i], strings.TrimLeft(body[i:], " \t"))
	}
	body = s.expand(body)
	if name, change, ok := strings.Cut(body, ":"); ok {
		if from, to, ok := strings.Cut(change, "="); ok {
			if !strings.Contains(from, "%") {
				from, to = "%"+from, "%"+to
			}
			return patsubst(from, to, s.variable(name))
		}
	}
	return s.variable(body)
}

func (s *Scope) variable(name string) string {
	for i := len(s.bound) - 1; i >= 0; i-- {
		if s.bound[i].name == name {
			s.size += len(s.bound[i].value)
			return s.bound[i].value
		}
	}
	switch {
	case len(name) == 2 && isAutomatic(name[:1]) && name[1] == 'D':
		return eachWord(s.variable(name[:1]), func(w string) string { return strings.TrimSuffix(dir(w), "/") })
	case len(name) == 2 && isAutomatic(name[:1]) && name[1] == 'F':
		return eachWord(s.variable(name[:1]), notdir)
	case isAutomatic(name), slices.Contains(s.open, name):
		return s.fail()
	}
	s.open = append(s.open, name)
	defer func() { s.open = s.open[:len(s.open)-1] }()
	return s.value(name)
}

// value expands a variable of the makefile. Only $(call) may come back to the same one.
func (s *Scope) value(name string) string {
	if s.Trusts != nil && !s.Trusts(name) {
		return s.fail()
	}
	return s.expand(s.Variables[name])
}

func isAutomatic(name string) bool { return len(name) == 1 && strings.Contains("@*<^+?|%", name) }

// function handles the functions that choose what to expand, or need the scope.
func (s *Scope) function(name, text string) string {
	args := Split(text, ",")
	switch name {
	case "if":
		if strings.TrimSpace(s.expand(args[0])) != "" && len(args) > 1 {
			return s.expand(args[1])
		}
		return s.expand(strings.Join(args[min(2, len(args)):], ","))
	case "or", "and":
		var value string
		for _, arg := range args {
			if value = strings.TrimSpace(s.expand(arg)); (value != "") == (name == "or") {
				break
			}
		}
		return value
	case "foreach":
		if len(args) < 3 {
			return s.fail()
		}
		variable, body := strings.TrimSpace(s.expand(args[0])), strings.Join(args[2:], ",")
		return eachWord(s.expand(args[1]), func(word string) string {
			return s.with([]binding{{variable, word}}, func() string { return s.expand(body) })
		})
	case "call":
		return s.call(args)
	case "wildcard":
		if s.Glob != nil {
			return eachWord(s.expand(text), s.wildcard)
		}
	case "realpath":
		if s.Realpath != nil {
			return eachWord(s.expand(text), s.Realpath)
		}
	case "abspath":
		return eachWord(s.expand(text), func(w string) string { return path.Clean(fspath.Join(s.Dir, w)) })
	}
	f, ok := textFunctions[name]
	if !ok && s.Other != nil {
		if result, answered := s.Other(name, s.expand(text)); answered {
			return result
		}
	}
	if !ok || len(args) < f.arity {
		return s.fail()
	}
	args = append(args[:f.arity-1], strings.Join(args[f.arity-1:], ","))
	for i := range args {
		args[i] = s.expand(args[i])
	}
	return f.apply(args)
}

// wildcard leaves another user's home, character classes and escapes to make.
func (s *Scope) wildcard(pattern string) string {
	if below, ok := strings.CutPrefix(pattern, "~/"); ok && s.variable("HOME") != "" {
		pattern = s.variable("HOME") + "/" + below
	}
	if pattern[0] == '~' || strings.Contains(pattern, "[:") || strings.Contains(pattern, `\`) && filepath.Separator == '/' {
		return s.fail()
	}
	return strings.Join(s.Glob(pattern), " ")
}

func (s *Scope) call(args []string) string {
	name := strings.TrimSpace(s.expand(args[0]))
	if _, defined := s.Variables[name]; !defined {
		return s.fail()
	}
	parameters := make([]binding, max(len(args), 10))
	for i := range parameters {
		parameters[i].name = strconv.Itoa(i)
		if i < len(args) {
			parameters[i].value = s.expand(args[i])
		}
	}
	return s.with(parameters, func() string { return s.value(name) })
}

func (s *Scope) with(bindings []binding, body func() string) string {
	outer := len(s.bound)
	s.bound = append(s.bound, bindings...)
	defer func() { s.bound = s.bound[:outer] }()
	return body()
}
