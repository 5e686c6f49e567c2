package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"autorecurse/core"
)

func profileCommand() command {
	return command{"profile", "[MAKE'S ARGUMENTS]", "Build, and show the slow steps and the critical path", "autorecurse profile -o build.svg -j8",
		func(c *call) func([]string) error {
			c.takesMakeArguments = true
			output := c.String("o", "", "also write `FILE`: a trace for Perfetto if it ends in .json, or a timeline if in .svg")
			return func(args []string) error {
				if kind := filepath.Ext(*output); *output != "" && kind != ".json" && kind != ".svg" {
					return usageError(fmt.Sprintf("%s ends in neither .json nor .svg", *output))
				}
				if _, err := os.Stat(filepath.Dir(*output)); err != nil {
					return fmt.Errorf("cannot write %s: %w; create its folder", *output, err)
				}
				profile, err := core.Query{Args: args}.Profile()
				if err != nil {
					return err
				}
				printLines(profile.Lines())
				if err = writeProfile(profile, *output); err == nil && profile.Failed {
					return errors.New("the build failed, so the profile is incomplete")
				}
				return err
			}
		}}
}

func writeProfile(profile *core.Profile, output string) (err error) {
	var data []byte
	switch filepath.Ext(output) {
	case ".json":
		data, err = profile.Trace()
	case ".svg":
		data = []byte(profile.SVG())
	default:
		return nil
	}
	if err = cmp.Or(err, os.WriteFile(output, data, 0o666)); err != nil {
		return fmt.Errorf("cannot write %s: %w; give -o a file in a writable folder", output, err)
	}
	return nil
}
