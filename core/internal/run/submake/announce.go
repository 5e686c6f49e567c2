package submake

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"autorecurse/argparse"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// leavesLinesToMake reports whether make decides about the "Entering directory" lines that editors follow.
// It prints them on standard output, where a script may capture them. So unless the top make
// prints its own there, or none are wanted, the shim prints them on standard error instead.
func (s *subMake) leavesLinesToMake() bool {
	isDecided := s.env.Get(private.PrintDirectory) != "" || s.flags.Has(argparse.PrintDirectory, argparse.NoPrintDirectory, argparse.Silent)
	return isDecided || s.syncsRecipes() && shareAFile(os.Stdout, os.Stderr)
}

// runAnnounced runs a make in the job's folder, between those lines.
func (s *subMake) runAnnounced(program realmake.Make, args []string, env environ.List) (status int, err error) {
	if s.leavesLinesToMake() || s.flags.Has(argparse.Question) {
		return program.Run(s.dir, args, env, os.Stderr)
	}
	prefix, dir := fmt.Sprintf("%s[%d]: ", realmake.ProgramName(program.Name), max(env.MakeLevel(), 1)), filepath.FromSlash(s.dir)
	entering, leaving := prefix+"Entering directory '"+dir+"'\n", prefix+"Leaving directory '"+dir+"'\n"
	if s.syncsRecipes() {
		stderr, finish, err := frame(entering, leaving)
		if err != nil {
			return 0, err
		}
		defer finish()
		return program.Run(s.dir, args, env, stderr)
	}
	fmt.Fprint(os.Stderr, entering)
	defer fmt.Fprint(os.Stderr, leaving)
	return program.Run(s.dir, args, env, os.Stderr)
}

// syncsRecipes reports whether -O has make print each recipe's output in one piece.
func (s *subMake) syncsRecipes() bool {
	modes := s.flags.Values("output-sync")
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
