package reader

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"autorecurse/argparse"
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
)

// Setting is what a makefile is read with: environment, flags and variables.
//
// The cache may hold no value of the environment, so it holds digests. A
// setting can therefore judge an entry before it knows its own values.
type Setting struct {
	sums    map[string]digest.Sum
	flags   digest.Sum // of those that shape rules
	visible digest.Sum // of those that a makefile may only look at
	nested  bool
	values  func() invocation
}

type invocation struct {
	env     environ.List
	command argparse.Command
}

var shapingFlags = []argparse.Name{
	argparse.NoBuiltinRules, argparse.NoBuiltinVariables, argparse.EnvironmentOverrides, argparse.IncludeDir, argparse.Eval,
}

// visibleFlags do no harm while reading, and a makefile may test for them.
var visibleFlags = []argparse.Name{argparse.KeepGoing, "silent", "ignore-errors"}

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
	values := invocation{env.Without("MAKEFLAGS", "GNUMAKEFLAGS", "MFLAGS"), forReading(command)}
	return &Setting{
		sums: values.sums(), flags: flagsSum(command, shapingFlags), visible: flagsSum(command, visibleFlags),
		values: func() invocation { return values },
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

func (v invocation) sums() map[string]digest.Sum {
	sums := make(map[string]digest.Sum, len(v.env))
	var indirect []string
	add := func(name, text string) {
		if sums[name] = sums[name].AddNumber(1).Add(text); strings.Contains(text, "$") {
			indirect = append(indirect, name)
		}
	}
	for _, entry := range v.env {
		if name := environ.Name(entry); !transient(name) {
			add(name, entry)
		}
	}
	for _, a := range v.command.Assignments {
		add(a.Name, a.Text)
	}
	all := total(sums)
	for _, name := range indirect { // its value may refer to any other
		sums[name] = sums[name].AddNumber(uint64(all))
	}
	return sums
}

func total(sums map[string]digest.Sum) digest.Sum {
	var all digest.Sum
	for _, sum := range sums {
		all += sum
	}
	return all
}

// Has reports whether a variable comes with the setting.
func (s *Setting) Has(name string) bool { return s.sums[name] != 0 }

// Seen records the variables that a result depends on.
type Seen struct {
	Names []string
	Any   bool
	Sum   digest.Sum
}

// Wire lists the fields for the cache.
func (s *Seen) Wire(c *codec.Codec) {
	c.Texts(&s.Names)
	c.Bools(&s.Any)
	c.Sum(&s.Sum)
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

// Matches reports whether the variables have the values that they had then.
func (s *Setting) Matches(seen Seen) bool { return seen.Sum == s.sumOf(seen) }

func (s *Setting) sumOf(seen Seen) digest.Sum {
	if seen.Any {
		return total(s.sums)
	}
	sum := digest.Empty
	for _, name := range seen.Names {
		sum = sum.AddNumber(uint64(s.sums[name]))
	}
	return sum
}

// Exports is how the top's recipes' setting differs from the top's own.
type Exports struct {
	Variables  []Export
	Flags      digest.Sum // zero unless the makefile changed MAKEFLAGS
	AlwaysMake bool
}

// Export is a variable that the top sets for its recipes, or with a zero Sum removes.
type Export struct {
	Name string
	Sum  digest.Sum
}

func (e *Exports) wire(c *codec.Codec) {
	codec.List(c, &e.Variables, func(v *Export, c *codec.Codec) { c.Text(&v.Name); c.Sum(&v.Sum) })
	c.Sum(&e.Flags)
	c.Bools(&e.AlwaysMake)
}

// passedDown derives the setting of sub-makes from the environment that a recipe got.
func (v invocation) passedDown(recorded environ.List) (down invocation, exports Exports) {
	flags := argparse.ParseFlags(recorded.Get("MAKEFLAGS"))
	down.command = v.command
	if flagsSum(flags, shapingFlags) != flagsSum(v.command, shapingFlags) {
		down.command.Options = forReading(flags).Options
		exports.Flags = flagsSum(flags, shapingFlags)
	}
	exports.AlwaysMake = flags.Has(argparse.AlwaysMake)

	// These are the probe's doing, or reach sub-makes as arguments.
	unchanged := []string{"LC_ALL", "PWD", "MAKELEVEL", "MAKE_RESTARTS"}
	for _, a := range v.command.Assignments {
		unchanged = append(unchanged, a.Name)
	}
	own := func(entry string) bool {
		return transient(environ.Name(entry)) || slices.Contains(unchanged, environ.Name(entry))
	}
	down.env = slices.DeleteFunc(slices.Clone(recorded), own)
	for _, entry := range v.env {
		if own(entry) {
			down.env = append(down.env, entry)
		}
	}
	for _, a := range flags.Assignments {
		if !slices.Contains(unchanged, a.Name) {
			down.command.Assignments = append(slices.Clip(down.command.Assignments), a)
		}
	}

	before, after := v.sums(), down.sums()
	for name := range before {
		after[name] += 0
	}
	for _, name := range slices.Sorted(maps.Keys(after)) {
		if before[name] != after[name] {
			exports.Variables = append(exports.Variables, Export{name, after[name]})
		}
	}
	return down, exports
}

// Below returns the setting of nested makefiles under a top that was read as top.
func (r *Reader) Below(top Request, read *Folder) *Setting {
	below := *top.Setting
	below.nested, below.sums = true, maps.Clone(below.sums)
	for _, export := range read.Exports.Variables {
		below.sums[export.Name] = export.Sum
	}
	delete(below.sums, "PWD")
	below.flags += read.Exports.Flags
	if len(top.Setting.values().command.Values(argparse.IncludeDir)) > 0 {
		below.flags = below.flags.Add(top.Dir)
	}
	below.values = sync.OnceValue(func() invocation {
		down := read.down
		if down == nil && (len(read.Exports.Variables) > 0 || read.Exports.Flags != 0) {
			down = r.afresh(top, "its exports are needed").down
		}
		values := top.Setting.values()
		if down != nil {
			values = *down
		}
		extra, _ := argparse.Parse(IncludeFlags(values.command, top.Dir))
		values.command.Options = append(slices.Clip(values.command.Options), extra.Options...)
		return values
	})
	return &below
}

// IncludeFlags restates each relative -I, so that it means the same in another folder.
func IncludeFlags(command argparse.Command, dir string) []string {
	var flags []string
	for _, include := range command.Values(argparse.IncludeDir) {
		if !fspath.IsAbs(include) && include != "-" && include[0] != '~' {
			flags = append(flags, "-I", fspath.Join(dir, include))
		}
	}
	return flags
}
