package core

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/locate/marker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/locate/standalone"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/run/realmake"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
)

// request is one call of make, understood.
type request struct {
	real realmake.Make
	// plain is the call for when the shim adds nothing.
	plain call
	// command is the command line, and flags is that with MAKEFLAGS.
	command, flags argparse.Command
	// here is where the user's names start from; dir is the execution directory.
	// They differ only in a tree of fragments.
	here, dir, root string
	makefiles       []string
	source          string
	called          bool // by a hand-written $(MAKE)
	stdin           *os.File

	paths *project.Project
	cache *cache.Cache
	// release lets `cache clean` in. Holding it keeps the lock from being collected.
	release func()
}

// openCache opens the cache for a request that has passed the cheap checks.
func (q *request) openCache() (_ *cache.Cache, err error) {
	if q.cache == nil {
		if q.cache, err = cache.Open(); err != nil {
			return nil, err
		}
		q.release = q.cache.Use()
	}
	return q.cache, nil
}

// newRequest does the cheap checks that let most calls go straight to make.
// It returns a request with its plain call even with an error.
func newRequest(real realmake.Make, typed call) (*request, error) {
	q := &request{real: real, plain: typed}
	q.plain.request = q
	if err := q.parse(); err != nil {
		return q, err
	}
	if err := q.locate(); err != nil {
		return q, err
	}
	if q.root == q.dir && standalone.StandsAlone(q.dir, q.makefiles, q.goalsAndVariables(), q.called) {
		return q, plainBecause("no nested makefiles")
	}
	if project.Ignored(q.dir) {
		return q, plainBecause("%s is in force", marker.Ignore)
	}
	return q, nil
}

func (q *request) parse() (err error) {
	env := q.plain.env
	if env.Get(reader.ReadingVariable) != "" {
		q.plain.env = withoutProbeFlags(env)
		return plainBecause("called while a makefile is being read")
	}
	if q.command, err = argparse.Parse(q.plain.args); err != nil {
		return leaveToMake{err}
	}
	q.flags = withInherited(q.command, env)
	files := q.command.Values(argparse.File)
	switch {
	case optedOut(env, q.flags):
		return plainBecause("AUTORECURSE is off")
	case q.flags.Has(argparse.Help, argparse.Version):
		return plainBecause("nothing is built")
	case slices.ContainsFunc(files, cache.GoalsFile.Is), slices.ContainsFunc(files, cache.UpdateFile.Is):
		return plainBecause("a sub-make has restarted")
	case slices.ContainsFunc(files, cache.RuleFile.Is): // make has remade an included file, so plan anew
		q.command.Options = slices.DeleteFunc(q.command.Options, func(o argparse.Option) bool {
			return o.Name == argparse.File && cache.RuleFile.Is(o.Value)
		})
		q.retype()
	}
	q.called = env.MakeLevel() > 0
	return nil
}

// retype makes the plain call from a changed command.
func (q *request) retype() {
	q.plain.args = q.command.Args()
	q.command.OptionsEnd = len(q.plain.args) - len(q.command.Assignments) - len(q.command.Goals) - 1
	q.flags = withInherited(q.command, q.plain.env)
}

func withInherited(command argparse.Command, env environ.List) argparse.Command {
	gnu, usual := argparse.ParseFlags(env.Get("GNUMAKEFLAGS")), argparse.ParseFlags(env.Get("MAKEFLAGS"))
	command.Options = slices.Concat(gnu.Options, usual.Options, command.Options)
	command.Assignments = slices.Concat(gnu.Assignments, usual.Assignments, command.Assignments)
	return command
}

// withoutProbeFlags keeps the reader's -p and --debug out of what $(shell make) prints.
func withoutProbeFlags(env environ.List) environ.List {
	flags := argparse.ParseFlags(env.Get("MAKEFLAGS"))
	flags.Options = slices.DeleteFunc(flags.Options, func(o argparse.Option) bool {
		return o.Name == argparse.PrintDataBase || o.Name == argparse.Debug
	})
	return env.With("MAKEFLAGS", flags.Flags())
}

// locate finds the execution directory, its makefiles and the project's root.
func (q *request) locate() (err error) {
	q.dir = "."
	for _, dir := range q.command.Values(argparse.Directory) {
		if dir = filepath.ToSlash(q.expandHome(dir)); fspath.IsAbs(dir) {
			q.dir = dir
		} else {
			q.dir += "/" + dir
		}
	}
	if q.dir, err = observe.PhysicalDir(q.dir); err != nil {
		return leaveToMake{err}
	}
	q.here = q.dir
	for _, name := range q.command.Values(argparse.File, argparse.TempStdin) {
		q.makefiles = append(q.makefiles, filepath.ToSlash(q.expandHome(name)))
	}
	if len(q.makefiles) == 1 && cache.FragmentFile.Is(q.makefiles[0]) && q.plain.env.Get("MAKE_RESTARTS") != "" {
		if err := q.regenerate(); err != nil {
			return err
		}
	} else if len(q.makefiles) == 0 {
		if name := project.Makefile(q.dir); name != "" {
			q.makefiles = []string{name}
		} else if err := q.enterFragments(); err != nil {
			return err
		}
	}
	for _, name := range q.makefiles {
		if info, err := os.Stat(fspath.Join(q.dir, name)); name != "-" && (err != nil || !info.Mode().IsRegular() || name == "/dev/stdin" || strings.HasPrefix(name, "/dev/fd/")) {
			return plainBecause("%s is not a regular file", name)
		}
	}
	q.source = cmp.Or(q.source, fspath.Join(q.dir, fspath.TrimDot(q.makefiles[0])))
	if q.root = q.dir; q.called { // a parent make in another folder is in charge of what lies above
		q.root = submake.InheritedRoot(q.plain.env, q.dir)
	} else if q.belongsAbove() {
		q.root = project.Root(q.dir)
	}
	q.plain.env = submake.PassReach(q.plain.env, q.dir, q.root)
	return nil
}

// belongsAbove reports whether the folder is part of a project around it. One
// without a makefile of its own is, only if what -f names points upward.
func (q *request) belongsAbove() bool {
	if cache.FragmentFile.Is(q.makefiles[0]) || project.Makefile(q.dir) != "" {
		return true
	}
	pointsUp := func(text string) bool { return strings.Contains(text, "../") }
	return slices.ContainsFunc(q.plain.args, pointsUp) || slices.ContainsFunc(q.makefiles, func(name string) bool {
		text, _ := os.ReadFile(fspath.Join(q.dir, name))
		return pointsUp(string(text))
	})
}

func (q *request) expandHome(name string) string {
	if home := q.plain.env.Get("HOME"); home != "" && (name == "~" || strings.HasPrefix(name, "~/")) {
		return home + name[1:]
	}
	return name
}

func (q *request) goalsAndVariables() []string {
	words := slices.Clone(q.command.Goals)
	for _, a := range q.command.Assignments {
		words = append(words, a.Text)
	}
	return words
}

// keepStdin saves a makefile that comes on standard input, for the reader and then for make.
func (q *request) keepStdin(store *cache.Cache) error {
	i := slices.Index(q.makefiles, "-")
	if i < 0 {
		return nil
	}
	text, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	if q.makefiles[i], err = store.PublishText(cache.DataFile, string(text)); err != nil {
		return err
	}
	if q.stdin, err = os.Open(q.makefiles[i]); err != nil {
		return err
	}
	return realmake.SetStdin(q.stdin)
}

func (q *request) keepsGoing() (on bool) {
	for _, o := range q.flags.Options {
		on = o.Name == argparse.KeepGoing || on && o.Name != argparse.NoKeepGoing
	}
	return on
}

func (q *request) parallel() bool {
	if jobs := q.flags.Values(argparse.Jobs); len(jobs) > 0 {
		return jobs[len(jobs)-1] != "1"
	}
	return q.flags.Has(argparse.JobserverAuth, argparse.JobserverFDs)
}

// filesNamed returns the files of the graph that an option such as -o names.
func (q *request) filesNamed(g *graph.Graph, option argparse.Name) map[graph.FileID]bool {
	var files map[graph.FileID]bool
	for _, name := range q.command.Values(option) {
		if files == nil {
			files = map[graph.FileID]bool{}
		}
		if i := slices.Index(g.Files, fspath.Of(q.pathOf(q.dir, name))); i >= 0 {
			files[graph.FileID(i)] = true
		}
	}
	return files
}

// pathOf returns the path that the graph has for a name which the user typed.
func (q *request) pathOf(dir, name string) string {
	if q.paths == nil {
		q.paths = project.New(q.root, &project.Place{Dir: q.dir}, observe.New())
	}
	return q.paths.Path(dir, filepath.ToSlash(q.expandHome(name)))
}
