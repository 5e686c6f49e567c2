package reader

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"autorecurse/core/internal/plan/maketext"
	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/run/callback"
	"autorecurse/core/internal/run/realmake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
)

// MaxDatabase is the most that make may print for one folder, in bytes.
const MaxDatabase = 256 << 20

// ReadingVariable is set while make reads for the shim. A make that $(shell)
// starts then goes straight to the real make.
const ReadingVariable = "AUTORECURSE_READING"

const environmentMark = "autorecurse-environment"

// PrintEnvironment is the helper task that shows the reader a recipe's environment.
func PrintEnvironment(w io.Writer) {
	words := []string{"\n" + environmentMark}
	for _, entry := range os.Environ() {
		words = append(words, maketext.Word(entry))
	}
	fmt.Fprintln(w, strings.Join(words, " "))
}

func parseEnvironment(preamble string) (env environ.List, ok bool) {
	_, rest, ok := strings.Cut(preamble, "\n"+environmentMark+" ")
	line, _, _ := strings.Cut(rest, "\n")
	for word := range strings.FieldsSeq(line) {
		env = append(env, maketext.ParseWord(word))
	}
	return env, ok
}

// probeFiles go before and after the user's makefiles. Make sets out to remake
// one of them before any other makefile (which one depends on the release),
// meets $(error), prints its database and stops.
type probeFiles struct {
	once        sync.Once
	first, last string
	err         error
}

func (r *Reader) probeFiles(nested bool) *probeFiles {
	p := &r.probes[0]
	if nested {
		p = &r.probes[1]
	}
	p.once.Do(func() {
		p.first, p.err = r.Cache.Publish(cache.ProbeFile, func(path string) (string, error) {
			var f maketext.File
			f.Unlist(path)
			return f.String(), f.Err
		})
		if p.err == nil {
			p.last, p.err = r.Cache.Publish(cache.ProbeFile, func(path string) (string, error) { return lastProbe(p.first, path, !nested) })
		}
	})
	return p
}

func lastProbe(first, last string, recordEnvironment bool) (string, error) {
	const stop, record = database.Prefix + "stop", database.Prefix + "environment"
	var f maketext.File
	f.Unlist(last)
	f.Line("autorecurse.goal := $(.DEFAULT_GOAL)")
	f.Line("%s: autorecurse.mark = 1", database.PatternMark)
	f.Line(".NOTPARALLEL:")
	f.Line(".PHONY: %s %s", stop, record)
	f.Exempt(stop, record)
	f.Line("%s : %s ;", f.Target(first), stop)
	f.Line("%s : %s ;", f.Target(last), stop)
	if recordEnvironment {
		f.Line("autorecurse.self := %s", maketext.Command(realmake.Self()))
		if runtime.GOOS != "windows" {
			f.Line("%s: override SHELL := /bin/sh", record)
			f.Line("%s: override .SHELLFLAGS := -c", record)
		}
		f.Line("%s: ; -@$(autorecurse.self) %s", record, callback.Environment)
	}
	f.Line("%s: %s ; $(info )$(info %s)$(error read)", stop, record, database.StartMark)
	f.Line(".DEFAULT_GOAL := $(autorecurse.goal)")
	return f.String(), f.Err
}

// probe has the real make read the makefiles.
func (r *Reader) probe(q Request) *Folder {
	values, seen := q.Setting.values(), observe.New()
	texts := map[string]string{}
	for _, name := range q.Makefiles {
		texts[name], _ = seen.Read(q.path(name))
	}
	seen.StandInFrom(time.Now())
	out, err := r.capture(q, values)
	parsed, parseErr := database.Parse(out.Stdout, r.Version, FileScope(seen, q.Dir))
	read := &Folder{}
	if err == nil && parseErr != nil && out.Stderr == "" {
		err = parseErr
	}
	switch {
	case err != nil:
		read.Problem, read.Detail = GivenUp, err.Error()
	case !parsed.Complete || parseErr != nil:
		read.Problem, read.Detail = Broken, lastLine(out.Stderr)
	}
	if recorded, ok := parseEnvironment(parsed.Preamble); ok && !q.Setting.nested {
		down, exports := values.passedDown(recorded)
		read.down, read.Exports = &down, exports
	}
	(&inspection{q, values, parsed, seen, texts}).fill(read)
	if read.Problem == GivenUp {
		read.Opaque = "more time or space than allowed"
	}
	return read
}

func (r *Reader) capture(q Request, values invocation) (realmake.Output, error) {
	files := r.probeFiles(q.Setting.nested)
	if files.err != nil {
		return realmake.Output{}, files.err
	}
	args := []string{"-p", "--debug=v", "--no-print-directory", "-f", files.first}
	for _, name := range q.Makefiles {
		args = append(args, "-f", name)
	}
	values.command.Goals = slices.DeleteFunc(slices.Clone(q.Goals), func(goal string) bool { return strings.Contains(goal, "=") })
	args = append(append(args, "-f", files.last), values.command.Args()...)
	env := values.env.With("LC_ALL", "C").With(ReadingVariable, "1")
	if q.Setting.nested {
		env = env.With("MAKELEVEL", strconv.Itoa(env.MakeLevel()+1)).With("PWD", q.Dir).Without("MAKE_RESTARTS")
	}
	ctx, cancel := context.WithTimeout(r.Context, r.Timeout)
	defer cancel()
	out, err := r.Make.Capture(ctx, q.Dir, args, env, MaxDatabase)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		err = fmt.Errorf("make took over %v to read it; raise AUTORECURSE_TIMEOUT", r.Timeout)
	case errors.Is(err, realmake.ErrTooLarge):
		err = fmt.Errorf("its database is over %d MiB; split it among folders", MaxDatabase>>20)
	}
	return out, err
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndexByte(text, '\n')+1:]
}
