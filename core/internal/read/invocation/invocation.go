// Package invocation makes the command line and the environment of each make that
// the shim starts for a folder. Reading, witness and build all come through here,
// so that a makefile sees the same in each.
package invocation

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

// Make describes one run of make in Dir.
type Make struct {
	Dir string
	// Files are read in turn. The first must start with Prologue.
	Files []string
	// Options come ahead of the files. Words holds variables and goals.
	Options, Words []string
	// Env has the MAKELEVEL that the makefile is to see.
	Env environ.List
	// Announces lets make print "Entering directory". Parsed says that the shim parses what it prints.
	Announces, Parsed bool
}

// Command returns make's arguments and environment.
func (m Make) Command() (args []string, env environ.List) {
	args = slices.Clone(m.Options)
	for _, file := range m.Files {
		args = append(args, "-f", file)
	}
	env = m.Env.WithTrueLevel()
	// A flag would keep the lines off too, but makefiles test their flags for the letter n.
	if level := env.MakeLevel(); level > 0 {
		if env = env.With("PWD", filepath.FromSlash(m.Dir)); !m.Announces {
			env = env.Without("MAKELEVEL").With(private.Level, strconv.Itoa(level))
		}
	}
	if m.Parsed && translates(env) {
		original := "-"
		if env.Get("LANGUAGE") != "" {
			original = "=" + env.Get("LANGUAGE")
		}
		env = env.With(private.Language, original).With("LANGUAGE", "C")
	}
	return slices.Concat(args, []string{"--"}, m.Words), env
}

// translates reports whether make's messages may be in another language than English.
func translates(env environ.List) bool {
	locales := env.Get("LANGUAGE") + ":" + env.Get("LC_ALL") + ":" + env.Get("LC_MESSAGES") + ":" + env.Get("LANG")
	return filepath.Separator != '/' || slices.ContainsFunc(strings.Split(locales, ":"), func(locale string) bool {
		language := locale[:strings.IndexAny(locale+".", "._@")]
		return !slices.Contains([]string{"", "C", "POSIX", "en"}, language)
	})
}

// Prologue gives the makefile back what Command has hidden from make.
func Prologue(f *maketext.File) {
	f.Line("ifdef %s\noverride MAKELEVEL := $(%[1]s)\nendif", private.Level)
	f.Line("ifdef %s\nLANGUAGE := $(patsubst =%%,%%,$(filter =%%,$(%[1]s)))", private.Language)
	f.Line("$(if $(LANGUAGE),,$(if $(filter undefine,$(.FEATURES)),$(eval undefine LANGUAGE)))\nendif")
}
