package main

import "os"

func adoptCommand() command {
	return command{"adopt", "", "Print a patch that replaces hand-written make calls with prerequisites", "autorecurse adopt | git apply",
		func(c *call) func([]string) error {
			c.Func("C", "work in `DIR`, as make -C does", func(dir string) error {
				c.query.Args = append(c.query.Args, "-C", dir)
				return nil
			})
			write := c.Bool("write", false, "change the files, all or none, instead of printing the patch")
			return func(operands []string) error {
				if err := noOperands(operands); err != nil {
					return err
				}
				return c.query.Adopt(*write, stdout, os.Stderr)
			}
		}}
}
