//go:build unix

// Command execonly is the benchmark's floor: a Go program that only execs make.
package main

import (
	"os"
	"syscall"
)

func main() {
	err := syscall.Exec(os.Getenv("BENCH_REAL_MAKE"), os.Args, os.Environ())
	os.Stderr.WriteString("execonly: " + err.Error() + "\n")
	os.Exit(127)
}
