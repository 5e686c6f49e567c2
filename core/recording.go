package core

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/record/recording"
	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/rewrite/portable"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/realmake"
)

// This file builds under the tracer, and reads the makefiles again as each make had them.

func (q Query) record(stdout *os.File, seesTests bool) (*recording.Recording, realmake.Version, error) {
	typed := q.call()
	o, err := open(typed, false)
	if err != nil {
		return nil, 0, err
	}
	built, err := recording.Record(recording.Request{
		Request: trace.Request{
			Root:      cmp.Or(project.Repository(o.where.root), o.where.root),
			RealMake:  o.real.Path,
			SeesTests: seesTests,
			Args:      typed.args,
			Env:       typed.env,
			Stdout:    stdout,
		},
		Here:  o.where.here,
		Cache: o.cache,
		Link:  linkAsRun,
	})
	return built, o.reader.Version, err
}

// openAsRun opens a make that has run, with its arguments and its environment.
func openAsRun(m trace.Make) (opened, error) {
	args := slices.DeleteFunc(append([]string{"-C", m.Dir}, m.Args...), func(arg string) bool { return strings.HasPrefix(arg, "AUTORECURSE=") })
	env := environ.List(m.Env).Without("AUTORECURSE")
	inherited := argparse.ParseFlags(env.Get("MAKEFLAGS"))
	if optedOut(env, inherited) {
		inherited.Assignments = slices.DeleteFunc(inherited.Assignments, func(a argparse.Assignment) bool { return a.Name == "AUTORECURSE" })
		env = env.With("MAKEFLAGS", inherited.Flags())
	}
	o, err := open(call{args: args, env: env}, true)
	if err == nil {
		o.reader.KeepsVariables = true
	}
	return o, err
}

func linkAsRun(m trace.Make, asPlainMake bool) (linker.Result, error) {
	o, err := openAsRun(m)
	if err != nil {
		return linker.Result{}, err
	}
	defer o.release()
	command, _ := argparse.Parse(m.Args)
	purpose := linker.Goals
	if asPlainMake || optedOut(m.Env, withInherited(command, m.Env)) {
		purpose = linker.AsPlainMake
	}
	linked, err := o.linkFor(purpose, portable.View{})
	if err == nil && linked.TopIsBroken {
		err = errors.New(linked.Readings[o.where.dir].Detail)
	}
	return linked, err
}

// readAsRun reads a folder of a make's graph again, with more lines after its makefile.
func readAsRun(m trace.Make, g *graph.Graph, folder graph.FolderID, lines string) (read *reader.Folder, err error) {
	o, err := openAsRun(m)
	if err != nil {
		return nil, err
	}
	defer o.release()
	more, err := o.cache.PublishText(cache.DataFile, lines)
	if err != nil {
		return nil, err
	}
	err = o.working(func() error {
		request := exports.NewResolver(o.reader, o.linkRequest(o.args, o.where).Top, g.Settings).Request(g.Folders[folder].Reading)
		request.Makefiles = append(slices.Clip(request.Makefiles), more)
		request.Needed = true
		read = o.reader.Read(request)
		return nil
	})
	return read, err
}
