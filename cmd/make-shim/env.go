package main

import (
	"fmt"

	"autorecurse/install"
)

func envCommand() command {
	return command{"env", "", "Print the line that puts the shim on PATH, installing it if need be", `eval "$(autorecurse env)"`,
		func(c *call) func([]string) error {
			// The login shell need not be the one that asks, and bash's line suits zsh and fish too.
			usual := install.Bash
			if install.UserShell() == install.PowerShell {
				usual = install.PowerShell
			}
			shell := c.String("shell", string(usual), "write for `SHELL`: bash, zsh, fish or powershell")
			return inShimDir(c, func(dir string) error {
				if _, err := install.PathLine(install.Shell(*shell), ""); err != nil {
					return usageError(err.Error())
				}
				line, err := setUp(install.Shell(*shell), dir)
				if err == nil {
					fmt.Fprintln(stdout, line)
				}
				return err
			})
		}}
}
