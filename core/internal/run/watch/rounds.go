package watch

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"autorecurse/argparse"
	"autorecurse/core/internal/run/outcome"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/realmake"
)

// Project is what a look at the makefiles shows of the goals. A part is a goal, or a target that a goal gathers, by its name from the top.
type Project interface {
	// Subject is incomplete if a makefile cannot be read, and so hides what it needs.
	Subject() (s Subject, isComplete bool)
	// AssumeNew returns the options that tell make that files are new.
	AssumeNew(files []string) []string
	// PartsFor returns the parts that files reach, with some others. It returns none for all.
	PartsFor(files, others []string) []string
	// Summarize says what has become of some parts, or of all, and returns those that have not passed.
	Summarize(parts []string, o outcome.Outcome) (lines, unfinished []string)
}

// Request says what to watch, and how.
type Request struct {
	// Args are make's.
	Args []string
	// Restart has a save end a running build. Affected builds only the parts that a save reaches.
	Restart, Affected bool
	Look              func() (Project, error)
	// Here is the folder that the user's names start from.
	Here  string
	Cache *cache.Cache
	Log   io.Writer
}

type rounds struct {
	Request
	ctx     context.Context
	project Project
	subject Subject
	watcher *Watcher
	// last is the latest build.
	last *realmake.Detached
	// assumedNew holds make's options for the saves that it would not see by their times.
	assumedNew []string
	// unfinished holds the parts that have not passed. NeedsAll says that they are not known.
	unfinished []string
	needsAll   bool
}

// Rounds builds, and again after each change of what the goals depend on. It returns only with an error.
func Rounds(q Request) error {
	project, err := q.Look()
	if err != nil {
		return err
	}
	ctx, finish := realmake.UntilSignal()
	defer finish()
	r := &rounds{Request: q, ctx: ctx, project: project}
	r.subject, _ = project.Subject()
	r.watcher = New(r.subject, q.Restart, func(err error) { r.say(err.Error()) })
	defer r.watcher.Close()
	defer r.stopLast()

	var changed []string
	for ctx.Err() == nil {
		saved, err := r.round(changed)
		if err != nil {
			return err
		}
		debug.FreeOSMemory()
		changed = slices.Concat(saved, r.watcher.Wait(ctx, len(saved) > 0))
		changed = slices.Compact(slices.Sorted(slices.Values(changed)))
	}
	return nil
}

func (r *rounds) say(lines ...string) {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString("autorecurse: " + line + "\n")
	}
	fmt.Fprint(r.Log, text.String())
}

// stopLast ends what the last build has left running, such as a server in the background.
func (r *rounds) stopLast() {
	if r.Restart && r.last != nil {
		r.last.Stop()
	}
}

// round builds once for some changed files, or none at first. It returns those that were saved meanwhile.
func (r *rounds) round(changed []string) (saved []string, err error) {
	parts := r.partsFor(changed)
	r.stopLast()
	build, err := outcome.Prepare(r.Cache, os.Environ())
	if err != nil {
		return nil, err
	}
	start := time.Now()
	r.last, err = realmake.StartShim(r.ctx, r.argsFor(parts), build.Env, build.Tap)
	if err != nil {
		return nil, err
	}
	stoppedFor := r.attend(start)
	ended := build.Finish(r.last.Status())
	took := time.Since(start)
	if r.ctx.Err() != nil {
		return nil, nil
	}

	r.lookAgain()
	saves := r.watcher.AfterBuild(r.subject, start)
	result, summary := r.conclude(parts, ended, len(stoppedFor) > 0)
	r.assumedNew = append(r.assumedNew, r.project.AssumeNew(saves.Overtaken)...)
	lines := []string{fmt.Sprintf("%s: %s in %.1f s", r.describe(changed), result, took.Seconds())}
	for _, file := range saves.GivenUp {
		lines = append(lines, r.spell(file)+" changes during every build, so it counts as an output; have git ignore it, or give it a rule")
	}
	r.say(append(lines, summary...)...)
	return slices.Concat(stoppedFor, saves.Files), nil
}

// partsFor returns what to build, or none for all the goals.
func (r *rounds) partsFor(changed []string) []string {
	if !r.Affected || len(changed) == 0 || r.needsAll {
		return nil
	}
	if !r.lookAgain() { // the save may have changed the rules
		return nil
	}
	return r.project.PartsFor(changed, r.unfinished)
}

func (r *rounds) argsFor(parts []string) []string {
	args := r.Args
	if len(parts) > 0 {
		command, _ := argparse.Parse(args)
		command.Goals = parts
		args = command.Args()
	}
	return slices.Concat([]string{"gnumake"}, r.assumedNew, args)
}

// attend waits for the end of the build. It returns the saves for which it has stopped that.
func (r *rounds) attend(start time.Time) (stoppedFor []string) {
	var saved []string
	needsLook := false
	isFound := r.watcher.Until(r.ctx, r.last.Done, func() bool {
		hasChanged := r.watcher.Refresh()
		// A server never ends, so what its build has added to the graph must be found while it runs.
		looks := r.Restart && needsLook && !hasChanged
		needsLook = hasChanged
		if looks {
			r.lookAgain()
			r.watcher.Follow(r.subject)
		}
		if hasChanged || looks {
			saved = r.watcher.SavedSince(start, looks)
		}
		return len(saved) > 0
	})
	switch {
	case !isFound:
		return nil
	case !r.Restart:
		r.say(r.describe(saved) + ", and waits for the running build to end; --restart would end it")
		r.watcher.Until(r.ctx, r.last.Done, func() bool { return false })
		return nil
	}
	r.last.Stop()
	return saved
}

func (r *rounds) conclude(parts []string, ended outcome.Outcome, wasStopped bool) (result string, summary []string) {
	if wasStopped {
		r.unfinished = parts
		r.needsAll = len(parts) == 0
		return "stopped for a save", nil
	}
	summary, r.unfinished = r.project.Summarize(parts, ended)
	r.needsAll = ended.Status != 0 && len(r.unfinished) == 0
	if ended.Status != 0 {
		return fmt.Sprintf("failed with status %d", ended.Status), summary
	}
	r.assumedNew = nil
	return "done", summary
}

// lookAgain keeps what was known before where the makefiles cannot tell now.
func (r *rounds) lookAgain() (isComplete bool) {
	next, err := r.Look()
	if err != nil {
		return false
	}
	subject, isComplete := next.Subject()
	if !isComplete {
		subject.Add(r.subject)
	}
	r.project = next
	r.subject = subject
	return isComplete
}

func (r *rounds) spell(file string) string { return fspath.Printable(fspath.Rel(r.Here, file)) }

func (r *rounds) describe(changed []string) string {
	switch len(changed) {
	case 0:
		return "first build"
	case 1:
		return r.spell(changed[0]) + " changed"
	}
	return fmt.Sprintf("%s and %d more changed", r.spell(changed[0]), len(changed)-1)
}
