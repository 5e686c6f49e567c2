package main

import (
	"os"

	"autorecurse/core"
)

func watchCommand() command {
	return command{"watch", "[MAKE'S ARGUMENTS]", "Build, and build again whenever something that the goals depend on changes", "autorecurse watch --affected -j8 test",
		func(c *call) func([]string) error {
			options := core.WatchOptions{Log: os.Stderr}
			c.takesMakeArguments = true
			c.BoolVar(&options.Restart, "restart", false, "on a save, end a running goal with all that it started, and build again")
			c.BoolVar(&options.Affected, "affected", false, "run only the goals that a save reaches, and those that failed last time")
			return func(args []string) error { return core.Query{Args: args}.WatchWith(options) }
		}}
}
