package core

import (
	"io"
	"slices"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/store/cache"
)

// updatedGraph returns the graph once the makefiles that shape it are up to
// date. Each is remade once at most, so one that is always stale causes no loop.
func (s *session) updatedGraph() (*graph.Graph, error) {
	for {
		g, err := s.graph()
		if err != nil {
			return nil, err
		}
		pending := s.staleMakefiles(g)
		if len(pending) == 0 {
			return g, nil
		}
		if err := s.remake(g, pending); err != nil {
			return nil, err
		}
	}
}

func (s *session) staleMakefiles(g *graph.Graph) []graph.Edge {
	roots := slices.Clone(g.Setup)
	if s.ownIncludes {
		roots = append(roots, g.Includes...)
	}
	roots = slices.DeleteFunc(roots, func(e graph.Edge) bool { return s.wasRemade(g)(e.To) })
	if len(roots) == 0 {
		return nil
	}
	verdict := s.judge(g, roots)
	return slices.DeleteFunc(roots, func(e graph.Edge) bool { return !verdict.States[e.To].Work })
}

// makefilesOf returns the makefiles that a setup node stands for.
func makefilesOf(g *graph.Graph, id graph.NodeID) []string {
	if !g.Nodes[id].Is(graph.Makefiles) {
		return []string{g.Path(id)}
	}
	var paths []string
	for _, e := range g.Nodes[id].Edges {
		paths = append(paths, g.Path(e.To))
	}
	return paths
}

func (s *session) wasRemade(g *graph.Graph) func(graph.NodeID) bool {
	return func(id graph.NodeID) bool {
		return !slices.ContainsFunc(makefilesOf(g, id), func(path string) bool { return !s.remade[path] })
	}
}

// remake runs a make that only remakes makefiles. Under -q it does that as
// usual and then ends in silence.
func (s *session) remake(g *graph.Graph, pending []graph.Edge) error {
	verdict := s.judge(g, slices.Concat(g.Includes, pending))
	verdict.DryRun, verdict.Question = false, false // make ignores them for makefiles
	p := planner.New(verdict, s.wasRemade(g))
	rules, err := s.publishRules(p)
	if err != nil {
		return err
	}
	update, err := s.cache.Publish(cache.UpdateFile, func(path string) (string, error) { return render.Update(p, s.command.Goals, path) })
	if err != nil {
		return refuseOrLeave(err)
	}
	debugf(s.plain.env, "remaking makefiles through %s", update)
	command := s.command
	command.Goals = []string{render.UpdateGoal}
	command.Options = slices.DeleteFunc(slices.Clone(command.Options), func(o argparse.Option) bool {
		return slices.Contains([]argparse.Name{argparse.File, argparse.TempStdin, argparse.PrintDataBase, argparse.Touch, argparse.JustPrint}, o.Name)
	})
	args := []string{"-q", "-f", update}
	for _, name := range append(slices.Clip(s.makefiles), rules) {
		args = append(args, "-f", name)
	}
	status, err := s.real.Run("", append(args, command.Args()...), s.runEnv())
	if err != nil {
		return err
	}
	if status != 0 {
		return makeFailed(status)
	}
	for _, e := range pending {
		for _, path := range makefilesOf(g, e.To) {
			s.remade[path] = true
		}
	}
	s.reader.Forget()
	if s.stdin != nil {
		_, err = s.stdin.Seek(0, io.SeekStart)
	}
	return err
}
