//go:build unix

// Command bench times the shim beside ninja, recursive make and non-recursive
// make on one generated graph, and prints a table. It fails if a limit is missed
// or the tools' outputs differ.
package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"autorecurse/core"
)

type bench struct {
	dir, real, ninja string
	size             shape
	rounds, builds   int
	projects         map[style]project
	built            map[style]bool
	missed           bool
}

func main() {
	if len(os.Args) > 2 && os.Args[1] == peakFlag {
		printPeak(os.Args[2:])
		return
	}
	b := &bench{size: shape{sources: 20}, projects: map[style]project{}, built: map[style]bool{}}
	flag.IntVar(&b.size.libraries, "libraries", 500, "the number of libraries")
	flag.IntVar(&b.rounds, "rounds", 11, "rounds for each quick run")
	flag.IntVar(&b.builds, "builds", 3, "rounds for each full build")
	only := flag.String("only", "", "run the groups that match this `regexp`: builds, idle, startup, variants, commands, observed, scale, fragments, growth, audit, watch")
	keep := flag.String("dir", "", "work in this new `folder` and keep it")
	flag.Parse()
	os.Exit(b.run(regexp.MustCompile(*only), *keep))
}

func (b *bench) run(only *regexp.Regexp, keep string) (status int) {
	defer func() {
		if err := recover(); err != nil {
			fmt.Fprintln(os.Stderr, "bench:", err)
			status = 2
		}
	}()
	var err error
	if b.dir = keep; keep == "" {
		b.dir, err = os.MkdirTemp("", "autorecurse-bench-")
		must(err)
		defer os.RemoveAll(b.dir)
	}
	b.setUp()
	fmt.Println("| Run | Shim | Compared with | Result | Must reach | Holds |\n|---|---|---|---|---|---|")
	for _, group := range []struct {
		name string
		run  func()
	}{
		{"builds", b.fullBuilds}, {"idle", b.idle}, {"startup", b.startUp}, {"variants", b.variants}, {"commands", b.commands}, {"observed", b.observed},
		{"scale", b.scale}, {"fragments", b.fragments}, {"growth", b.growth}, {"audit", b.audit}, {"watch", b.watch},
	} {
		if only.MatchString(group.name) {
			group.run()
		}
	}
	if b.missed {
		return 1
	}
	return 0
}

func (b *bench) setUp() {
	var err error
	if b.ninja, err = exec.LookPath("ninja"); err != nil {
		must(fmt.Errorf("%w; install ninja-build", err))
	}
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		if path, err := exec.LookPath(filepath.Join(dir, "make")); err == nil && b.real == "" && !core.IsShim(path) {
			b.real = path
		}
	}
	for name, source := range map[string]string{"shim": "./cmd/make-shim", "execonly": "./scripts/bench/execonly"} {
		build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-o", filepath.Join(b.dir, name, "make"), source)
		build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
		must(build.Run())
	}
	must(os.Symlink("make", filepath.Join(b.dir, "shim", "autorecurse")))
	version := func(path string) string {
		out, err := exec.Command(path, "--version").Output()
		must(err)
		line, _, _ := strings.Cut(string(out), "\n")
		return line
	}
	fmt.Printf("%d libraries of %d sources; %d cores; %s; ninja %s; %s\n\n", b.size.libraries, b.size.sources, runtime.NumCPU(), version(b.real), version(b.ninja), runtime.Version())
}

// generated returns the full-size project in a style.
func (b *bench) generated(s style) project {
	if _, ok := b.projects[s]; !ok {
		b.projects[s] = project{b.size, s, filepath.Join(b.dir, string(s))}.generate()
	}
	return b.projects[s]
}

// project returns it built.
func (b *bench) project(s style) project {
	if !b.built[s] {
		b.built[s] = true
		warm(b.tool(b.generated(s)))
	}
	return b.projects[s]
}

// tool returns the command that builds a project in its style.
func (b *bench) tool(p project) tool {
	switch p.style {
	case ninja:
		return tool{dir: p.dir, path: b.ninja, args: []string{"-j2"}, env: []string{"PATH=/usr/bin:/bin"}}
	case recursive, recursiveFind, recursiveProbes, recursiveScript:
		return b.make("", p.dir)
	case nonRecursive:
		return b.make("", p.dir, "-r")
	}
	return b.make("shim", p.dir)
}

// make returns make -j2 behind the program in the folder front, or alone.
func (b *bench) make(front, dir string, args ...string) tool {
	t := tool{dir: dir, path: b.real, args: append([]string{"-j2"}, args...)}
	path := filepath.Dir(b.real) + ":/usr/bin:/bin"
	if front != "" {
		t.path, path = filepath.Join(b.dir, front, "make"), filepath.Join(b.dir, front)+":"+path
	}
	t.env = []string{"PATH=" + path, "XDG_CACHE_HOME=" + b.cacheOf(dir), "BENCH_REAL_MAKE=" + b.real}
	return t
}

func (b *bench) cacheOf(dir string) string { return filepath.Join(b.dir, "cache", filepath.Base(dir)) }

func (b *bench) row(run, shim, compared, result, limit string, holds bool) {
	b.missed = b.missed || !holds
	fmt.Printf("| %s | %s | %s | %s | %s | %s |\n", run, shim, compared, result, limit, map[bool]string{true: "yes", false: "NO"}[holds])
}

func ms(t float64) string {
	if t < 20 {
		return fmt.Sprintf("%.2f ms", t)
	}
	return fmt.Sprintf("%.0f ms", t)
}

func (b *bench) ratio(run string, shim float64, name string, other, limit float64) {
	b.row(run, ms(shim), name+", "+ms(other), fmt.Sprintf("%.2f x", shim/other), fmt.Sprintf("%.1f x", limit), shim <= limit*other)
}

// cost adds a row without a limit, for what the shim costs where it has nothing to add.
func (b *bench) cost(run string, shim, plain float64) {
	fmt.Printf("| %s | %s | plain make, %s | %.2f x | | |\n", run, ms(shim), ms(plain), shim/plain)
}

func agree(projects ...project) {
	for _, p := range projects[1:] {
		if p.output() != projects[0].output() {
			must(fmt.Errorf("the outputs of %s and %s differ", projects[0].style, p.style))
		}
	}
}

// command returns one of the shim's own commands.
func (b *bench) command(dir string, args ...string) tool {
	t := b.make("shim", dir)
	t.path, t.args = filepath.Join(b.dir, "shim", "autorecurse"), args
	return t
}
