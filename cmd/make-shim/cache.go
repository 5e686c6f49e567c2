package main

import (
	"fmt"
	"strings"

	"autorecurse/core"
)

func cacheCommand() command {
	return command{"cache", "dir|stats|clean", "Show or empty the cache; safe beside running builds", "autorecurse cache stats",
		func(c *call) func([]string) error {
			c.asksProject() // accepted as by the other commands, though one cache serves all projects
			c.offersJSON()
			return func(operands []string) error {
				measure, format := core.CacheStats, ""
				switch strings.Join(operands, " ") {
				case "dir":
					format = "%[3]s\n"
				case "stats":
					format = "%d files, %.1f MiB in %s\n"
				case "clean":
					measure, format = core.CleanCache, "removed %d files, %.1f MiB from %s\n"
				default:
					return usageError("cache takes one of dir, stats and clean")
				}
				usage, err := measure()
				if err != nil {
					return err
				}
				return show(c, usage, func() { fmt.Fprintf(stdout, format, usage.Files, float64(usage.Bytes)/(1<<20), usage.Dir) })
			}
		}}
}
