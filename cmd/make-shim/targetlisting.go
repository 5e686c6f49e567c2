package main

func targetListingCommand() command {
	return command{"targetlisting", "-o FILE", "Write a makefile's target listing file",
		"autorecurse targetlisting -C lib -f Makefile -o listing.mk",
		func(c *call) func([]string) error {
			return writesFile(c, func(output string) error { return c.query.WriteTargetListing(output) })
		}}
}

// writesFile sets up a command whose result is the file that -o names.
func writesFile(c *call, write func(output string) error) func([]string) error {
	c.asksProject()
	output := c.String("o", "", "write to `FILE`, which -C does not affect")
	return func(operands []string) error {
		if err := noOperands(operands); err != nil {
			return err
		}
		if *output == "" {
			return usageError("-o FILE is missing")
		}
		return write(*output)
	}
}
