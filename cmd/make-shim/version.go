package main

import "fmt"

// version is set by the Makefile.
var version = "devel"

func versionCommand() command {
	return command{"version", "", "Print the version", "autorecurse version", func(*call) func([]string) error {
		return func(operands []string) error {
			fmt.Fprintln(stdout, "autorecurse", version)
			return noOperands(operands)
		}
	}}
}
