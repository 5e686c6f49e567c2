package submake

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"autorecurse/argparse"
	"autorecurse/core/internal/run/realmake"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

// Announcer runs a make between the "Entering directory" and "Leaving directory"
// lines that editors follow. Make would print them on standard output, where a
// script may capture them, so they go to standard error instead.
type Announcer struct {
	Make realmake.Make
	Dir  string
	// Flags are those that the user gave or that a makefile added.
	Flags argparse.Command
	// HidesFolders says that the makefile may turn the lines off for its own sub-makes.
	HidesFolders bool
}

const noDirectories = "no-print-directory"

// AnnouncesCall reports whether a hand-written call in a sub-make needs the lines
// from the shim, since it has inherited the flag that keeps make from printing them.
func AnnouncesCall(dir string, typed, flags argparse.Command, env environ.List) bool {
	last := env.Get(private.Announced)
	return last != "" && last != dir && flags.Has(noDirectories) && !typed.Has(noDirectories, argparse.PrintDirectory) && !flags.Has("silent", argparse.Question)
}

// RunSubMake runs a make that the shim starts.
func (a Announcer) RunSubMake(args []string, env environ.List) (status int, err error) {
	// Below a make that was announced, --no-print-directory is the shim's own.
	isOurs := env.Get(private.Announced) != ""
	quiet := a.Flags.Has("silent", argparse.Question) || a.Flags.Has(noDirectories) && !isOurs
	if env = env.Without(private.Announced); env.Get(private.PrintDirectory) != "" {
		return a.Make.Run(a.Dir, args, env)
	}
	if !quiet && !isOurs && a.syncsRecipes() && shareAFile(os.Stdout, os.Stderr) { // make's own lines then stay with each recipe
		return a.Make.Run(a.Dir, args, env)
	}
	if args = slices.Insert(args, 0, "--"+noDirectories); quiet {
		return a.Make.Run(a.Dir, args, env)
	}
	return a.Run(a.Dir, args, env)
}

// Run runs a make in workDir that is to work in a.Dir, and that prints no such lines itself.
func (a Announcer) Run(workDir string, args []string, env environ.List) (status int, err error) {
	if env = env.Without(private.Announced); !a.HidesFolders {
		env = env.With(private.Announced, a.Dir)
	}
	prefix := fmt.Sprintf("%s[%d]: ", realmake.ProgramName(a.Make.Name), max(env.MakeLevel(), 1))
	entering, leaving := prefix+"Entering directory '"+filepath.FromSlash(a.Dir)+"'\n", prefix+"Leaving directory '"+filepath.FromSlash(a.Dir)+"'\n"
	if a.syncsRecipes() {
		framed := &framer{out: os.Stderr, before: entering, after: leaving}
		defer framed.flush()
		return a.Make.RunWithErrors(workDir, args, env, framed)
	}
	fmt.Fprint(os.Stderr, entering)
	defer fmt.Fprint(os.Stderr, leaving)
	return a.Make.Run(workDir, args, env)
}

// syncsRecipes reports whether -O has make print each recipe's output in one piece.
func (a Announcer) syncsRecipes() bool {
	modes := a.Flags.Values("output-sync")
	return len(modes) > 0 && modes[len(modes)-1] != "none" && modes[len(modes)-1] != "recurse"
}

func shareAFile(a, b *os.File) bool {
	first, err := a.Stat()
	second, otherErr := b.Stat()
	return err == nil && otherErr == nil && os.SameFile(first, second)
}

// framer puts the lines around each piece of output, and writes all three at once.
type framer struct {
	out           io.Writer
	before, after string
	pending       []byte
}

func (f *framer) Write(data []byte) (int, error) {
	f.pending = append(f.pending, data...)
	if end := bytes.LastIndexByte(f.pending, '\n') + 1; end > 0 {
		_, _ = io.WriteString(f.out, f.before+string(f.pending[:end])+f.after)
		f.pending = f.pending[end:]
	}
	return len(data), nil
}

func (f *framer) flush() {
	if len(f.pending) > 0 {
		_, _ = f.Write([]byte("\n"))
	}
}
