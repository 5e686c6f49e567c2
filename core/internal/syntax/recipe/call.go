// Package recipe says what the commands of a recipe do. It has the one definition of a call of make.
package recipe

import (
	"path"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/sys/fspath"
)

// makeWord stands for $(MAKE) in an expanded recipe.
const makeWord = "\x01make"

// Expand expands a recipe for Analyse. The flags that make passes on anyway come to nothing.
func Expand(text string, scope expand.Scope) string {
	scope.Placeholder = expand.Unknown
	text, _ = scope.Bind("MAKE", makeWord).Bind("MFLAGS", "").Bind("MAKEFLAGS", "").Expand(text)
	return text
}

// Call is one run of make. Its words have expand.Unknown where the text does not tell.
type Call struct {
	// Dir is where it works, as the caller spells it.
	Dir   string
	Goals []string
	// Variables are those of its command line and of its own environment, as NAME=value.
	Variables []string
	// Options are those that change what it builds, or how. -s and -j do not.
	Options []argparse.Name
}

// HasSettings reports whether the call builds in another way than `make -C` does.
func (c Call) HasSettings() bool { return len(c.Variables)+len(c.Options) > 0 }

// neutralOptions change neither the rules nor their commands.
var neutralOptions = []argparse.Name{
	argparse.Jobs, argparse.PrintDirectory, argparse.NoPrintDirectory, argparse.Silent, "no-silent", "load-average", "output-sync",
}

func newCall(dir string, environment, args []string) Call {
	command, _ := argparse.Parse(args)
	call := Call{Dir: dir, Goals: command.Goals, Variables: environment}
	for _, a := range command.Assignments {
		call.Variables = append(slices.Clip(call.Variables), a.Text)
	}
	for _, option := range command.Options {
		switch {
		case option.Name == argparse.Directory:
			call.Dir = enter(call.Dir, option.Value)
		case option.Name == argparse.File && option.Value == "Makefile":
		case !slices.Contains(neutralOptions, option.Name):
			call.Options = append(call.Options, option.Name)
		}
	}
	return call
}

func enter(dir, next string) string {
	if next = fspath.Join(dir, next); strings.Contains(next, expand.Unknown) {
		return expand.Unknown
	}
	return path.Clean(next)
}

// wrappers run the program that follows them.
var wrappers = []string{"exec", "env", "command", "time", "nice", "nohup", "sudo"}

// programAt returns the index of the program that a command runs, behind wrappers and their arguments.
func programAt(words []string) (at int) {
	for at < len(words)-1 && (slices.Contains(wrappers, words[at]) || at > 0 && strings.ContainsAny(words[at], "=")) {
		at++
	}
	return at
}

func isMake(program string) bool {
	return program == makeWord || path.Base(program) == "make" || path.Base(program) == "gmake"
}
