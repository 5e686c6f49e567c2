package main

import (
	"fmt"
	"path/filepath"

	"autorecurse/core"
	"autorecurse/install"
)

func direnvCommand() command {
	return command{"direnv", "", "Turn the shim on for one project, by a line in its .envrc", "autorecurse direnv && direnv allow",
		func(c *call) func([]string) error {
			dir := c.String("C", ".", "use the project around `DIR`")
			remove := c.Bool("remove", false, "take the line out again")
			return func(operands []string) error {
				if err := noOperands(operands); err != nil {
					return err
				}
				return editEnvrc(*dir, *remove)
			}
		}}
}

func editEnvrc(dir string, remove bool) error {
	root, err := core.ProjectRoot(dir)
	if err == nil {
		dir, err = filepath.Abs(dir)
	}
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if err != nil {
		return fmt.Errorf("%w; name the project's folder with -C", err)
	}
	// Direnv loads only the nearest .envrc. One above the project is not the project's to change.
	envrc := install.NearestEnvrc(dir)
	if len(filepath.Dir(envrc)) < len(root) {
		envrc = filepath.Join(root, ".envrc")
	}
	edit, done, already := install.AddToEnvrc, "Added a line to %s. Run `direnv allow` to load it.\n", "%s has the line already.\n"
	if remove {
		edit, done, already = install.RemoveFromEnvrc, "Removed the line from %s.\n", "%s does not have the line.\n"
	}
	hidden, allowed := install.HiddenBy(envrc)
	changed, err := edit(envrc)
	if err != nil {
		return err
	}
	if !changed {
		done = already
	}
	fmt.Fprintf(stdout, done, envrc)
	if changed && allowed {
		fmt.Fprintf(stdout, "It also loads %s, which it would hide.\n", hidden)
	} else if changed && hidden != "" {
		fmt.Fprintf(stdout, "It hides %s, which is not known to be allowed. To load that too, add the line `source_up`.\n", hidden)
	}
	return nil
}
