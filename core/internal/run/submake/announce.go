package submake

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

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
	return isDecided || s.syncsRecipes() && realmake.SharesAFile()
}

// runAnnounced runs a make in the job's folder, between those lines.
func (s *subMake) runAnnounced(program realmake.Make, args []string, env environ.List) (status int, err error) {
	if s.leavesLinesToMake() || s.flags.Has(argparse.Question) {
		return program.Run(s.dir, args, env)
	}
	prefix, dir := fmt.Sprintf("%s[%d]: ", realmake.ProgramName(program.Name), max(env.MakeLevel(), 1)), filepath.FromSlash(s.dir)
	entering, leaving := prefix+"Entering directory '"+dir+"'\n", prefix+"Leaving directory '"+dir+"'\n"
	if s.syncsRecipes() {
		return program.RunRewriting(s.dir, args, env, func(piece string) string { return entering + strings.TrimSuffix(piece, "\n") + "\n" + leaving })
	}
	fmt.Fprint(os.Stderr, entering)
	defer fmt.Fprint(os.Stderr, leaving)
	return program.Run(s.dir, args, env)
}

// syncsRecipes reports whether -O has make print each recipe's output in one piece.
func (s *subMake) syncsRecipes() bool {
	modes := s.flags.Values("output-sync")
	return len(modes) > 0 && modes[len(modes)-1] != "none" && modes[len(modes)-1] != "recurse"
}
