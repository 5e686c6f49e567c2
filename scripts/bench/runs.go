//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

func (b *bench) fullBuilds() {
	shim, byHand := b.generated(nested), b.generated(recursive)
	var full, next [2][]float64
	for range b.builds {
		for i, p := range []project{shim, byHand} {
			p.clean()
			must(os.RemoveAll(b.cacheOf(p.dir)))
			full[i] = append(full[i], b.tool(p).run())
			next[i] = append(next[i], b.tool(p).run())
		}
	}
	agree(shim, byHand)
	b.ratio("full build, empty cache", median(full[0]), "recursion", median(full[1]), 1.5)
	b.ratio("first run after a full build", median(next[0]), "recursion", median(next[1]), 2.5)
}

func (b *bench) idle() {
	shim, other := b.project(nested), b.project(ninja)
	agree(shim, other, b.project(recursive), b.project(nonRecursive))
	tools := []tool{b.tool(shim), b.tool(other)}
	warm(tools...)
	times := inTurn(b.rounds, tools...)
	b.ratio("nothing to do", times[0], "ninja", times[1], 1)

	peak := tools[0].peak()
	b.row("peak memory, nothing to do", fmt.Sprintf("%.0f MB", peak), fmt.Sprintf("ninja, %.0f MB", tools[1].peak()), fmt.Sprintf("%.0f MB", peak), "60 MB", peak <= 60)

	source := filepath.Join(shim.library(shim.libraries/2), "s00000.c")
	original, err := os.ReadFile(filepath.Join(shim.dir, source))
	must(err)
	tools[0].before, tools[1].before = shim.edit, other.edit
	times = inTurn(b.rounds, tools...)
	agree(shim, other)
	b.ratio("one source edited", times[0], "ninja", times[1], 1.5)
	time.Sleep(20 * time.Millisecond)
	for _, p := range []project{shim, other} {
		p.write(source, string(original))
		warm(b.tool(p))
	}
}

func (b *bench) startUp() {
	alone := project{dir: filepath.Join(b.dir, "alone", "project")}
	alone.write("Makefile", "all: ;\n")
	alone.write("src/main.c", "")
	off := b.make("shim", alone.dir)
	off.env = append(slices.Clip(off.env), "AUTORECURSE=0")
	times := inTurn(50*b.rounds, b.make("shim", alone.dir), off, b.make("execonly", alone.dir))
	for i, run := range []string{"no nested makefiles", "`AUTORECURSE=0`"} {
		b.row(run, ms(times[i]), "exec-only Go, "+ms(times[2]), fmt.Sprintf("%+.2f ms", times[i]-times[2]), "+1 ms", times[i]-times[2] <= 1)
	}
	tools := []tool{b.make("shim", b.project(recursive).dir), b.make("execonly", b.project(recursive).dir)}
	warm(tools...)
	times = inTurn(b.rounds/3+1, tools...)
	b.ratio("hand-written recursion, nothing to do", times[0], "exec-only Go", times[1], 1.2)
}

func (b *bench) variants() {
	phony, find, findByHand := b.idleProject(b.size, phonyGoals), b.idleProject(b.size, shellFind), b.idleProject(b.size, recursiveFind)
	times := inTurn(b.rounds/3+1, b.tool(phony), b.tool(find), b.tool(b.project(recursive)), b.tool(findByHand))
	b.ratio("phony goals, nothing to do", times[0], "recursion", times[2], 1.5)
	b.ratio("`$(shell find)`, nothing to do", times[1], "recursion of the same makefiles", times[3], 1.5)
}

// idleProject returns a project that is up to date without the cost of building it.
func (b *bench) idleProject(size shape, s style) project {
	p := project{size, s, filepath.Join(b.dir, fmt.Sprintf("idle-%s-%d", s, size.libraries))}.generate()
	p.pretendBuilt()
	warm(b.tool(p))
	if p.output() != "" {
		must(fmt.Errorf("%s was rebuilt, so it is not a run with nothing to do", p.dir))
	}
	return p
}

func (b *bench) scale() {
	large := b.idleProject(shape{10 * b.size.libraries, b.size.sources}, nested)
	wide := b.idleProject(shape{1, b.size.libraries * b.size.sources}, nested)
	tools := []tool{b.tool(large), b.tool(b.project(nested))}
	times := inTurn(b.rounds, tools...)
	b.ratio("ten times the libraries, nothing to do", times[0], "the shim above", times[1], 12)
	peak, base := tools[0].peak(), tools[1].peak()
	b.row("ten times the libraries, peak memory", fmt.Sprintf("%.0f MB", peak), fmt.Sprintf("the shim above, %.0f MB", base), fmt.Sprintf("%.2f x", peak/base), "12.0 x", peak <= 12*base)

	times = inTurn(b.rounds/3+1, b.tool(wide), b.make("", wide.dir, "-C", wide.library(0)))
	b.ratio(fmt.Sprintf("one folder of %d sources, nothing to do", wide.sources), times[0], "`make -C` there", times[1], 1)
}

func (b *bench) fragments() {
	styles := []style{nonRecursive, declared, ampersand, plainRules}
	var tools []tool
	var samples []project
	for _, s := range styles {
		sample := project{shape{2 * librariesPerGroup, 3}, s, filepath.Join(b.dir, "sample-"+string(s))}.generate()
		b.tool(sample).run()
		samples, tools = append(samples, sample), append(tools, b.tool(b.idleProject(b.size, s)))
	}
	agree(samples...)
	times := inTurn(b.rounds/3+1, tools...)
	for i, name := range []string{"Rules.top", "Subdir.sd.mk", "Rules.mk"} {
		b.ratio("fragments ("+name+"), nothing to do", times[i+1], "non-recursive make", times[0], 1.2)
	}
}
