package core

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/run/realmake"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/digest"
	"autorecurse/core/internal/store/observe"
)

// session is a request with the cache and the reader at hand.
type session struct {
	*request
	reader   *reader.Reader
	top      reader.Request
	progress *progress

	// ownIncludes says that make's restart, after it has remade an include of
	// the top, would not come back through the shim.
	ownIncludes bool
	remade      map[string]bool // the makefiles that this run has brought up to date
	statsOf     *graph.Graph
	statsNow    []observe.Stat
}

func openSession(q *request) (*session, error) {
	// A warm run keeps all that it allocates, so collecting would be waste.
	debug.SetGCPercent(400)
	store, err := q.openCache()
	if err != nil {
		return nil, leaveToMake{err}
	}
	limit, err := timeout(q.plain.env)
	if err != nil {
		complain(err, 0)
	}
	s := &session{request: q, remade: map[string]bool{}, progress: newProgress(q.plain.env)}
	if err := q.keepStdin(store); err != nil {
		return nil, fmt.Errorf("cannot keep the makefile from standard input: %w; save it and name it with -f", err)
	}
	s.reader = &reader.Reader{Make: q.real, Cache: store, Timeout: limit, Report: s.progress.report}
	s.reader.MakeSum = observe.StatOf(q.real.Path).Stamp.Add(q.real.Path).Add(q.real.Args...)
	wrapped := q.real.IsScript() || len(q.real.Args) > 0
	s.ownIncludes = wrapped || !realmake.IsShim(realmake.Resolve(q.real.Name, q.plain.env))
	if wrapped { // the file does not show which make it runs
		if err := s.askVersion(); err != nil {
			return nil, err
		}
		s.reader.MakeSum = s.reader.MakeSum.AddNumber(uint64(s.reader.Version))
	}
	s.top = reader.Request{Dir: q.dir, Makefiles: q.makefiles, Goals: q.command.Goals, Setting: reader.NewSetting(q.plain.env, q.flags)}
	return s, nil
}

// askVersion comes before any reading: another make would take the reader's flags for something else.
func (s *session) askVersion() error {
	key := cache.NewKey("version", s.reader.MakeSum.String())
	if s.reader.Version != 0 || s.cache.Load(cache.Folders, key, &s.reader.Version) == nil {
		return nil
	}
	if s.reader.Version = realmake.ParseVersion(s.real.Banner(s.plain.env, s.reader.Timeout)); s.reader.Version == 0 {
		return plainBecause("%s is not GNU make 3.81 or later", s.real.Path)
	}
	if !s.real.IsScript() && len(s.real.Args) == 0 {
		_ = s.cache.Store(cache.Folders, key, &s.reader.Version)
	}
	return nil
}

func (s *session) graphKey() cache.Key {
	variables := digest.Empty
	for _, a := range s.flags.Assignments {
		variables = variables.Add(a.Text)
	}
	for _, sum := range submake.InProgress(s.plain.env) {
		variables = variables.AddNumber(uint64(sum))
	}
	return cache.NewKey(s.dir, s.root, fmt.Sprint(s.called, s.ownIncludes), strings.Join(s.makefiles, "\n"), strings.Join(s.command.Goals, "\n"),
		s.reader.MakeSum.String(), s.top.Setting.Sum().String(), variables.String())
}

// graph returns the request's graph: from the cache in one read if all that
// shaped it is unchanged, else linked anew from the folders' own entries.
func (s *session) graph() (*graph.Graph, error) {
	key, g := s.graphKey(), &graph.Graph{}
	why := s.cache.Load(cache.Graphs, key, g)
	if why == nil {
		why = s.validate(key, g)
	}
	if why == nil {
		debugf(s.plain.env, "cached the graph of %d folders: nothing that shaped it changed", len(g.Folders))
		return g, nil
	}
	debugf(s.plain.env, "linking the graph: %v", why)
	result, err := s.link(linker.Request{OwnIncludes: s.ownIncludes})
	if err == nil && !result.Unsteady {
		s.store(key, result.Graph)
	}
	s.cache.TrimIfDue()
	return result.Graph, err
}

func (s *session) store(key cache.Key, g *graph.Graph) {
	unlock, held := s.cache.TryLock(cache.NewKey("graph", s.dir))
	defer unlock()
	if !held { // another run is storing one, and a miss only costs time
		return
	}
	if err := s.cache.Store(cache.Graphs, key, g); err != nil {
		debugf(s.plain.env, "cannot store the graph: %v", err)
	}
}

// validate says why a cached graph cannot be used, or returns nil.
func (s *session) validate(key cache.Key, g *graph.Graph) error {
	if !s.top.Setting.Matches(g.Seen) {
		return errors.New("a variable that a makefile uses changed")
	}
	changed, restamped := observe.Check(g.Inputs)
	if changed != nil {
		return fmt.Errorf("%s changed", changed.Path)
	}
	s.reader.Version = g.Version
	if len(g.Opaque) > 0 {
		if err := s.reading(func() error { return s.rereadOpaque(g) }); err != nil {
			return err
		}
	}
	// Comparing a few rewritten files again next time is cheaper than storing a large graph.
	if restamped > len(g.Inputs)/100 {
		s.store(key, g)
	}
	return nil
}

func (s *session) rereadOpaque(g *graph.Graph) error {
	top := s.reader.Read(s.top)
	below := s.reader.Below(s.top, top)
	if i := slices.IndexFunc(g.Opaque, func(r graph.Reading) bool { return r.Dir == s.dir }); i >= 0 && g.Opaque[i].Sum != top.Sum() {
		return errors.New("the top makefile reads differently")
	}
	var group errgroup.Group
	group.SetLimit(2 * runtime.GOMAXPROCS(0))
	for _, r := range g.Opaque {
		group.Go(func() error {
			if r.Dir != s.dir && r.Sum != s.reader.Read(reader.Request{Dir: r.Dir, Makefiles: []string{r.Makefile}, Goals: r.Goals, Setting: below}).Sum() {
				return fmt.Errorf("the makefile in %s reads differently", r.Dir)
			}
			return nil
		})
	}
	return group.Wait()
}

// link fills in the rest of q.
func (s *session) link(q linker.Request) (result linker.Result, err error) {
	q.Root, q.Top, q.Source, q.Called = s.root, s.top, s.source, s.called
	q.InProgress, q.Generate = submake.InProgress(s.plain.env), s.generateNested
	if err := s.askVersion(); err != nil {
		return result, err
	}
	err = s.reading(func() (err error) {
		result, err = linker.Link(s.reader, q)
		return err
	})
	return result, err
}

// reading runs work that may start makes, which a signal must not leave behind.
func (s *session) reading(work func() error) error {
	ctx, finish := realmake.UntilSignal()
	defer finish()
	defer s.progress.clear()
	s.reader.Context = ctx
	debug.SetGCPercent(150) // make's output is garbage soon, and fresh pages cost more than collecting
	return work()
}

// stats looks at each file of the graph once.
func (s *session) stats(g *graph.Graph) []observe.Stat {
	if s.statsOf != g {
		s.statsOf, s.statsNow = g, observe.StatAll(g.Files)
	}
	return s.statsNow
}

func (s *session) announce(g *graph.Graph) {
	for _, notice := range g.Notices {
		fmt.Fprintln(os.Stderr, "autorecurse:", notice)
	}
}
