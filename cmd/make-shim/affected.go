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
			goals := c.list("goal", "keep only the targets called `NAME`, and err toward selecting them; may be repeated")
			ignored := c.list("ignore", "leave out the files and folders that match `GLOB`; may be repeated")
			run := c.Bool("run", false, "build the targets in one make, with the arguments that follow --, and end with a summary")
			return func(operands []string) error {
				if *run && c.json {
					return usageError("give only one of --run and --json")
				}
				buildArgs := slices.Concat(c.query.Args, c.afterDashes)
				if *run {
					operands = operands[:len(operands)-len(c.afterDashes)]
					c.query.Args = append(c.query.Args, shapingArguments(c.afterDashes)...)
				}
				files, err := changedFiles(c.query, operands, *since)
				if err != nil {
					return err
				}
				selection, err := c.query.Select(core.Change{Files: files, Goals: *goals, Ignored: *ignored})
				if err != nil {
					return err
				}
				if !*run {
					err = show(c, selection.Targets, func() { printForXargs(selection.Targets) })
				}
				switch {
				case err == nil && *strict && !selection.Complete:
					return errReported
				case *run:
					return buildSelection(selection, buildArgs)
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

func buildSelection(selection *core.Selection, args []string) error {
	if len(selection.Targets) == 0 {
		fmt.Fprintln(stdout, "No target is affected, so nothing is built.")
		return nil
	}
	status, err := selection.Build(args, os.Stderr)
	if err != nil {
		return err
	}
	return exitStatus(status)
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
