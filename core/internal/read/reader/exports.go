package reader

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"autorecurse/argparse"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
)

// Exports is how the setting of a makefile's recipes differs from its own.
type Exports struct {
	Variables []Export
	Flags     digest.Sum // zero unless the makefile changed MAKEFLAGS
}

// Export is a variable that a makefile sets for its recipes, or with a zero Sum removes.
type Export struct {
	Name string
	Sum  digest.Sum
	// Reruns says that it is a $(shell) which make runs again for each recipe.
	Reruns bool
	// Marked says that the makefile exports it by name, and does not just change what it has inherited.
	Marked bool
}

// passedDown derives the setting of sub-makes from the environment that a recipe got.
// The flags of a nested makefile stay in it.
func (v given) passedDown(recorded environ.List, variables expand.Variables, nested bool) (down given, exports Exports) {
	down.command = v.command
	// These are the probe's doing, or reach sub-makes as arguments.
	unchanged := []string{"PWD", "MAKELEVEL", "MAKE_RESTARTS"}
	if recorded.Get(private.Language) != "" {
		unchanged = append(unchanged, "LANGUAGE")
	}
	for _, a := range v.command.Assignments {
		unchanged = append(unchanged, a.Name)
	}
	if flags := argparse.ParseFlags(recorded.Get("MAKEFLAGS")); !nested {
		if flagsSum(flags, shapingFlags) != flagsSum(v.command, shapingFlags) {
			down.command.Options, exports.Flags = forReading(flags).Options, flagsSum(flags, shapingFlags)
		}
		for _, a := range flags.Assignments {
			if !slices.Contains(unchanged, a.Name) {
				down.command.Assignments = append(slices.Clip(down.command.Assignments), a)
			}
		}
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
	after := down.sums()
	for _, name := range differing(v.sums(), after) {
		exports.Variables = append(exports.Variables, Export{Name: name, Sum: after[name], Reruns: makefile.Uses(variables[name], "shell")})
	}
	return down, exports
}

func differing(before, after map[string]digest.Sum) (names []string) {
	for _, sums := range []map[string]digest.Sum{before, after} {
		for name := range sums {
			if before[name] != after[name] {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (s *Setting) derived(values func() given) *Setting {
	d := &Setting{sums: maps.Clone(s.sums), flags: s.flags, visible: s.visible, nested: s.nested, values: sync.OnceValue(values), typed: cmp.Or(s.typed, s)}
	d.exported = sync.OnceValue(func() []string { return differing(d.typed.sums, d.sums) })
	return d
}

// Nested returns the setting for a sub-make of a make in dir that has this one.
func (s *Setting) Nested(dir string) *Setting {
	if s.nested {
		return s
	}
	nested := s.derived(func() given {
		values := s.values()
		extra, _ := argparse.Parse(IncludeFlags(values.command, dir))
		values.command.Options = append(slices.Clip(values.command.Options), extra.Options...)
		return values
	})
	nested.nested = true
	delete(nested.sums, "PWD")
	if s.includes {
		nested.flags = nested.flags.Add(dir)
	}
	return nested
}

// Below returns the setting that a makefile gives its sub-makes. Read answers q, which asks for exports.
func (r *Reader) Below(q Request, read *Folder) *Setting {
	if len(read.Exports.Variables) == 0 && read.Exports.Flags == 0 {
		return q.Setting.Nested(q.Dir)
	}
	below := q.Setting.derived(func() given {
		if down := r.withValues(q, read, "its exports are needed").down; down != nil {
			return *down
		}
		return q.Setting.values()
	})
	for _, export := range read.Exports.Variables {
		below.sums[export.Name] = export.Sum
	}
	below.flags, below.includes = below.flags+read.Exports.Flags, q.Setting.includes
	return below.Nested(q.Dir)
}

// With returns the setting with those variables that differ from before to after, and that takes accepts.
func (s *Setting) With(before, after *Setting, takes func(name string) bool) *Setting {
	names := slices.DeleteFunc(differing(before.sums, after.sums), func(name string) bool { return !takes(name) })
	if len(names) == 0 {
		return s
	}
	with := s.derived(func() given {
		values := s.values()
		values.env = values.env.Apply(after.entries(names))
		return values
	})
	for _, name := range names {
		with.sums[name] = after.sums[name]
	}
	return with
}

// Agrees reports whether a variable is the same in another setting.
func (s *Setting) Agrees(other *Setting, name string) bool { return s.sums[name] == other.sums[name] }

// Since returns the changes that turn the environment of before into this one's.
func (s *Setting) Since(before *Setting) environ.Changes {
	return s.entries(differing(before.sums, s.sums))
}

func (s *Setting) entries(names []string) environ.Changes {
	if len(names) == 0 { // the values may cost a reading
		return nil
	}
	changes := slices.Clone(names)
	for _, entry := range s.values().env {
		if at, isNamed := slices.BinarySearch(names, environ.Name(entry)); isNamed {
			changes[at] = entry
		}
	}
	return changes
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

// WithTyped returns flags with the variables, and the options that shape rules, that the user typed and no others.
func WithTyped(flags, typed argparse.Command) argparse.Command {
	flags.Options = slices.DeleteFunc(slices.Clone(flags.Options), func(o argparse.Option) bool {
		return slices.Contains(shapingFlags, o.Name) && !typed.Has(o.Name) && (o.Name != argparse.NoBuiltinRules || !typed.Has(argparse.NoBuiltinVariables))
	})
	flags.Assignments = slices.DeleteFunc(slices.Clone(flags.Assignments), func(a argparse.Assignment) bool {
		return !slices.ContainsFunc(typed.Assignments, func(other argparse.Assignment) bool { return other.Name == a.Name })
	})
	return flags
}
