package main

import (
	"os"

	"autorecurse/core"
)

func watchCommand() command {
	return command{"watch", "[MAKE'S ARGUMENTS]", "Build, and build again whenever something that the goals depend on changes", "autorecurse watch -j8 test",
		func(c *call) func([]string) error {
			c.takesMakeArguments = true
			return func(args []string) error { return core.Query{Args: args}.Watch(os.Stderr) }
		}}
}
