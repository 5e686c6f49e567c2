package main

import (
	"fmt"

	"autorecurse/core"
)

func doctorCommand() command {
	return command{"doctor", "", "Check the installation and the project; status 1 if a build would break", "autorecurse doctor -C my-project",
		func(c *call) func([]string) error {
			c.asksProject()
			c.offersJSON()
			return func(operands []string) error {
				if err := noOperands(operands); err != nil {
					return err
				}
				findings, broken := c.query.Doctor()
				if err := show(c, findings, func() { printFindings(findings) }); err != nil || !broken {
					return err
				}
				return errReported
			}
		}}
}

func printFindings(findings []core.Finding) {
	colors := map[string]color{"ok": green, "note": dim, "warning": yellow, "error": red}
	for _, f := range findings {
		fmt.Fprintf(stdout, "%s %s\n", colors[string(f.Level)].paint(fmt.Sprintf("%-7s", f.Level)), printable(f.Message))
		if f.Remedy != "" {
			fmt.Fprintf(stdout, "        remedy: %s\n", printable(f.Remedy))
		}
	}
}
