package core

import (
	"io"
	"slices"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
)

// remakes counts, by path, how often this run has remade each makefile. As in
// make, one is remade again only if the last time changed a makefile of its folder.
type remakes map[string]int

// mostRemakes ends the remaking of a makefile that stays stale, as one with a prerequisite in the future does.
const mostRemakes = 10

// makefilesOf returns the makefiles that a setup edge stands for.
func makefilesOf(g *graph.Graph, e graph.Edge) []graph.Edge {
	if node := &g.Nodes[e.To]; node.Is(graph.Makefiles) {
		return node.Edges
	}
	return []graph.Edge{e}
}

// stillDue returns the setup edges with a makefile to remake, and the stale makefiles that have had their turns.
func (r remakes) stillDue(j judge, setup []graph.Edge) (pending []graph.Edge, done map[graph.FileID]bool) {
	if len(setup) == 0 {
		return nil, nil
	}
	verdict, done := j.from(setup), map[graph.FileID]bool{}
	for _, e := range setup {
		isDue := false
		for _, makefile := range makefilesOf(j.graph, e) {
			if verdict.States[makefile.To].Work && r[j.graph.Path(makefile.To)] >= mostRemakes {
				done[j.graph.Nodes[makefile.To].File] = true
			} else if verdict.States[makefile.To].Work {
				isDue = true
			}
		}
		if isDue {
			pending = append(pending, e)
		}
	}
	return pending, done
}

// note records that the pending makefiles have been remade.
func (r remakes) note(j judge, pending []graph.Edge) {
	verdict, visited := j.from(pending), map[graph.NodeID]bool{}
	for _, e := range pending {
		makefiles := makefilesOf(j.graph, e)
		changed := slices.ContainsFunc(makefiles, func(m graph.Edge) bool {
			return observe.StatOf(j.graph.Path(m.To)).Modified != j.stats[j.graph.Nodes[m.To].File].Modified
		})
		for _, m := range makefiles {
			if path := j.graph.Path(m.To); verdict.States[m.To].Work {
				if r[path]++; !changed || isAlwaysStale(verdict, m.To, visited) {
					r[path] = mostRemakes
				}
			}
		}
	}
}

// isAlwaysStale reports whether a node's work comes from something other than the times of files. Known holds earlier answers.
func isAlwaysStale(v *stale.Verdict, id graph.NodeID, known map[graph.NodeID]bool) bool {
	if answer, ok := known[id]; ok {
		return answer
	}
	s, node := &v.States[id], &v.Nodes[id]
	isForce := s.Reason == stale.Missing && !node.Is(graph.Recipe)
	known[id] = s.Asked || isForce || s.Reason == stale.Phony || s.Reason == stale.Always || s.Reason == stale.Unsure ||
		slices.ContainsFunc(node.Edges, func(e graph.Edge) bool {
			return v.Follows(id, e) && !e.Is(graph.OrderOnly) && v.States[e.To].Changes() && isAlwaysStale(v, e.To, known)
		})
	return known[id]
}

// remake runs a make that only remakes makefiles. Under -q it does that as
// usual and then ends in silence.
func (t *tools) remake(j judge, pending []graph.Edge, settings *exports.Resolver, args arguments, where location) error {
	j.DryRun, j.Question, j.Touch = false, false, false // make ignores them for makefiles
	p := planner.New(j.from(slices.Concat(j.graph.Includes, pending)), false)
	rules, env, err := t.publishRules(p, settings, args, where)
	if err != nil {
		return err
	}
	update, err := t.cache.Publish(cache.UpdateFile, func(path string) (string, error) { return render.Update(p, args.command.Goals, path) })
	if err != nil {
		return refuseOrLeave(err)
	}
	debugf(args.env, "remaking makefiles through %s", update)
	command := args.withoutOptions(argparse.File, argparse.TempStdin, argparse.PrintDataBase, argparse.Touch, argparse.JustPrint).command
	command.Goals = []string{render.UpdateGoal}
	flags := []string{"-q", "-f", update}
	for _, name := range append(slices.Clip(where.makefiles), rules) {
		flags = append(flags, "-f", name)
	}
	status, err := t.real.Run("", append(flags, command.Args()...), env)
	if err != nil {
		return err
	}
	if status != 0 {
		return makeFailed(status)
	}
	if t.reader.Forget(); t.stdin != nil {
		_, err = t.stdin.Seek(0, io.SeekStart)
	}
	return err
}
