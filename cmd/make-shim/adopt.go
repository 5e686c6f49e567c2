package main

import "os"

func adoptCommand() command {
	return command{"adopt", "", "Print a patch that replaces hand-written make calls with prerequisites", "autorecurse adopt | git apply",
		func(c *call) func([]string) error {
			c.asksFolder()
			unordered := c.list("unordered", "leave out the order of the calls for `GOAL`; may be repeated")
			write := c.Bool("write", false, "change the files, all or none, instead of printing the patch")
			return func(operands []string) error {
				if err := noOperands(operands); err != nil {
					return err
				}
				return c.query.AdoptUnordered(*unordered, *write, stdout, os.Stderr)
			}
		}}
}
