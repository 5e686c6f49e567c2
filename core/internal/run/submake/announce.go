package submake

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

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
	// MayExec says that make may replace this process. One that waits for it costs as much again as its start.
	MayExec bool
}

const noDirectories = "no-print-directory"

// AnnouncesCall reports whether a hand-written call in a sub-make needs the lines
// from the shim, since it has inherited the flag that keeps make from printing them.
func AnnouncesCall(dir string, typed, flags argparse.Command, env environ.List) bool {
	last := env.Get(private.Announced)
	return last != "" && last != dir && flags.Has(noDirectories) && !typed.Has(noDirectories, argparse.PrintDirectory) && !flags.Has("silent", argparse.Question)
}

// lines says who prints a sub-make's directory lines.
type lines int

const (
	noLines    lines = iota
	shimLines        // on standard error
	makeLines        // on standard output, for the sub-make and all below it
	leftToMake       // as makeLines, for the sub-make alone
)

func (a Announcer) lines(env environ.List) lines {
	// Below a make that was announced, --no-print-directory is the shim's own.
	isOurs := env.Get(private.Announced) != ""
	switch {
	case env.Get(private.PrintDirectory) != "":
		return makeLines
	case a.Flags.Has("silent", argparse.Question), a.Flags.Has(noDirectories) && !isOurs:
		return noLines
	case isOurs || !shareAFile(os.Stdout, os.Stderr):
		return shimLines
	case a.syncsRecipes(): // make's own lines stay with each recipe
		return makeLines
	case a.MayExec && !a.HidesFolders: // nobody can tell the two streams apart, so no process need wait to print the last line
		return leftToMake
	}
	return shimLines
}

// LeavesLinesToMake reports whether the sub-make is to print its own lines, and keep its children from printing theirs.
func (a Announcer) LeavesLinesToMake(env environ.List) bool { return a.lines(env) == leftToMake }

// RunSubMake runs a make that the shim starts.
func (a Announcer) RunSubMake(args []string, env environ.List) (status int, err error) {
	lines := a.lines(env)
	if lines == noLines || lines == shimLines {
		args = slices.Insert(args, 0, "--"+noDirectories)
	}
	if env = env.Without(private.Announced); lines == leftToMake {
		env = env.With(private.Announced, a.Dir)
	}
	switch {
	case lines == shimLines:
		return a.Run(a.Dir, args, env)
	case !a.MayExec:
		return a.Make.RunLast(a.Dir, args, env, os.Stderr)
	}
	if err := os.Chdir(a.Dir); err != nil {
		return 0, fmt.Errorf("cannot enter a folder that the build needs: %w; run make again", err)
	}
	return a.Make.Exec(args, env)
}

// Run runs a make in workDir that is to work in a.Dir, and that prints no such lines itself.
func (a Announcer) Run(workDir string, args []string, env environ.List) (status int, err error) {
	if env = env.Without(private.Announced); !a.HidesFolders {
		env = env.With(private.Announced, a.Dir)
	}
	prefix := fmt.Sprintf("%s[%d]: ", realmake.ProgramName(a.Make.Name), max(env.MakeLevel(), 1))
	entering, leaving := prefix+"Entering directory '"+filepath.FromSlash(a.Dir)+"'\n", prefix+"Leaving directory '"+filepath.FromSlash(a.Dir)+"'\n"
	if a.syncsRecipes() {
		stderr, finish, err := frame(entering, leaving)
		if err != nil {
			return 0, err
		}
		defer finish()
		return a.Make.RunLast(workDir, args, env, stderr)
	}
	fmt.Fprint(os.Stderr, entering)
	defer fmt.Fprint(os.Stderr, leaving)
	return a.Make.RunLast(workDir, args, env, os.Stderr)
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

// frame returns a pipe to standard error that puts the lines around each piece of output, in one write.
func frame(before, after string) (pipe *os.File, finish func(), err error) {
	pieces, pipe, err := os.Pipe()
	if err != nil {
		return nil, nil, fmt.Errorf("cannot collect a sub-make's errors: %w; run make without -O", err)
	}
	drained := make(chan struct{})
	go func() {
		defer close(drained)
		for lines := bufio.NewReaderSize(pieces, 1<<16); ; {
			piece, err := lines.ReadBytes('\n')
			for err == nil && lines.Buffered() > 0 {
				var line []byte
				line, err = lines.ReadBytes('\n')
				piece = append(piece, line...)
			}
			if len(piece) > 0 {
				fmt.Fprint(os.Stderr, before+strings.TrimSuffix(string(piece), "\n")+"\n"+after)
			}
			if err != nil {
				return
			}
		}
	}()
	return pipe, func() {
		_ = pipe.Close()
		select {
		case <-drained:
		case <-time.After(time.Second): // a daemon that a recipe started keeps the pipe open
		}
	}, nil
}
