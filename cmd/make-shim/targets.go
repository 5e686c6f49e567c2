package main

import (
	"fmt"
	"slices"

	"autorecurse/core"
)

func targetsCommand() command {
	return command{"targets", "", "List the project's targets with their ## descriptions", "autorecurse targets | grep test",
		func(c *call) func([]string) error {
			c.asksProject()
			c.offersJSON()
			namesOnly := c.Bool("names", false, "print names only")
			goalsOnly := c.Bool("goals", false, "list only phony and described targets")
			return func(operands []string) error {
				if err := noOperands(operands); err != nil {
					return err
				}
				targets, err := c.query.Targets()
				if err != nil {
					return err
				}
				if *goalsOnly {
					targets = slices.DeleteFunc(targets, func(t core.Target) bool { return !t.Phony && t.Description == "" })
				}
				return show(c, targets, func() { printTargets(targets, *namesOnly) })
			}
		}}
}

func printTargets(targets []core.Target, namesOnly bool) {
	width := 0
	for _, t := range targets {
		if t.Description != "" {
			width = max(width, len(t.Name))
		}
	}
	for _, t := range targets {
		if t.Description == "" || namesOnly {
			fmt.Fprintln(stdout, printable(t.Name))
		} else {
			fmt.Fprintf(stdout, "%s  %s\n", bold.paint(fmt.Sprintf("%-*s", width, printable(t.Name))), printable(t.Description))
		}
	}
}
