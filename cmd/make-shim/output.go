package main

import (
	"fmt"
	"os"
)

// output is standard output that keeps its first error, so that a script never
// takes part of an answer for all of it.
type output struct{ err error }

var stdout = &output{}

func (o *output) Write(data []byte) (int, error) {
	n, err := os.Stdout.Write(data)
	if err != nil && o.err == nil {
		o.err = fmt.Errorf("the output is incomplete (%w); send it somewhere that can take it", err)
	}
	return n, o.err
}
