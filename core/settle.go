package core

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/remake"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/store/cache"
)

// mostRounds bounds how often the graph is linked again in one run.
const mostRounds = 100

// settle links, judges and confirms until the graph holds: its makefiles are up
// to date, and no witness names a file that it lacks. It returns the plan for that graph.
func (t *tools) settle(args arguments, where location) (*planner.Plan, *exports.Resolver, error) {
	request := t.linkRequest(args, where)
	key := t.graphKey(request, args)
	remade := remake.Counts{}
	var outdated error
	for range mostRounds {
		linked, err := t.graph(request, key, outdated)
		if err != nil {
			return nil, nil, err
		}
		t.search = linked.Searched
		if linked.Plain() {
			t.save(key, linked)
			announce(linked.Graph)
			return nil, nil, plainBecause("the goals need nothing nested")
		}
		settings := exports.NewResolver(t.reader, request.Top, linked.Settings)
		j := newJudge(linked.Graph, args, where)

		staleMakefiles := j.staleMakefiles(remade, t.remakesIncludes())
		if len(staleMakefiles) == 0 {
			witnessed := t.examiner.Confirm(j.everything(), settings)
			if witnessed.FoundMore {
				outdated = errors.New("a witness names a file that the graph lacks")
				continue
			}
			linked.unsaved = linked.unsaved || witnessed.Updated
			j.take(witnessed)
			staleMakefiles = j.staleMakefiles(remade, t.remakesIncludes())
		}
		t.save(key, linked)
		if len(staleMakefiles) == 0 {
			announce(linked.Graph)
			return j.plan(), settings, nil
		}

		err = t.remake(j.planMakefiles(staleMakefiles), settings, args, where)
		if err != nil {
			return nil, nil, err
		}
		remade.Note(j.from(staleMakefiles))
		outdated = nil
	}
	return nil, nil, fmt.Errorf("the makefiles still change after %d rounds of remaking them; look for an include that is always stale", mostRounds)
}

func announce(g *graph.Graph) {
	for _, notice := range g.Notices {
		fmt.Fprintln(os.Stderr, "autorecurse:", notice)
	}
}

// remake runs a make that only remakes makefiles. Under -q it does that as usual and then ends in silence.
func (t *tools) remake(plan *planner.Plan, settings *exports.Resolver, args arguments, where location) error {
	rules, env, err := t.publishRules(plan, settings, args, where)
	if err != nil {
		return err
	}
	update, err := t.cache.Publish(cache.UpdateFile, func(path string) (string, error) {
		return render.Update(plan, args.command.Goals, path)
	})
	if err != nil {
		return refuseOrLeave(err)
	}
	debugf(args.env, "remaking makefiles through %s", update)
	command := args.withoutOptions(argparse.File, argparse.TempStdin, argparse.PrintDataBase, argparse.Touch, argparse.JustPrint).command
	command.Goals = []string{render.UpdateGoal}
	flags := []string{"-q"}
	for _, name := range slices.Concat([]string{update}, where.makefiles, []string{rules}) {
		flags = append(flags, "-f", name)
	}
	status, err := t.real.Run("", append(flags, command.Args()...), env)
	if err != nil {
		return err
	}
	if status != 0 {
		return makeEnded(status)
	}
	t.reader.Forget()
	if t.stdin != nil {
		_, err = t.stdin.Seek(0, io.SeekStart)
	}
	return err
}
