//go:build unix

package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// audit times a full build with a real compiler under the tracer, and the analysis of large records.
func (b *bench) audit() {
	const sources = 24
	p := project{dir: filepath.Join(b.dir, "compiled")}
	p.write("Makefile", "lib.a:"+numbered(sources, " s{n}.o")+"\n\t@ar rc $@ $^\n%.o: %.c\n\t@cc -O2 -MMD -c $<\n-include *.d\nclean:\n\t@rm -f *.o *.d *.a\n")
	for i := 1; i <= sources; i++ {
		p.write(fmt.Sprintf("s%d.c", i), "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n"+
			numbered(40, "int f{n}(char **v, int n) { int s = 0; for (int i = 0; i < n; i++) s += strlen(v[i]) * {n} + atoi(v[i]); return printf(\"%d\", s); }\n"))
	}
	tools := []tool{b.command(p.dir, "audit", "-j2"), b.make("", p.dir)}
	for i := range tools {
		tools[i].before = func(int) { b.make("", p.dir, "clean").run() }
	}
	times := inTurn(b.builds, tools...)
	b.ratio("`audit` of a full build at `-O2`", times[0], "plain make", times[1], 1.4)

	// The analysis is internal, so its own test stands in for the command.
	test := filepath.Join(b.dir, "analysis.test")
	must(exec.Command("go", "test", "-c", "-o", test, "./core/internal/record/analysis").Run())
	analyse := func(recipes string) tool {
		return tool{dir: b.dir, path: test, args: []string{"-test.run=TestLargeRecord", "-recipes=" + recipes}}
	}
	small, large := analyse("10000"), analyse("100000")
	times = inTurn(b.rounds/3+1, large, small)
	peak := small.peak()
	b.row("analysis of 10,000 recipes", ms(times[1]), "", fmt.Sprintf("%.2f s, %.0f MB", times[1]/1000, peak), "2 s, 200 MB", times[1] <= 2000 && peak <= 200)
	b.ratio("analysis of 100,000 recipes", times[0], "a tenth of that", times[1], 12)
	b.memoryGrowth("analysis of 100,000 recipes", large, small)
}

// watch times the way from a save to the end of the first recipe, which takes a millisecond, under watch and under a typed make.
func (b *bench) watch() {
	p := b.project(nested)
	object := filepath.Join(p.dir, p.library(p.libraries/2), "s00000.o")
	untilBuilt := func(start time.Time) float64 {
		for ; time.Since(start) < time.Minute; time.Sleep(time.Millisecond) {
			if info, err := os.Stat(object); err == nil && info.ModTime().After(start) {
				return time.Since(start).Seconds() * 1000
			}
		}
		panic(object + " was not rebuilt")
	}
	var typed, watched []float64
	for round := range b.rounds {
		p.edit(round)
		start, cmd := time.Now(), b.tool(p).start(io.Discard)
		typed = append(typed, untilBuilt(start))
		must(cmd.Wait())
		time.Sleep(50 * time.Millisecond)
	}
	watcher := b.command(p.dir, "watch", "-j2").start(io.Discard)
	defer func() { _, _ = watcher.Process.Signal(syscall.SIGTERM), watcher.Wait() }()
	for round := range b.rounds/2 + 1 {
		untilIdle(watcher.Process.Pid)
		start := time.Now()
		p.edit(round)
		watched = append(watched, untilBuilt(start))
	}
	extra := median(watched) - median(typed)
	b.row("`watch`, from a save to the recipe", ms(median(watched)), "a typed make, "+ms(median(typed)), fmt.Sprintf("%+.0f ms", extra), "+100 ms", extra <= 100)
	untilIdle(watcher.Process.Pid)
	before, _ := usage(watcher.Process.Pid)
	const seconds = 30
	time.Sleep(seconds * time.Second)
	after, size := usage(watcher.Process.Pid)
	percent := float64(after-before) / seconds // a tick is a hundredth of a second
	b.row("`watch`, idle", fmt.Sprintf("%.0f MB", size), "", fmt.Sprintf("%.1f%% of a core, %.0f MB", percent, size), "1%, 100 MB", percent < 1 && size <= 100)
}

// usage returns a process's processor time in clock ticks, with that of its ended children, and its resident size in MB. It needs Linux.
func usage(pid int) (ticks int, megabytes float64) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	must(err)
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	for _, field := range fields[11:15] {
		count, _ := strconv.Atoi(field)
		ticks += count
	}
	pages, _ := strconv.Atoi(fields[21])
	return ticks, float64(pages*os.Getpagesize()) / 1e6
}

func untilIdle(pid int) {
	const comparison = 5 // the most ticks that one comparison of stamps takes
	for last := -comparison - 1; ; time.Sleep(2 * time.Second) {
		ticks, _ := usage(pid)
		if ticks-last <= comparison {
			return
		}
		last = ticks
	}
}
