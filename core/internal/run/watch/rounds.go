package watch

import (
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strconv"
	"time"

	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/realmake"
)

// Project is what a look at the makefiles shows of the goals.
type Project struct {
	Subject Subject
	// IsComplete is false if a makefile cannot be read, and so hides what it needs.
	IsComplete bool
	// Here is the folder that the user's names start from.
	Here string
	// AssumeNew returns the options that tell make that files are new.
	AssumeNew func(files []string) []string
}

// Rounds builds with make's arguments, and again after each change of what the goals depend on.
// It writes a line to log for each round, and returns only with an error.
func Rounds(args []string, look func() (Project, error), log io.Writer) error {
	project, err := look()
	if err != nil {
		return err
	}
	watcher, err := New(project.Subject)
	if err != nil {
		return err
	}
	defer watcher.Close()
	ctx, finish := realmake.UntilSignal()
	defer finish()
	// A file that was saved during a build may be older than what was made from it, so make is told that it is new.
	var assumedNew []string
	cause := "first build"
	for {
		start := time.Now()
		status, err := realmake.RunShim(ctx, slices.Concat([]string{"gnumake"}, assumedNew, args))
		if err != nil || ctx.Err() != nil {
			return err
		}
		result := fmt.Sprintf("failed with status %d", status)
		if status == 0 {
			result = "done"
			assumedNew = nil
		}
		fmt.Fprintf(log, "autorecurse: %s: %s in %.1f s\n", cause, result, time.Since(start).Seconds())

		project = lookAgain(look, project)
		changed, err := watcher.AfterBuild(project.Subject, start)
		assumedNew = append(assumedNew, project.AssumeNew(changed)...)
		debug.FreeOSMemory()
		if len(changed) == 0 && err == nil {
			changed, err = watcher.Wait(ctx)
		}
		if err != nil || ctx.Err() != nil {
			return err
		}
		cause = describe(changed, project.Here)
	}
}

// lookAgain keeps what was known before where the makefiles cannot tell now.
func lookAgain(look func() (Project, error), former Project) Project {
	next, err := look()
	if err != nil {
		return former
	}
	if !next.IsComplete {
		next.Subject.Add(former.Subject)
	}
	return next
}

func describe(changed []string, here string) string {
	quoted := strconv.Quote(fspath.Rel(here, changed[0]))
	first := quoted[1 : len(quoted)-1]
	if len(changed) > 1 {
		return fmt.Sprintf("%s and %d more changed", first, len(changed)-1)
	}
	return first + " changed"
}
