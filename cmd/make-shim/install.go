package main

import (
	"fmt"
	"path/filepath"

	"autorecurse/install"
)

// inShimDir sets up a command that works on the shim's folder.
func inShimDir(c *call, action func(dir string) error) func([]string) error {
	dir := c.String("dir", "", "use `DIR` instead of the folder under the XDG data folder")
	return func(operands []string) (err error) {
		if err := noOperands(operands); err != nil {
			return err
		}
		if *dir == "" {
			*dir, err = install.DefaultDir()
		} else {
			*dir, err = filepath.Abs(*dir)
		}
		if err != nil {
			return err
		}
		return action(*dir)
	}
}

// setUp installs the shim in dir and returns the line that puts it on PATH.
func setUp(shell install.Shell, dir string) (string, error) {
	line, err := install.PathLine(shell, dir)
	if err != nil {
		return "", err
	}
	return line, install.Install(dir)
}

func installCommand() command {
	return command{"install", "", "Copy the binary to a folder of its own, with `make` beside it", "autorecurse install --dir ~/opt/autorecurse",
		func(c *call) func([]string) error {
			return inShimDir(c, func(dir string) error {
				line, err := setUp(install.UserShell(), dir)
				if err == nil {
					fmt.Fprintf(stdout, "Installed autorecurse and make in %s.\nTo use them, run this line or add it to your shell's profile:\n\n%s\n", dir, line)
				}
				return err
			})
		}}
}
