package main

import (
	"fmt"

	"autorecurse/core"
)

func whyCommand() command {
	return command{"why", "TARGET", "Show the chain from a changed file to a stale target", "autorecurse why app/app",
		func(c *call) func([]string) error {
			c.asksProject()
			c.offersJSON()
			return func(operands []string) error {
				if len(operands) != 1 {
					return usageError("why takes one target")
				}
				explanation, err := c.query.Why(operands[0])
				if err != nil {
					return err
				}
				return show(c, explanation, func() { printExplanation(explanation) })
			}
		}}
}

func printExplanation(e core.Explanation) {
	builder := func(makefile string) string {
		if makefile == "" {
			return ""
		}
		return dim.paint("  (" + printable(makefile) + ")")
	}
	if e.Unknown {
		fmt.Fprintf(stdout, "%s has no rule in sight: it is a source, or something else builds it\n", bold.paint(printable(e.Target)))
		return
	}
	if !e.Stale {
		fmt.Fprintf(stdout, "%s is %s%s\n", bold.paint(printable(e.Target)), green.paint("up to date"), builder(e.Makefile))
		return
	}
	fmt.Fprintf(stdout, "%s is %s:\n", bold.paint(printable(e.Target)), yellow.paint("stale"))
	for i, step := range e.Chain {
		lead := "-> "
		if i == 0 {
			lead = "   "
		}
		fmt.Fprintf(stdout, "  %s%s %s%s\n", lead, printable(step.Name), step.Sentence(), builder(step.Makefile))
	}
}
