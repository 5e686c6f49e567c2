// Package replay follows a makefile's assignments, conditionals and includes to the values of its variables.
//
// It knows less than make does, so a value is only a proposal. Use it after comparing it with the digest of make's own.
package replay

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"autorecurse/argparse"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
)

// origin is where a variable comes from, as $(origin) says it.
type origin string

const (
	undefined   origin = "undefined"
	builtIn     origin = "default"
	environment origin = "environment"
	file        origin = "file"
	commandLine origin = "command line"
	override    origin = "override"
)

// defaults are the built-in variables that makefiles commonly export or test.
var defaults = expand.Variables{
	"AR": "ar", "ARFLAGS": "rv", "AS": "as", "CC": "cc", "CPP": "$(CC) -E", "CXX": "g++", "FC": "f77", "LD": "ld", "LEX": "lex", "MAKE": "make", "RM": "rm -f", "YACC": "yacc",
}

// mostIncludes ends a makefile that includes itself under a condition which is misjudged here.
const mostIncludes = 200

// Replay is the state of following some makefiles.
type Replay struct {
	scope   expand.Scope
	text    func(name string) string
	origins map[string]origin
	simple  map[string]bool
	// scoped holds the assignments for single targets, which are expanded.
	scoped   []makefile.Line
	includes int
}

// New starts with the variables of an environment and a command line. Scope answers questions about
// files, text gives a makefile, and shell the output of a command.
func New(scope expand.Scope, env []string, assignments []argparse.Assignment, text func(name string) string, shell func(command string) string) *Replay {
	r := &Replay{scope: scope, text: text, origins: map[string]origin{}, simple: map[string]bool{}}
	r.scope.Variables = maps.Clone(defaults)
	r.scope.Other = func(function, argument string) (string, bool) {
		if function == "shell" {
			return strings.ReplaceAll(strings.TrimRight(shell(argument), "\n"), "\n", " "), true
		}
		return string(cmp.Or(r.origins[argument], undefined)), function == "origin"
	}
	for name := range defaults {
		r.origins[name] = builtIn
	}
	for _, entry := range env {
		name, value, _ := strings.Cut(entry, "=")
		r.scope.Variables[name], r.origins[name] = value, environment
	}
	r.Set("CURDIR", scope.Dir)
	r.Set("MAKEFILE_LIST", "")
	for _, a := range assignments {
		r.assign(makefile.Statement(a.Text), commandLine)
	}
	return r
}

// Set gives a variable a value that is not expanded further.
func (r *Replay) Set(name, value string) {
	r.scope.Variables[name], r.origins[name], r.simple[name] = quote(value), file, true
}

// Value returns a variable's value as things stand.
func (r *Replay) Value(name string) string { return r.expand("$(" + name + ")") }

func (r *Replay) expand(text string) string {
	text, _ = r.scope.Expand(text)
	return text
}

func quote(text string) string { return strings.ReplaceAll(text, "$", "$$") }

// Read follows one makefile.
func (r *Replay) Read(name string) {
	if r.includes++; r.includes > mostIncludes {
		return
	}
	r.Set("MAKEFILE_LIST", strings.TrimSpace(r.Value("MAKEFILE_LIST")+" "+name))
	var open branches
	var define makefile.Line
	text := r.text(name)
	for line := range makefile.Lines(text) {
		switch {
		case line.Defines > 0:
		case line.Kind == makefile.Conditional:
			open = open.after(line, r.holds)
		case !open.areTaken():
		case line.Kind == makefile.Define:
			define = line
		case line.Kind == makefile.Endef:
			define.Value = strings.TrimRight(text[define.End:max(line.Offset, define.End)], "\r\n")
			r.assign(define, file)
		case line.Kind == makefile.Assignment:
			r.assign(exactly(text[line.Offset:line.End]), file)
		case line.Kind == makefile.Scoped:
			line.Targets = r.expand(line.Targets)
			r.scoped = append(r.scoped, line)
		case line.Kind == makefile.Include:
			for _, included := range slices.DeleteFunc(strings.Fields(r.expand(line.Args)), makefile.NamesDepfile) {
				r.Read(included)
			}
		}
	}
}

// continuation is a line break within a value, which make turns into one blank.
var continuation = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`([ \t]*\\\r?\n)+[ \t]*`) })

// exactly parses an assignment with the blanks that make keeps, which includes those at its end.
func exactly(written string) makefile.Line {
	written = strings.TrimRight(continuation().ReplaceAllString(strings.TrimPrefix(written, makefile.ByteOrderMark), " "), "\r\n")
	line := makefile.Statement(written)
	if written = strings.TrimSuffix(written, line.Comment); line.Value != "" {
		line.Value += written[len(strings.TrimRight(written, " \t")):]
	}
	return line
}

// Enter applies the assignments for a target, as for its recipe and its prerequisites.
func (r *Replay) Enter(target string) {
	r.scope = r.scope.Bind("@", target)
	for _, line := range r.scoped {
		if slices.ContainsFunc(strings.Fields(line.Targets), func(pattern string) bool { _, matches := expand.Match(pattern, target); return matches }) {
			r.assign(line, file)
		}
	}
}

func (r *Replay) assign(line makefile.Line, from origin) {
	if strings.HasPrefix(line.Text, "override") || strings.HasPrefix(line.Text, "export override") {
		from = override
	}
	name, value := r.expand(line.Name), strings.ReplaceAll(line.Value, `\#`, "#")
	old, isSet := r.scope.Variables[name]
	if isFixed := r.origins[name] == commandLine || r.origins[name] == override; isFixed && from == file || line.Operator == "?=" && isSet {
		return
	}
	switch line.Operator {
	case "+=":
		if r.simple[name] {
			value = quote(r.expand(value))
		}
		if old != "" && value != "" {
			old += " "
		}
		value = old + value
	case ":=", "::=":
		value, r.simple[name] = quote(r.expand(value)), true
	case "!=":
		value, _ = r.scope.Other("shell", r.expand(value))
		r.simple[name] = false
	default:
		r.simple[name] = false
	}
	r.scope.Variables[name], r.origins[name] = value, from
}
