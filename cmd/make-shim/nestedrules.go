package main

func nestedRulesCommand() command {
	return command{"nestedrules", "-o FILE", "Write a nested rule file that plain make can use",
		"autorecurse nestedrules -C . -o /tmp/rules.mk && make -f Makefile -f /tmp/rules.mk",
		func(c *call) func([]string) error {
			return writesFile(c, func(output string) error { return c.query.WriteNestedRules(output) })
		}}
}
