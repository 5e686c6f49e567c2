package core

import (
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/witness"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/realmake"
)

// tools are the edges of the flow: the real make, the cache, and those that use both.
type tools struct {
	real     realmake.Make
	cache    *cache.Cache
	reader   *reader.Reader
	examiner *witness.Examiner
	progress *progress
	// release lets `cache clean` in. Holding it keeps the lock from being collected.
	release func()
	// inFront says that running make by its name starts the shim.
	inFront bool
	// launches says that the real make runs under another name, so that its restarts miss the shim.
	launches bool
	// topIsBroken says that make is about to stop at an error in the top's makefile.
	topIsBroken bool
	// search is that of the last graph.
	search graph.Search
	// stdin is the saved makefile, if that came on standard input.
	stdin *os.File
}

func openTools(real realmake.Make, args arguments, where location) (*tools, error) {
	env := args.env
	// A warm run keeps all that it allocates, so collecting would be waste.
	debug.SetGCPercent(400)
	store, err := cache.Open()
	if err != nil {
		return nil, err
	}
	limit, err := timeout(env)
	if err != nil {
		complain(err, 0)
	}
	t := &tools{real: real, cache: store, release: store.Use(), progress: &progress{env: env}}
	t.reader = &reader.Reader{Make: real, Cache: store, Timeout: limit, Report: t.progress.report, CommandSlots: make(chan struct{}, args.jobs())}
	if where.marked {
		t.reader.MarkedRoot = where.root
	}
	t.examiner = &witness.Examiner{Reader: t.reader, Working: t.working}
	t.inFront = realmake.IsShim(realmake.Resolve(real.Name, env))
	return t, t.identifyMake(env)
}

// identifyMake comes before any reading: another make would take the reader's flags for something else.
func (t *tools) identifyMake(env environ.List) error {
	file := observe.StatOf(t.real.Path).Stamp.Add(t.real.Path).Add(t.real.Args...)
	key, id := cache.NewKey("make", file.String()), realmake.Identity{}
	if cache.Load(t.cache, cache.Folders, key, &id) != nil {
		probe, _ := t.cache.PublishText(cache.ProbeFile, realmake.NameProbe)
		if id = t.real.Identify(env, t.reader.Timeout, probe); id.Version == 0 {
			return plainBecause("%s is not GNU make 3.81 or later", t.real.Path)
		}
		if !t.real.IsWrapped() {
			_ = cache.Store(t.cache, cache.Folders, key, &id)
		}
	}
	t.reader.Version, t.reader.MakeSum, t.launches = id.Version, file.AddNumber(uint64(id.Version)), id.Launches
	return nil
}

// remakesIncludes reports whether the shim must remake the top's includes, since make would restart without it.
func (t *tools) remakesIncludes() bool { return t.launches || !t.inFront }

// keepInFront has $(MAKE) come back through the shim, also behind a launcher.
func (t *tools) keepInFront(args arguments) arguments {
	if args.hold = t.release; t.launches && t.inFront && args.env.Get("MAKE_COMMAND") == "" && realmake.ProgramName(t.real.Name) == t.real.Name {
		args.env = args.env.With("MAKE_COMMAND", t.real.Name)
	}
	return args
}

// supplyMakefile puts into the cache a makefile that is no file yet: a tree's, an empty one, or standard input.
func (t *tools) supplyMakefile(args arguments, where location) (arguments, location, error) {
	var path string
	var err error
	switch stdin := slices.Index(where.makefiles, "-"); {
	case where.tree != nil:
		path, err = t.generate(*where.tree, observe.New())
		debugf(args.env, "the fragments below %s are in %s", where.tree.Sources, path)
	case where.lacksMakefile:
		path, err = t.cache.PublishText(cache.DataFile, "")
	case stdin >= 0:
		where.makefiles = slices.Clone(where.makefiles)
		if where.makefiles[stdin], err = t.keepStdin(); err != nil {
			err = fmt.Errorf("cannot keep the makefile from standard input: %w; save it and name it with -f", err)
		}
	}
	if path != "" && err == nil {
		args, where.makefiles = args.withOptions("-f", path), []string{path}
	}
	return args, where, err
}

// keepStdin saves standard input, for the reader and then for make.
func (t *tools) keepStdin() (path string, err error) {
	text, err := io.ReadAll(os.Stdin)
	if err != nil {
		return "", err
	}
	if path, err = t.cache.PublishText(cache.DataFile, string(text)); err != nil {
		return "", err
	}
	if t.stdin, err = os.Open(path); err != nil {
		return "", err
	}
	return path, realmake.SetStdin(t.stdin)
}

// working runs work that may start makes, which a signal must not leave behind.
func (t *tools) working(work func() error) error {
	ctx, finish := realmake.UntilSignal()
	defer finish()
	t.progress.start()
	defer t.progress.clear()
	t.reader.Context = ctx
	debug.SetGCPercent(300) // make's output is garbage soon, and fresh pages cost more than collecting
	return work()
}
