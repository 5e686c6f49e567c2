package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"autorecurse/core"
)

func auditCommand() command {
	return command{"audit", "[MAKE'S ARGUMENTS]", "Build, and find the dependencies that the makefiles lack", "make clean && autorecurse audit -j8",
		func(c *call) func([]string) error {
			c.takesMakeArguments = true
			c.offersJSON()
			patch := c.Bool("patch", false, "print a patch that adds the missing edges")
			write := c.Bool("write", false, "add the missing edges to the makefiles")
			ignored := c.list("ignore", "leave out the files and folders that match `GLOB`; may be repeated")
			return func(args []string) error {
				if c.json && (*patch || *write) || *patch && *write {
					return usageError("give only one of --json, --patch and --write")
				}
				makeOutput := os.Stdout
				if c.json || *patch {
					makeOutput = os.Stderr
				}
				audit, err := core.Query{Args: args}.Audit(*ignored, makeOutput)
				if err != nil {
					return err
				}
				if err = printAudit(c, audit, *patch); err == nil && (*patch || *write) && !audit.Failed {
					err = audit.Mend(*write, stdout, os.Stderr)
				}
				return cmp.Or(err, auditResult(audit))
			}
		}}
}

func printAudit(c *call, audit *core.Audit, forPatch bool) error {
	if c.json || forPatch {
		fmt.Fprintln(os.Stderr, audit.Coverage())
	}
	if forPatch {
		return nil
	}
	return show(c, audit.Faults, func() { printLines(audit.Lines()) })
}

func printLines(lines []string) {
	for _, line := range lines {
		fmt.Fprintln(stdout, printable(line))
	}
}

func auditResult(audit *core.Audit) error {
	switch {
	case audit.Failed:
		return errors.New("the build failed, so the audit is incomplete and changes nothing; mend the build first")
	case audit.Ran == 0:
		return errors.New("no recipe ran, so nothing was observed; run `make clean` first")
	case len(audit.Faults) > 0:
		return errReported
	}
	return nil
}
