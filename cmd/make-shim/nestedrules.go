package main

func nestedRulesCommand() command {
	return command{"nestedrules", "-o FILE", "Write a nested rule file that plain make can use",
		"autorecurse nestedrules -C . -o /tmp/rules.mk && make -f Makefile -f /tmp/rules.mk",
		func(c *call) func([]string) error {
			portable := c.Bool("portable", false, "write ordinary recursion, for the top makefile to include and the project to commit")
			check := c.Bool("check", false, "with --portable: write nothing, and give status 1 if the file is out of date")
			return writesFile(c, func(output string) error {
				switch {
				case *portable:
					return c.query.WritePortableRules(output, *check)
				case *check:
					return usageError("--check needs --portable")
				}
				return c.query.WriteNestedRules(output)
			})
		}}
}
