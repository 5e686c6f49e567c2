package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

func affectedCommand() command {
	return command{"affected", "FILE...", "List the targets that changed files reach; - reads names from standard input",
		"autorecurse affected --since origin/main --goal test | xargs -r make",
		func(c *call) func([]string) error {
			c.asksProject()
			c.offersJSON()
			since := c.String("since", "", "take the files that differ from `GIT-REF`, and untracked ones; main... means the merge base")
			strict := c.Bool("strict", false, "give status 1 if a file is outside the graph or a makefile cannot be read")
			goals := c.list("goal", "keep only the targets called `NAME`; may be repeated")
			return func(operands []string) error {
				if len(operands) == 0 && *since == "" {
					return usageError("name the changed files, or use - or --since")
				}
				files, err := changedFiles(c.query.Args, operands, *since)
				if err != nil {
					return err
				}
				targets, complete, err := c.query.AffectedChecked(files, *goals)
				if err != nil {
					return err
				}
				if err = show(c, targets, func() { printForXargs(targets) }); err == nil && *strict && !complete {
					return errReported
				}
				return err
			}
		}}
}

func printForXargs(names []string) {
	quote := strings.NewReplacer(`\`, `\\`, " ", `\ `, "\t", "\\\t", "\n", "\\\n", "'", `\'`, `"`, `\"`)
	for _, name := range names {
		if strings.HasPrefix(name, "-") {
			name = "./" + name
		}
		fmt.Fprintln(stdout, quote.Replace(name))
	}
}

func changedFiles(makeArgs, operands []string, since string) ([]string, error) {
	files := slices.DeleteFunc(slices.Clone(operands), func(name string) bool { return name == "-" })
	if len(files) < len(operands) {
		text, err := io.ReadAll(os.Stdin)
		if err != nil {
			return nil, err
		}
		for _, name := range strings.FieldsFunc(strings.TrimPrefix(string(text), "\ufeff"), func(r rune) bool { return r == 0 || r == '\r' || r == '\n' }) {
			files = append(files, unquote(name))
		}
	}
	if since == "" {
		return files, nil
	}
	if strings.HasPrefix(since, "-") {
		return nil, usageError(fmt.Sprintf("%q is not a git revision", since))
	}
	var dirs []string
	for i, arg := range makeArgs {
		if arg == "-C" {
			dirs = append(dirs, arg, makeArgs[i+1])
		}
	}
	changed, err := gitChanges(dirs, since)
	return append(files, changed...), err
}

// unquote reads a name as git prints it if it has unusual bytes.
func unquote(name string) string {
	if plain, err := strconv.Unquote(name); err == nil && name[0] == '"' && !isFile(name) {
		return plain
	}
	return name
}

func gitChanges(dirs []string, since string) (files []string, err error) {
	git := func(args ...string) string {
		if err != nil {
			return ""
		}
		var stderr bytes.Buffer
		cmd := exec.Command("git", slices.Concat(dirs, args)...)
		cmd.Stderr = &stderr
		out, runErr := cmd.Output()
		if runErr != nil {
			problem, _, _ := strings.Cut(stderr.String(), "\n")
			err = fmt.Errorf("cannot compare with %s: git: %s (%w); run this in a checkout that has that revision", since, problem, runErr)
		}
		return string(out)
	}
	top := strings.TrimRight(git("rev-parse", "--show-toplevel"), "\r\n")
	dirs = []string{"-C", top}
	revision := since
	if branch, ok := strings.CutSuffix(since, "..."); ok { // git itself would leave out what is not committed
		revision = strings.TrimSpace(git("merge-base", branch, "HEAD"))
	}
	for _, name := range strings.FieldsFunc(git("diff", "--name-only", "--no-renames", "--ignore-submodules=none", "-z", revision, "--")+git("ls-files", "--others", "--exclude-standard", "-z"), func(r rune) bool { return r == 0 }) {
		files = append(files, filepath.Join(top, name))
	}
	return files, err
}
