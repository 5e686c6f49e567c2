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
	for _, f := range folded(findings) {
		fmt.Fprintf(stdout, "%s %s\n", colors[string(f.Level)].paint(fmt.Sprintf("%-7s", f.Level)), printable(f.Message))
		if f.Remedy != "" {
			fmt.Fprintf(stdout, "        remedy: %s\n", printable(f.Remedy))
		}
	}
}

// folded leaves the first of many notes of one kind, and counts the others.
func folded(findings []core.Finding) (shown []core.Finding) {
	const mostOfAKind = 3
	kindOf := func(f core.Finding) core.Finding {
		kind := core.Finding{Level: f.Level, Topic: f.Topic}
		if f.Topic == "uncached" { // each command has its own line to add
			kind.Remedy = f.Remedy
		}
		return kind
	}
	counts := map[core.Finding]int{}
	for _, f := range findings {
		counts[kindOf(f)]++
	}
	isShown := map[core.Finding]bool{}
	for _, f := range findings {
		kind := kindOf(f)
		isMany := f.Level == "note" && counts[kind] > mostOfAKind
		if isMany && isShown[kind] {
			continue
		}
		if isMany {
			f.Message += fmt.Sprintf(" (and %d more notes of this kind, which --json lists)", counts[kind]-1)
		}
		isShown[kind] = true
		shown = append(shown, f)
	}
	return shown
}
