package reader

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"autorecurse/argparse"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

// Setting is what a makefile is read with: environment, flags and variables.
//
// The cache may hold no value of the environment, so it holds digests. A
// setting can therefore judge an entry before it knows its own values.
type Setting struct {
	sums     map[string]digest.Sum
	flags    digest.Sum // of those that shape rules
	visible  digest.Sum // of those that a makefile may only look at
	nested   bool
	includes bool // it has -I
	values   func() given
	// typed is the setting that this one is derived from, or nil, and exported the variables that differ from it.
	typed    *Setting
	exported func() []string
	// total is what environment returns, or zero until that is called.
	total atomic.Uint64
	// commandsTotal is the same for forCommands.
	commandsTotal atomic.Uint64
}

// given holds the values of a setting.
type given struct {
	env     environ.List
	command argparse.Command
}

var shapingFlags = []argparse.Name{
	argparse.NoBuiltinRules, argparse.NoBuiltinVariables, argparse.EnvironmentOverrides, argparse.IncludeDir, argparse.Eval,
}

// visibleFlags do no harm while reading, and a makefile may test for them.
var visibleFlags = []argparse.Name{
	argparse.KeepGoing, argparse.Silent, "ignore-errors", argparse.JustPrint, argparse.Touch, argparse.Question, argparse.NoPrintDirectory,
}

// transient variables are make's or the shim's own, or differ in every shell.
func transient(name string) bool {
	switch name {
	case "MAKEFLAGS", "GNUMAKEFLAGS", "MFLAGS", "MAKEOVERRIDES", "MAKE_TERMOUT", "MAKE_TERMERR", "_", "OLDPWD", "SHLVL":
		return true
	}
	return strings.HasPrefix(name, "AUTORECURSE")
}

// NewSetting returns the setting of the execution directory. Command includes MAKEFLAGS.
func NewSetting(env environ.List, command argparse.Command) *Setting {
	values := given{env.Without("MAKEFLAGS", "GNUMAKEFLAGS", "MFLAGS"), forReading(command)}
	return &Setting{
		sums: values.sums(), flags: flagsSum(command, shapingFlags), visible: flagsSum(command, visibleFlags),
		includes: command.Has(argparse.IncludeDir), values: func() given { return values },
	}
}

func forReading(c argparse.Command) argparse.Command {
	c.Options = slices.DeleteFunc(slices.Clone(c.Options), func(o argparse.Option) bool {
		return !slices.Contains(shapingFlags, o.Name) && !slices.Contains(visibleFlags, o.Name)
	})
	c.Goals = nil
	return c
}

func flagsSum(c argparse.Command, names []argparse.Name) digest.Sum {
	sum := digest.Empty
	for _, name := range names {
		sum = sum.Add(string(name)).Add(slices.Compact(c.Values(name))...)
	}
	return sum
}

// Sum identifies the flags that shape rules and those that makefiles may test.
func (s *Setting) Sum() digest.Sum { return s.flags.AddNumber(uint64(s.visible)) }

// indirect marks the sum of a value that may refer to any other.
const indirect digest.Sum = 1

func (v given) sums() map[string]digest.Sum {
	sums := make(map[string]digest.Sum, len(v.env))
	add := func(name, text string) {
		mark := sums[name] & indirect
		if strings.Contains(text, "$") {
			mark = indirect
		}
		sums[name] = sums[name].AddNumber(1).Add(text)&^indirect | mark
	}
	for _, entry := range v.env {
		if name := environ.Name(entry); !transient(name) {
			add(name, entry)
		}
	}
	for _, a := range v.command.Assignments {
		add(a.Name, "on the command line: "+a.Text)
	}
	return sums
}

// all returns the variables of the environment and the command line.
func (v given) all() environ.List { return withAssignments(v.env, v.command.Assignments) }

func isComputed(a argparse.Assignment) bool {
	return strings.Contains(a.Value, "$") || a.Text != a.Name+"="+a.Value
}

// withAssignments exports the command line's variables as make does, where that needs no expansion.
func withAssignments(env environ.List, assignments []argparse.Assignment) environ.List {
	for _, a := range assignments {
		if !isComputed(a) {
			env = env.With(a.Name, a.Value)
		}
	}
	return env
}

// environment identifies all variables.
func (s *Setting) environment() digest.Sum {
	if s.total.Load() == 0 {
		total := digest.Empty
		for _, sum := range s.sums {
			total += sum
		}
		s.total.Store(uint64(total))
	}
	return digest.Sum(s.total.Load())
}

// Invocation returns the flags, variables and environment for a make that only looks.
func (s *Setting) Invocation() (argparse.Command, environ.List) {
	values := s.values()
	env := values.env.With(private.Reading, "1")
	if s.nested {
		env = withAssignments(env, values.command.Assignments)
		env = env.With("MAKELEVEL", strconv.Itoa(env.MakeLevel()+1)).Without("MAKE_RESTARTS")
	}
	return values.command, env
}

// Has reports whether a variable comes with the setting.
func (s *Setting) Has(name string) bool { return s.sums[name] != 0 }

// Value returns the value of a variable that comes with the setting.
func (s *Setting) Value(name string) (value string, ok bool) {
	if !s.Has(name) {
		return "", false
	}
	values := s.values()
	value = values.env.Get(name)
	for _, a := range values.command.Assignments {
		if a.Name == name {
			value = a.Value
		}
	}
	return value, true
}

// ValuesOf returns the values of the variables that come with the setting and are among those seen.
func (s *Setting) ValuesOf(seen Seen) (values []string) {
	for _, entry := range s.values().all() {
		if name, value, _ := strings.Cut(entry, "="); seen.Covers(name) {
			values = append(values, value)
		}
	}
	return values
}

// Evaluates reports whether makefile text comes with the setting.
func (s *Setting) Evaluates() bool {
	return s.Has("MAKEFILES") || s.values().command.Has(argparse.Eval, argparse.IncludeDir)
}

// Seen records the variables that a result depends on.
type Seen struct {
	// Names are as the text has them, and may have computed parts.
	Names []string
	Any   bool
	// ForCommands adds all but those that identify a terminal.
	ForCommands bool
	Sum         digest.Sum
}

// Covers reports whether a variable is among them.
func (s *Seen) Covers(name string) bool {
	return s.Any || s.ForCommands && !identifiesTerminal(name) || slices.ContainsFunc(s.Names, func(spelled string) bool { return makefile.MayName(spelled, name) })
}

// See records the present values of some variables, or of all.
func (s *Setting) See(names map[string]bool, all bool) Seen {
	seen := Seen{Any: all}
	if !all {
		seen.Names = slices.Sorted(maps.Keys(names))
	}
	seen.Sum = s.sumOf(seen)
	return seen
}

// SeeForCommands adds the variables that an observed command may have used.
func (s *Setting) SeeForCommands(seen Seen) Seen {
	seen.ForCommands = true
	seen.Sum = s.sumOf(seen)
	return seen
}

// Matches reports whether the variables have the values that they had then.
func (s *Setting) Matches(seen Seen) bool { return seen.Sum == s.sumOf(seen) }

func (s *Setting) sumOf(seen Seen) digest.Sum {
	if seen.Any {
		return s.environment()
	}
	sum := digest.Empty
	if seen.ForCommands {
		sum = s.forCommands()
	}
	for _, spelled := range seen.Names {
		if !strings.Contains(spelled, "$") {
			sum = sum.AddNumber(uint64(s.valueSum(spelled)))
			continue
		}
		for name := range s.sums {
			if makefile.MayName(spelled, name) {
				sum += s.valueSum(name)
			}
		}
	}
	return sum
}

// valueSum covers a variable's value, and all that the value may refer to.
func (s *Setting) valueSum(name string) digest.Sum {
	if s.sums[name]&indirect != 0 {
		return s.environment()
	}
	return s.sums[name]
}
