package main

import (
	"os"

	"autorecurse/core"
)

func main() {
	status, _ := core.Dispatch(os.Args)
	os.Exit(status)
}
