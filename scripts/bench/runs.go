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
	full, next := b.buildBoth(nested, recursive)
	b.ratio("full build, empty cache", full[0], "recursion", full[1], 1.5)
	b.ratio("first run after a full build", next[0], "recursion", next[1], 2)
}

// buildBoth times full builds in two styles, and the run after each.
func (b *bench) buildBoth(styles ...style) (full, next [2]float64) {
	var fulls, nexts [2][]float64
	for range b.builds {
		for i, s := range styles {
			p := b.generated(s)
			p.clean()
			must(os.RemoveAll(b.cacheOf(p.dir)))
			fulls[i] = append(fulls[i], b.tool(p).run())
			nexts[i] = append(nexts[i], b.tool(p).run())
		}
	}
	agree(b.generated(styles[0]), b.generated(styles[1]))
	return [2]float64{median(fulls[0]), median(fulls[1])}, [2]float64{median(nexts[0]), median(nexts[1])}
}

func (b *bench) idle() {
	shim, other := b.project(nested), b.project(ninja)
	agree(shim, other, b.project(recursive), b.project(nonRecursive))
	tools := []tool{b.tool(shim), b.tool(other)}
	warm(tools...)
	times := inTurn(b.rounds, tools...)
	b.ratio("nothing to do", times[0], "ninja", times[1], 0.7)

	peak := tools[0].peak()
	b.row("peak memory, nothing to do", fmt.Sprintf("%.0f MB", peak), fmt.Sprintf("ninja, %.0f MB", tools[1].peak()), fmt.Sprintf("%.0f MB", peak), "60 MB", peak <= 60)

	b.edited("one source edited", shim, 1)
}

// edited times a build after one edit beside ninja's, and then undoes the edits.
func (b *bench) edited(run string, shim project, limit float64) {
	other := b.project(ninja)
	source := filepath.Join(shim.library(shim.libraries/2), "s00000.c")
	original, err := os.ReadFile(filepath.Join(shim.dir, source))
	must(err)
	tools := []tool{b.tool(shim), b.tool(other)}
	tools[0].before, tools[1].before = shim.edit, other.edit
	times := inTurn(b.rounds, tools...)
	agree(shim, other)
	b.ratio(run, times[0], "ninja", times[1], limit)
	time.Sleep(20 * time.Millisecond)
	for _, p := range []project{shim, other} {
		p.write(source, string(original))
		warm(b.tool(p))
	}
}

// commands times makefiles that use $(shell).
func (b *bench) commands() {
	full, _ := b.buildBoth(probes, recursiveProbes)
	b.ratio("known commands, full build, empty cache", full[0], "recursion of the same makefiles", full[1], 1.7)
	shim, large := b.project(probes), b.idleProject(shape{10 * b.size.libraries, b.size.sources}, probes)
	tools := []tool{b.tool(shim), b.tool(b.project(ninja)), b.tool(large)}
	times := inTurn(b.rounds, tools...)
	b.ratio("known commands, nothing to do", times[0], "ninja", times[1], 1)
	b.edited("known commands, one source edited", shim, 1.5)
	b.tenTimes("known commands, ten times the libraries", tools[2], tools[0], times[2], times[0])
	must(os.RemoveAll(large.dir))

	times = inTurn(b.rounds/3+1, b.tool(b.idleProject(b.size, script)), b.tool(b.idleProject(b.size, recursiveScript)))
	b.ratio("an unknown script in each folder, no marker, nothing to do", times[0], "recursion of the same makefiles", times[1], 1.7)
}

// observed times an unknown script in each folder of a marked project.
func (b *bench) observed() {
	const run = "an unknown script in each folder, marked"
	_, next := b.buildBoth(markedScript, recursiveScript)
	b.ratio(run+", first run after a full build", next[0], "recursion of the same makefiles", next[1], 6)
	tools := []tool{b.tool(b.project(markedScript)), b.tool(b.project(ninja))}
	times := inTurn(b.rounds, tools...)
	b.ratio(run+", nothing to do", times[0], "ninja", times[1], 1)
	peak := tools[0].peak()
	b.row(run+", peak memory", fmt.Sprintf("%.0f MB", peak), "", fmt.Sprintf("%.0f MB", peak), "60 MB", peak <= 60)
}

func (b *bench) tenTimes(run string, large, small tool, largeTime, smallTime float64) {
	b.ratio(run+", nothing to do", largeTime, "a tenth of that", smallTime, 12)
	b.memoryGrowth(run, large, small)
}

func (b *bench) memoryGrowth(run string, large, small tool) {
	peak, base := large.peak(), small.peak()
	b.row(run+", peak memory", fmt.Sprintf("%.0f MB", peak), fmt.Sprintf("a tenth of that, %.0f MB", base), fmt.Sprintf("%.2f x", peak/base), "12.0 x", peak <= 12*base)
}

func (b *bench) startUp() {
	alone := project{dir: filepath.Join(b.dir, "alone", "project")}
	alone.write("Makefile", "all: ;\n")
	alone.write("src/main.c", "")
	off := b.make("shim", alone.dir)
	off.env = append(slices.Clip(off.env), "AUTORECURSE=0")
	times := inTurn(50*b.rounds, b.make("shim", alone.dir), off, b.make("execonly", alone.dir), b.make("", alone.dir))
	b.cost("no nested makefiles", times[0], times[3])
	for i, run := range []string{"no nested makefiles", "`AUTORECURSE=0`"} {
		b.row(run, ms(times[i]), "exec-only Go, "+ms(times[2]), fmt.Sprintf("%+.2f ms", times[i]-times[2]), "+2 ms", times[i]-times[2] <= 2)
	}
	tools := []tool{b.make("shim", b.project(recursive).dir), b.make("execonly", b.project(recursive).dir), b.make("", b.project(recursive).dir)}
	warm(tools...)
	times = inTurn(b.rounds/3+1, tools...)
	b.ratio("hand-written recursion, nothing to do", times[0], "exec-only Go", times[1], 1.5)
	b.cost("hand-written recursion, nothing to do", times[0], times[2])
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
	b.tenTimes("ten times the libraries", tools[0], tools[1], times[0], times[1])
	must(os.RemoveAll(large.dir))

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
	times := inTurn(b.rounds, tools...)
	for i, name := range []string{"Rules.top", "Subdir.sd.mk", "Rules.mk"} {
		b.ratio("fragments ("+name+"), nothing to do", times[i+1], "non-recursive make", times[0], 1.5)
	}
}
