//go:build unix

package main

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
)

// awkward is a shape of project on which a careless walk of the graph grows faster than the graph.
type awkward struct {
	name  string
	size  int
	write func(p project, size int)
	// args replace those of make. The binary then runs as autorecurse.
	args []string
	// edited is touched before each run.
	edited string
}

const touch = "\t@touch $@\n"

// numbered joins format for each number from 1 to count, which replaces "{n}".
func numbered(count int, format string) string {
	var text strings.Builder
	for i := 1; i <= count; i++ {
		text.WriteString(strings.NewReplacer("{n}", strconv.Itoa(i), "{n-1}", strconv.Itoa(i-1)).Replace(format))
	}
	return text.String()
}

var awkwardShapes = []awkward{
	{name: "a generated include above %d layers", size: 40, write: func(p project, size int) {
		p.write("Makefile", "app: sub/out\n"+touch)
		p.write("sub/Makefile", "out a0 b0:\n"+touch+numbered(size, "a{n} b{n}: a{n-1} b{n-1}\n"+touch)+fmt.Sprintf("include gen.mk\ngen.mk: a%d\n", size)+touch)
	}},
	{name: "%d middle folders with exports", size: 200, write: func(p project, size int) {
		p.write("Makefile", "app:"+numbered(size, " m{n}/leaf/out")+"\n"+touch)
		for i := 1; i <= size; i++ {
			p.write(fmt.Sprintf("m%d/Makefile", i), fmt.Sprintf("export FLAGS = %d %s\n", i, strings.Repeat("-DLONG ", 100)))
			p.write(fmt.Sprintf("m%d/leaf/Makefile", i), "out:\n\t@echo $(FLAGS) >$@\n")
		}
	}},
	{name: "nested.mk for %d names", size: 1000, args: []string{"nestedrules", "--portable", "-o", "nested.mk"}, write: func(p project, size int) {
		p.write("Makefile", "app:"+numbered(size, " sub/t{n}")+"\n"+touch)
		p.write("sub/Makefile", numbered(size, "t{n}:\n"+touch))
	}},
	{name: "a late edit in %d steps between two folders", size: 20, edited: "b/late", write: func(p project, size int) {
		p.write("Makefile", fmt.Sprintf("app: b/y%d\n", size)+touch)
		p.write("a/Makefile", numbered(size, "x{n}: ../b/y{n-1}\n"+touch))
		p.write("b/Makefile", "y0:\n"+touch+numbered(size, "y{n}: ../a/x{n}\n"+touch)+fmt.Sprintf("y%d: late\n", size))
		p.write("b/late", "")
	}},
}

// growth times each awkward shape at its usual size and at ten times it, after a first build.
func (b *bench) growth() {
	for i, a := range awkwardShapes {
		var tools []tool
		for _, size := range []int{10 * a.size, a.size} {
			p := project{dir: filepath.Join(b.dir, fmt.Sprintf("awkward-%d-%d", i, size))}
			a.write(p, size)
			t := b.make("shim", p.dir)
			if a.args != nil {
				t = b.command(p.dir, a.args...)
			}
			if a.edited != "" {
				t.before = func(round int) { p.write(a.edited, strconv.Itoa(round)) }
			}
			tools = append(tools, t)
		}
		warm(tools...)
		times := inTurn(b.rounds/3+1, tools...)
		run := fmt.Sprintf(a.name, 10*a.size)
		b.ratio(run, times[0], "a tenth of that", times[1], 12)
		b.memoryGrowth(run, tools[0], tools[1])
	}
}
