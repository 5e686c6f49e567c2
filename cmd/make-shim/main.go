// Command make-shim is autorecurse's one binary. Named make or gmake it stands
// in for GNU make; under any other name it is the autorecurse command.
package main

import (
	"os"

	"autorecurse/core"
)

func main() {
	status, handled := core.Dispatch(os.Args)
	if !handled {
		status = runCommand(os.Args[1:])
	}
	os.Exit(status)
}
