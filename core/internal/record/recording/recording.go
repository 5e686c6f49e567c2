// Package recording runs a build under the tracer, and joins its record to the rules of each make that ran.
package recording

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
	"autorecurse/core/internal/sys/tracer"
)

// Request says what to build.
type Request struct {
	trace.Request
	// Here is the folder that the user's names start from.
	Here  string
	Cache *cache.Cache
	// Link returns the graph of a make that has run: as the shim sees it, or as plain make does.
	Link func(m trace.Make, asPlainMake bool) (linker.Result, error)
}

// Recording is a build that has run under the tracer. The environments of its makes are as the user would have them.
type Recording struct {
	analysis.Build
	// Graphs holds that of each make. One that could not be judged has none.
	Graphs     []linker.Result
	Here, Root string
	// Gaps says what could not be seen or judged.
	Gaps []string

	// folders holds those whose files count.
	folders  []string
	cacheDir string
}

// Record builds as make would, and then reads the makefiles of each make that ran. After a signal it ends the process.
func Record(q Request) (*Recording, error) {
	record, err := runWithHook(q)
	var interrupted tracer.Interrupted
	switch {
	case errors.As(err, &interrupted):
		os.Exit(realmake.Die(interrupted.Status))
	case err != nil:
		return nil, err
	case realmake.Signalled(record.Status) || len(record.Makes) == 0:
		os.Exit(max(realmake.Die(record.Status), 1))
	}
	r := &Recording{Here: q.Here, Root: q.Root, cacheDir: q.Cache.Dir(), folders: []string{q.Root}}
	r.Build = analysis.Build{Record: record, Exists: observe.Exists, IsFile: observe.IsFile}
	for _, blind := range record.Blind {
		r.addGap(blind)
	}
	r.readRules(q)
	r.attributeLaterUses()
	return r, nil
}

func (r *Recording) addGap(blind trace.Blind) {
	who := "a makefile's command"
	if blind.Recipe != trace.None {
		who = "the recipe for " + fspath.Rel(r.Here, pathOf(r.Recipes[blind.Recipe]))
	}
	r.Gaps = append(r.Gaps, fmt.Sprintf("not all that %s does can be seen, as %s", who, blind.Why))
}

func runWithHook(q Request) (*trace.Record, error) {
	hook, remove, err := publishHook(q.Cache)
	if err != nil {
		return nil, err
	}
	defer remove()
	q.Env = q.Env.With("MAKEFILES", strings.TrimSpace(q.Env.Get("MAKEFILES")+" "+hook))
	record, err := trace.Run(q.Request)
	if err != nil {
		return nil, err
	}
	for i := range record.Makes {
		record.Makes[i].Env = withoutHook(record.Makes[i].Env, hook)
	}
	return record, nil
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

func withoutHook(env environ.List, hook string) environ.List {
	makefiles := strings.TrimSpace(strings.Replace(env.Get("MAKEFILES"), hook, "", 1))
	env = env.Without(private.Recipe, private.Active, "MAKE_RESTARTS", "MAKEFILES")
	if makefiles == "" {
		return env
	}
	return env.With("MAKEFILES", makefiles)
}
