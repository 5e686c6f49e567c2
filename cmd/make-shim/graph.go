package main

import "fmt"

func graphCommand() command {
	return command{"graph", "[TARGET...]", "Print the graph by folder, with stale targets marked", "autorecurse graph app | dot -Tsvg >graph.svg",
		func(c *call) func([]string) error {
			c.asksProject()
			c.offersJSON()
			format := c.String("format", "dot", "print `FORMAT`: dot (the default), json or mermaid")
			folders := c.Bool("folders", false, "show one node a folder")
			return func(targets []string) error {
				if *format != "dot" && *format != "json" && *format != "mermaid" {
					return usageError(fmt.Sprintf("unknown format %q; use dot, json or mermaid", *format))
				}
				picture, err := c.query.Graph(targets)
				if err != nil {
					return err
				}
				if *folders {
					picture = picture.ByFolder()
				}
				c.json = c.json || *format == "json"
				return show(c, picture, func() {
					if *format == "mermaid" {
						fmt.Fprint(stdout, picture.Mermaid())
					} else {
						fmt.Fprint(stdout, picture.DOT())
					}
				})
			}
		}}
}
