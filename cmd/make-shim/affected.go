package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core"
)

func affectedCommand() command {
	return command{"affected", "FILE...", "List the targets that changed files reach; - reads names from standard input",
		"autorecurse affected --since origin/main... --goal test --run -- -k -j8",
		func(c *call) func([]string) error {
			c.asksProject()
			c.offersJSON()
			since := c.String("since", "", "take the files that differ from `GIT-REF`, and untracked ones; main... means the merge base")
			strict := c.Bool("strict", false, "give status 1 if a file is outside the graph or a makefile cannot be read")
			goals := c.list("goal", "keep only the targets called `NAME`, tasks too; may be repeated")
			run := c.Bool("run", false, "build the targets in one make, with the arguments that follow --")
			return func(operands []string) error {
				buildArgs := slices.Clone(c.query.Args)
				if *run {
					operands, buildArgs = operands[:len(operands)-len(c.afterDashes)], append(buildArgs, c.afterDashes...)
					c.query.Args = append(c.query.Args, shapingArguments(c.afterDashes)...)
				}
				if *run && c.json {
					return usageError("give only one of --run and --json")
				}
				files, err := changedFiles(c.query, operands, *since)
				if err != nil {
					return err
				}
				targets, complete, err := c.query.AffectedChecked(files, *goals)
				switch {
				case err != nil:
					return err
				case !*run:
					err = show(c, targets, func() { printForXargs(targets) })
				case complete || !*strict:
					return buildTargets(buildArgs, targets)
				}
				if err == nil && *strict && !complete {
					return errReported
				}
				return err
			}
		}}
}

// shapingArguments returns those of make's arguments that the graph depends on.
func shapingArguments(args []string) (shaping []string) {
	typed, _ := argparse.Parse(args) // make itself reports a mistake
	shaping = placeArguments(typed)
	for _, a := range typed.Assignments {
		shaping = append(shaping, a.Text)
	}
	return shaping
}

func buildTargets(args, targets []string) error {
	if len(targets) == 0 {
		fmt.Fprintln(stdout, "No target is affected, so nothing is built.")
		return nil
	}
	return exitStatus(core.Make("make", slices.Concat(args, []string{"--"}, targets)))
}

func changedFiles(query core.Query, operands []string, since string) ([]string, error) {
	if len(operands) == 0 && since == "" {
		return nil, usageError("name the changed files, or use - or --since")
	}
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
	changed, err := query.ChangedSince(since)
	return append(files, changed...), err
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

// unquote reads a name as git prints it if it has unusual bytes.
func unquote(name string) string {
	if plain, err := strconv.Unquote(name); err == nil && name[0] == '"' && !isFile(name) {
		return plain
	}
	return name
}
