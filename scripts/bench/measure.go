//go:build unix

package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"
)

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// tool is a command line to time.
type tool struct {
	dir  string
	path string // the program
	args []string
	env  []string
	// before runs ahead of each round, outside the timing.
	before func(round int)
}

// run returns the time in milliseconds.
func (t tool) run() float64 {
	var output bytes.Buffer
	start := time.Now()
	if err := t.start(&output).Wait(); err != nil {
		must(fmt.Errorf("%s in %s: %w\n%s", t.path, t.dir, err, output.Bytes()))
	}
	return time.Since(start).Seconds() * 1000
}

// peak returns the largest resident size in MB, across exec. It measures through a fresh copy of this program. A child's peak
// starts at its parent's size, and this process has grown large.
func (t tool) peak() float64 {
	self, err := os.Executable()
	must(err)
	cmd := exec.Command(self, append([]string{peakFlag, t.path}, t.args...)...)
	cmd.Dir, cmd.Env = t.dir, t.env
	out, err := cmd.Output()
	must(err)
	var megabytes float64
	_, err = fmt.Sscan(string(out), &megabytes)
	must(err)
	return megabytes
}

const peakFlag = "-peak-of"

func printPeak(argv []string) {
	cmd := &exec.Cmd{Path: argv[0], Args: append([]string{filepath.Base(argv[0])}, argv[1:]...)}
	must(cmd.Run())
	size := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024
	if runtime.GOOS == "darwin" { // bytes there, KiB elsewhere
		size /= 1024
	}
	fmt.Println(size / 1e6)
}

// inTurn runs the tools one after another, round by round, and returns each one's median time.
func inTurn(rounds int, tools ...tool) []float64 {
	times := make([][]float64, len(tools))
	for round := range rounds {
		for i, t := range tools {
			if t.before != nil {
				t.before(round)
			}
			times[i] = append(times[i], t.run())
		}
	}
	medians := make([]float64, len(tools))
	for i := range tools {
		medians[i] = median(times[i])
	}
	return medians
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// warm runs the tools until their caches have settled.
func warm(tools ...tool) {
	inTurn(1, tools...)
	time.Sleep(100 * time.Millisecond)
	inTurn(1, tools...)
}

// start runs the tool in the background.
func (t tool) start(output io.Writer) *exec.Cmd {
	cmd := &exec.Cmd{Path: t.path, Args: append([]string{filepath.Base(t.path)}, t.args...), Dir: t.dir, Env: t.env, Stdout: output, Stderr: output}
	must(cmd.Start())
	return cmd
}
