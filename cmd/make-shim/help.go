package main

import (
	"flag"
	"fmt"
	"strings"
)

func helpCommand() command {
	return command{"help", "[COMMAND]", "Describe the commands, or one of them", "autorecurse help why", func(*call) func([]string) error {
		return func(operands []string) error {
			if len(operands) == 0 {
				printOverview()
				return nil
			}
			c, err := findCommand(operands[0])
			if err == nil {
				c.printHelp()
			}
			return err
		}
	}}
}

func printOverview() {
	fmt.Fprint(stdout, "autorecurse makes a tree of ordinary makefiles behave as one build.\n"+
		"Installed as `make`, it takes GNU make's arguments. AUTORECURSE=0 turns it off.\n\n"+
		"Usage: autorecurse COMMAND [ARGUMENTS]\n\n")
	for _, c := range commands() {
		fmt.Fprintf(stdout, "  %-14s %s\n", c.name, c.summary)
	}
	fmt.Fprintln(stdout, "\n`autorecurse help COMMAND` shows its flags and an example.")
}

func flagName(f *flag.Flag) string { return strings.Repeat("-", min(len(f.Name), 2)) + f.Name }

func (c command) printHelp() {
	fmt.Fprintf(stdout, "%s.\n\nUsage: %s\n\n", c.summary, strings.TrimSpace("autorecurse "+c.name+" "+c.arguments))
	use, _ := newCall(c)
	use.VisitAll(func(f *flag.Flag) {
		value, usage := flag.UnquoteUsage(f)
		fmt.Fprintf(stdout, "  %-18s %s\n", flagName(f)+" "+value, usage)
	})
	if use.takesQuery {
		fmt.Fprintf(stdout, "  %-18s %s\n", "VAR=value", "set a variable, as on make's command line")
	}
	fmt.Fprintf(stdout, "\nExample:\n  %s\n", c.example)
}
