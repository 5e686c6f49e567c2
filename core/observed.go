package core

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/record/declared"
	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// observed is a build that has run under the tracer.
type observed struct {
	analysis.Build
	here, root string
	version    realmake.Version
	cacheDir   string
}

// observe builds as make would with the query's arguments, and then reads the makefiles of each make that ran.
func (q Query) observe(stdout *os.File) (*observed, error) {
	typed := q.call()
	t, _, where, err := open(typed, false)
	if err != nil {
		return nil, err
	}
	hook, err := t.cache.Publish(cache.ProbeFile, trace.Hook)
	if err == nil && strings.ContainsAny(hook, " \t") { // MAKEFILES is a list of words
		hook = filepath.Join(os.TempDir(), fmt.Sprintf("autorecurse-%d-%x%s", os.Getpid(), time.Now().UnixNano(), cache.ProbeFile))
		text, _ := trace.Hook(hook)
		defer os.Remove(hook)
		err = cache.WriteFile(hook, []byte(text), 0o600)
	}
	if err != nil {
		return nil, err
	}
	o := &observed{here: where.here, root: cmp.Or(project.Repository(where.root), where.root), version: t.reader.Version, cacheDir: t.cache.Dir()}
	if o.Record, err = trace.Run(o.root, q.Args, typed.env.With("MAKEFILES", strings.TrimSpace(typed.env.Get("MAKEFILES")+" "+hook)), stdout); err != nil {
		return nil, err
	}
	if realmake.Signalled(o.Status) || len(o.Makes) == 0 {
		os.Exit(max(realmake.Die(o.Status), 1))
	}
	o.Exists = observe.IsFile
	o.readRules(hook)
	return o, nil
}

func (o *observed) readRules(hook string) {
	written, ran := map[string]bool{}, make([]bool, len(o.Makes))
	for _, r := range o.Recipes {
		ran[r.Make] = true
		for _, use := range r.Uses {
			written[o.Files[use.File]] = written[o.Files[use.File]] || use.How == trace.Wrote || use.How == trace.Added
		}
	}
	o.Rules = make([]analysis.Rules, len(o.Makes))
	for i, m := range o.Makes {
		if !fspath.Within(o.root, m.Dir) && i > 0 {
			continue
		}
		about := declared.Make{Read: map[string]bool{}, Written: written, OrdersGoals: i == 0}
		for _, file := range m.Read {
			about.Read[o.Files[file]] = true
		}
		linked, err := linkAsRun(m, hook)
		if err != nil && ran[i] {
			complain(fmt.Errorf("the recipes of a make in %s go unjudged: %w", m.Dir, err), 0)
		} else if err == nil {
			command, _ := argparse.Parse(m.Args)
			about.Serial = i > 0 && slices.Contains(command.Values(argparse.Jobs), "1")
			o.Rules[i] = declared.Rules(linked, about)
		}
	}
}

// linkAsRun links the graph of a make that has run, with its arguments and its environment.
func linkAsRun(m trace.Make, hook string) (linker.Result, error) {
	env := environ.List(m.Env).Without(private.Recipe, private.Active, "MAKE_RESTARTS")
	if env = env.With("MAKEFILES", strings.TrimSpace(strings.Replace(env.Get("MAKEFILES"), hook, "", 1))); env.Get("MAKEFILES") == "" {
		env = env.Without("MAKEFILES")
	}
	command, _ := argparse.Parse(m.Args)
	isPlain := !m.ThroughShim || optedOut(env, withInherited(command, env))
	args := slices.DeleteFunc(append([]string{"-C", m.Dir}, m.Args...), func(arg string) bool { return strings.HasPrefix(arg, "AUTORECURSE=") })
	t, parsed, where, err := open(call{args: args, env: env.Without("AUTORECURSE")}, true)
	if err != nil {
		return linker.Result{}, err
	}
	defer t.release()
	t.reader.KeepsVariables = true
	request := t.linkRequest(parsed, where)
	request.Inspect, request.OwnIncludes, request.Alone = true, false, isPlain
	linked, err := t.link(request)
	if err == nil && linked.TopIsBroken {
		err = errors.New(linked.Readings[where.dir].Detail)
	}
	return linked, err
}
