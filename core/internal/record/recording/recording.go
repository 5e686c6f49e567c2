// Package recording runs a build under the tracer, and joins its record to the rules of each make that ran.
package recording

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/linker"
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

// Request says what to build.
type Request struct {
	// Args and Env are what make starts with.
	Args   []string
	Env    environ.List
	Stdout *os.File
	// Here is the folder that the user's names start from, and Root the highest whose files count.
	Here, Root string
	Cache      *cache.Cache
	// Link returns the graph of a make that has run, whose environment is as the user would have it.
	Link func(trace.Make) (linker.Result, error)
	// Warn hears of each make whose recipes cannot be judged.
	Warn func(error)
}

// Recording is a build that has run under the tracer.
type Recording struct {
	analysis.Build
	Here, Root string
	cacheDir   string
}

// Record builds as make would, and then reads the makefiles of each make that ran.
func Record(q Request) (*Recording, error) {
	hook, remove, err := publishHook(q.Cache)
	if err != nil {
		return nil, err
	}
	defer remove()
	r := &Recording{Here: q.Here, Root: q.Root, cacheDir: q.Cache.Dir()}
	env := q.Env.With("MAKEFILES", strings.TrimSpace(q.Env.Get("MAKEFILES")+" "+hook))
	r.Record, err = trace.Run(q.Root, q.Args, env, q.Stdout)
	if err != nil {
		return nil, err
	}
	if realmake.Signalled(r.Status) || len(r.Makes) == 0 {
		os.Exit(max(realmake.Die(r.Status), 1))
	}
	r.Exists = observe.IsFile
	r.readRules(q, hook)
	return r, nil
}

// publishHook returns the makefile that has each recipe tell the tracer its target.
func publishHook(store *cache.Cache) (path string, remove func(), err error) {
	path, err = store.Publish(cache.ProbeFile, trace.Hook)
	if err != nil || !strings.ContainsAny(path, " \t") {
		return path, func() {}, err
	}
	// MAKEFILES is a list of words.
	path = filepath.Join(os.TempDir(), fmt.Sprintf("autorecurse-%d-%x%s", os.Getpid(), time.Now().UnixNano(), cache.ProbeFile))
	text, _ := trace.Hook(path)
	return path, func() { _ = os.Remove(path) }, cache.WriteFile(path, []byte(text), 0o600)
}

func (r *Recording) readRules(q Request, hook string) {
	written := map[string]bool{}
	ran := make([]bool, len(r.Makes))
	for _, recipe := range r.Recipes {
		ran[recipe.Make] = true
		for _, use := range recipe.Uses {
			if use.How == trace.Wrote || use.How == trace.Added {
				written[r.Files[use.File]] = true
			}
		}
	}
	r.Rules = make([]analysis.Rules, len(r.Makes))
	for i, m := range r.Makes {
		isTyped := i == 0
		if !isTyped && !fspath.Within(r.Root, m.Dir) {
			continue
		}
		m.Env = withoutHook(m.Env, hook)
		linked, err := q.Link(m)
		if err != nil && ran[i] {
			q.Warn(fmt.Errorf("the recipes of a make in %s go unjudged: %w", m.Dir, err))
		}
		if err != nil {
			continue
		}
		command, _ := argparse.Parse(m.Args)
		about := declared.Make{Read: map[string]bool{}, Written: written, OrdersGoals: isTyped}
		about.Serial = !isTyped && slices.Contains(command.Values(argparse.Jobs), "1")
		for _, file := range m.Read {
			about.Read[r.Files[file]] = true
		}
		r.Rules[i] = declared.Rules(linked, about)
	}
}

func withoutHook(env environ.List, hook string) environ.List {
	makefiles := strings.TrimSpace(strings.Replace(env.Get("MAKEFILES"), hook, "", 1))
	env = env.Without(private.Recipe, private.Active, "MAKE_RESTARTS", "MAKEFILES")
	if makefiles == "" {
		return env
	}
	return env.With("MAKEFILES", makefiles)
}
