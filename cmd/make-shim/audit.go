package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"autorecurse/core"
)

// auditFlags say what audit does with its findings.
type auditFlags struct{ json, sarif, patch, write bool }

func auditCommand() command {
	return command{"audit", "[MAKE'S ARGUMENTS]", "Build, and find the dependencies that the makefiles lack", "make clean && autorecurse audit -j8",
		func(c *call) func([]string) error {
			var flags auditFlags
			var options core.AuditOptions
			c.takesMakeArguments = true
			c.offersJSON()
			c.BoolVar(&flags.sarif, "sarif", false, "print SARIF 2.1.0, for code hosts")
			c.BoolVar(&flags.patch, "patch", false, "print a patch that adds the missing edges")
			c.BoolVar(&flags.write, "write", false, "add the missing edges to the makefiles")
			c.BoolVar(&options.Depfiles, "depfiles", false, "have --patch and --write turn on depfiles instead of listing headers")
			c.Func("baseline", "leave out the findings in `FILE`, which an earlier --json has written", func(file string) error {
				options.Baseline = file
				if file == "" {
					return errors.New("name a file")
				}
				return nil
			})
			ignored := c.list("ignore", "leave out the files and folders that match `GLOB`; may be repeated")
			return func(args []string) error {
				flags.json = c.json
				options.Ignored = *ignored
				return runAudit(c, core.Query{Args: args}, flags, options)
			}
		}}
}

func runAudit(c *call, query core.Query, flags auditFlags, options core.AuditOptions) error {
	given := slices.DeleteFunc([]bool{flags.json, flags.sarif, flags.patch, flags.write}, func(isGiven bool) bool { return !isGiven })
	mends := flags.patch || flags.write
	switch {
	case len(given) > 1:
		return usageError("give only one of --json, --sarif, --patch and --write")
	case options.Depfiles && !mends:
		return usageError("--depfiles needs --patch or --write")
	}
	isForProgram := flags.json || flags.sarif || flags.patch
	options.Stdout = os.Stdout
	if isForProgram {
		options.Stdout = os.Stderr
	}
	audit, err := query.AuditWith(options)
	if err != nil {
		return err
	}
	if isForProgram {
		fmt.Fprintln(os.Stderr, audit.Coverage())
	}
	err = printAudit(c, audit, flags)
	if err == nil && mends && !audit.Failed {
		err = audit.Mend(flags.write, stdout, os.Stderr)
	}
	for _, gap := range audit.Gaps {
		fmt.Fprintln(os.Stderr, "autorecurse:", printable(gap))
	}
	return cmp.Or(err, auditResult(audit))
}

func printAudit(c *call, audit *core.Audit, flags auditFlags) error {
	switch {
	case flags.patch:
		return nil
	case flags.sarif:
		data, err := audit.SARIF()
		_, _ = stdout.Write(data) // it keeps its error
		return err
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
		return errors.New("the build failed, so the audit is incomplete and changes nothing; mend the build, or if a race breaks it, clean and run this without -j")
	case audit.Ran == 0:
		return errors.New("no recipe ran, so nothing was observed; run `make clean` first")
	case len(audit.Gaps) > 0:
		return errors.New("the audit has not seen the whole build, so it does not pass; audit the goals that do without those recipes")
	case len(audit.Faults) > 0:
		return errReported
	}
	return nil
}
