package core

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"

	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/fragments"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// Query is a question about a project. Answering runs no recipe.
type Query struct {
	// Args are arguments as make takes them: -C, -f and variables.
	Args []string
}

// The answers.
type (
	Target      = report.Target
	Explanation = report.Explanation
	Picture     = report.Picture
)

// inspection is the graph that a build with the same arguments would use.
type inspection struct {
	report.View
	*tools
	where  location
	pathOf func(dir, name string) string
	linked linker.Result
	// everything says that every target of every folder was linked.
	everything bool
}

// open goes through a build's first stages, up to the request for the linker.
func (q Query) open(goals ...string) (t *tools, args arguments, where location, err error) {
	return open(Query{slices.Concat(q.Args, []string{"--"}, goals)}.call(), false)
}

// call returns the query as a call of make. A question is answered even where the shim is turned off.
func (q Query) call() call {
	return call{args: q.Args, env: environ.List(os.Environ()).Without("AUTORECURSE")}
}

// open does so for any call. Unless it is asBuilt, a question from a recipe is about the whole project too.
func open(typed call, asBuilt bool) (t *tools, args arguments, where location, err error) {
	real, _, err := realmake.Find("make", nil, environ.List(os.Environ()).Without(private.Trail))
	if err != nil {
		return nil, args, where, err
	}
	if args, err = parseArguments(typed); err == nil {
		args.called = args.called && asBuilt
		args, where, err = locate(args)
		err = cmp.Or(args.misspelled, err)
	}
	if errors.As(err, &leaveToMake{}) {
		err = fmt.Errorf("%w; run this in a folder with a makefile, or name one with -C", err)
	}
	if err == nil {
		t, err = openTools(real, args)
	}
	if err != nil {
		return nil, args, where, err
	}
	if project.Ignored(where.dir) {
		where.root, args.called = where.dir, true
	}
	args, where, err = t.supplyMakefile(args, where)
	return t, args, where, err
}

// inspect links the goals, or without any, every target of the project.
func (q Query) inspect(goals ...string) (*inspection, error) {
	t, args, where, err := q.open(goals...)
	if err != nil {
		return nil, err
	}
	return t.inspect(args, where, len(goals) == 0, nil)
}

func (t *tools) inspect(args arguments, where location, everything bool, edit linker.Edit) (*inspection, error) {
	request := t.linkRequest(args, where)
	if request.Inspect, request.OwnIncludes, request.Everything, request.Edit = true, false, everything, edit; everything {
		request.Top.Goals = nil
	}
	result, err := t.link(request)
	if err != nil {
		return nil, err
	}
	verdict := judge{result.Graph, observe.StatAll(result.Files), judgeOptions(result.Graph, args, where)}.from(result.Goals)
	view := report.View{Verdict: verdict, Here: where.here, Root: where.root, SourceOf: sourceOf}
	return &inspection{view, t, where, where.pathFinder(args), result, request.Everything}, nil
}

// sourceOf returns the file that the user wrote for a target: its folder's makefile, or the nearest fragment.
func sourceOf(folder *graph.Folder, target string) string {
	if !cache.FragmentFile.Is(folder.Makefile) {
		return folder.Source
	}
	return fragments.Nearest(folder.Source, fspath.Parent(target))
}

// inspectTop is inspect for answers that need the top makefile.
func (q Query) inspectTop(goals ...string) (*inspection, error) {
	in, err := q.inspect(goals...)
	if err != nil {
		return nil, err
	}
	return in, in.topProblem()
}

func (in *inspection) topProblem() error {
	if top := in.linked.Readings[in.where.dir]; top.Problem != reader.NoProblem {
		return fmt.Errorf("cannot read %s: %s", in.where.source, top.Detail)
	}
	return nil
}

// inspectSound also warns of other makefiles that are unreadable.
func (q Query) inspectSound(goals ...string) (*inspection, error) {
	in, err := q.inspectTop(goals...)
	if err == nil {
		warn(in.unreadable())
	}
	return in, err
}

func (in *inspection) unreadable() (warnings []string) {
	for _, dir := range slices.Sorted(maps.Keys(in.linked.Readings)) {
		needed := slices.ContainsFunc(in.Folders, func(f graph.Folder) bool { return f.Dir == dir })
		if read := in.linked.Readings[dir]; read.Problem != reader.NoProblem && (needed || in.everything) {
			warnings = append(warnings, fmt.Sprintf("cannot read %s, so the answer is incomplete: %s", fspath.Child(dir, project.Makefile(dir)), read.Detail))
		}
	}
	return warnings
}

func warn(warnings []string) {
	for _, warning := range warnings {
		complain(errors.New(warning), 0)
	}
}

// Targets lists every target of the project.
func (q Query) Targets() ([]Target, error) {
	in, err := q.inspectSound()
	if err != nil {
		return nil, err
	}
	described := map[graph.FolderID]map[string]string{}
	return in.Targets(func(id graph.NodeID) string {
		node := &in.Nodes[id]
		if described[node.Folder] == nil {
			described[node.Folder] = in.descriptions(in.Folders[node.Folder].Dir)
		}
		return described[node.Folder][node.Name]
	}), nil
}

func (in *inspection) descriptions(dir string) map[string]string {
	all := map[string]string{}
	for _, makefile := range in.linked.Readings[dir].Makefiles {
		if text, _ := os.ReadFile(fspath.Join(dir, makefile.Name)); bytes.Contains(text, []byte("## ")) {
			maps.Copy(all, scan.Descriptions(string(text), path.Dir(in.cache.WithPublishedNames(makefile.Name))))
		}
	}
	return all
}

// known refuses a goal that is neither a file nor a target.
func (in *inspection) known() error {
	for _, goal := range in.Goals {
		if node := &in.Nodes[goal.To]; !node.Is(graph.Recipe|graph.Declared) && in.Stats[node.File].Modified == observe.Missing {
			return fmt.Errorf("%s is no file, and no makefile has a rule for it; `autorecurse targets` lists the targets", fspath.Rel(in.Here, in.Path(goal.To)))
		}
	}
	return nil
}

// Why explains what make would do for a target.
func (q Query) Why(target string) (Explanation, error) {
	in, err := q.inspectSound(target)
	if err == nil {
		err = in.known()
	}
	if err != nil {
		return Explanation{}, err
	}
	goal := in.Goals[0].To
	explanation := in.Why(goal)
	if !explanation.Stale && explanation.Makefile == "" {
		explanation.Unknown = true
	}
	return explanation, nil
}

// Graph returns what the targets reach, or without any, the whole project.
func (q Query) Graph(targets []string) (Picture, error) {
	in, err := q.inspectSound(targets...)
	if err == nil && len(targets) > 0 {
		err = in.known()
	}
	if err != nil {
		return Picture{}, err
	}
	return in.Picture(), nil
}
