package main

import (
	"fmt"

	"autorecurse/install"
)

func uninstallCommand() command {
	return command{"uninstall", "", "Remove what install put in place", "autorecurse uninstall",
		func(c *call) func([]string) error {
			return inShimDir(c, func(dir string) error {
				removed, err := install.Uninstall(dir)
				for _, path := range removed {
					fmt.Fprintln(stdout, "Removed", path)
				}
				if err == nil && len(removed) == 0 {
					fmt.Fprintf(stdout, "autorecurse is not installed in %s.\n", dir)
				}
				return err
			})
		}}
}
