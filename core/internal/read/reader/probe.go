package reader

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"autorecurse/core/internal/plan/maketext"
	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/run/realmake"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

// MaxDatabase is the most that make may print for one folder, in bytes.
const MaxDatabase = 256 << 20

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

// Publish returns the path of a probe file, which many readings share.
func (r *Reader) Publish(render cache.Render) (string, error) {
	text, err := render("/")
	if path, known := r.published.Load(text); known && err == nil {
		return path.(string), nil
	}
	path, err := r.Cache.Publish(cache.ProbeFile, render)
	if err == nil {
		r.published.Store(text, path)
	}
	return path, err
}

// firstProbe goes before the user's makefiles.
func firstProbe(records bool) cache.Render {
	return func(path string) (string, error) {
		var f maketext.File
		if f.Unlist(path); records {
			f.Line("%s", shellcall.Hook(private.Recorder))
		}
		return f.String(), f.Err
	}
}

const stopTarget, recordTarget = database.Prefix + "stop", database.Prefix + "environment"

// lastProbe goes after the user's makefiles. Make sets out to remake one of the
// two probes before any other makefile (which one depends on the release),
// meets $(error), prints its database and stops.
func (r *Reader) lastProbe(first string, q Request, scopes []string, records bool) cache.Render {
	return func(last string) (string, error) {
		const stop = "$(info )$(info " + database.StartMark + ")$(error read)"
		var f maketext.File
		f.Unlist(last)
		f.Line("autorecurse.goal := $(.DEFAULT_GOAL)")
		f.Line("%s: autorecurse.mark = 1", database.PatternMark)
		f.Line(".NOTPARALLEL:\n.PHONY: %s %s", stopTarget, recordTarget)
		f.Exempt(stopTarget, recordTarget)
		f.Line("%s : %s ;\n%s : %[2]s ;", f.Target(first), stopTarget, f.Target(last))
		if r.Version >= realmake.V404 { // it starts with what MAKEFILES or --eval had it read before the first probe
			f.Line("override IFS = $(if $(filter-out %s,$@),%s)", recordTarget, stop)
		}
		next := recordTarget
		for i, scope := range slices.Backward(scopes) {
			name := fmt.Sprintf("%sscope-%d", database.Prefix, i)
			f.Line(".PHONY: %s\n%[1]s: %s\n%s", name, next, strings.ReplaceAll(scope, scopeTarget, name))
			f.Exempt(name)
			next = name
		}
		if q.Exports {
			recordEnvironment(&f, records)
		}
		f.Line("%s: %s ; %s", stopTarget, next, stop)
		f.Line(".DEFAULT_GOAL := $(autorecurse.goal)")
		return f.String(), f.Err
	}
}

func recordEnvironment(f *maketext.File, records bool) {
	f.Line("autorecurse.self := %s", maketext.Command(realmake.Self()))
	if runtime.GOOS != "windows" {
		f.Line("%s: override SHELL := /bin/sh", recordTarget)
		flags := "-c"
		if records { // a shell would alter the environment, but an exported value that make expands next may have a command to record
			flags = "$(if $(autorecurse.started)," + shellcall.Flags(private.Recorder) + ",$(eval autorecurse.started := 1)-c)"
		}
		f.Line("autorecurse.started :=\n%s: override .SHELLFLAGS = %s", recordTarget, flags)
	}
	f.Line("%s: ; -@$(autorecurse.self) %s", recordTarget, private.Environment)
}

// probe has the real make read the makefiles. Old is an earlier reading, or nil.
func (r *Reader) probe(q Request, scopes []string, old *Folder) *Folder {
	read, spoilt := r.probeOnce(q, scopes, old, r.canRecord() && (old == nil || old.Recordable))
	if spoilt {
		read, _ = r.probeOnce(q, scopes, old, false)
	}
	return read
}

// probeOnce says that the reading is spoilt if the recorder may have changed a command's answer.
func (r *Reader) probeOnce(q Request, scopes []string, old *Folder, records bool) (read *Folder, spoilt bool) {
	in := &inspection{Request: q, reader: r, values: q.Setting.values(), seen: observe.New(), texts: map[string]string{}}
	for _, name := range q.Makefiles {
		in.texts[name], _ = in.seen.Read(q.path(name))
		records = records && !strings.Contains(in.texts[name], ".SHELLFLAGS")
	}
	var expected []observe.Input
	if old != nil && old.Acts() {
		expected = old.Inputs
	}
	known := len(r.answers.Known(q.Setting.environment(), q.Dir, r.repository(q.Dir)))
	in.seen.StandIn(expected)
	makefileText := in.texts[q.Makefiles[0]]
	if records && old == nil {
		in.predicted = r.predictSearches(makefileText, q.Dir)
	}
	out, err := r.capture(in.Request, scopes, records)
	in.records, out.Stderr = shellcall.CutRecords(out.Stderr)

	var parseErr error
	in.database, parseErr = database.Parse(out.Stdout, r.Version, FileScope(in.seen, q.Dir))
	read, in.recorded = &Folder{}, records && !strings.Contains(in.database.Preamble, shellcall.UnrecordedMark)
	if err == nil && parseErr != nil && out.Stderr == "" {
		err = parseErr
	}
	switch {
	case err != nil:
		read.Problem, read.Detail = GivenUp, err.Error()
	case !in.database.Complete || parseErr != nil:
		read.Problem, read.Detail = Broken, lastLine(out.Stderr)
	}
	if recorded, ok := parseEnvironment(in.database.Preamble); ok {
		down, exports := in.values.passedDown(recorded, in.database.Variables, q.Setting.nested)
		read.down, read.Exports = &down, exports
	}
	text := in.fill(read)
	if read.Problem == GivenUp {
		read.Opaque = rules.Construct{What: "more time or space than allowed"}
	}
	ranUnderOtherFlags := text.OwnShellFlags && (len(text.Commands) > 0 || q.Exports)
	gotOthersAnswers := !read.Recordable && len(in.records) > 0 && known > 0
	mayHaveMissedFiles := in.tookPrediction() && read.Acts()
	r.noteSearches(makefileText, read, in.records)
	return read, records && read.Problem != GivenUp && (ranUnderOtherFlags || gotOthersAnswers || mayHaveMissedFiles)
}

func (r *Reader) capture(q Request, scopes []string, records bool) (realmake.Output, error) {
	first, err := r.Publish(firstProbe(records))
	if err != nil {
		return realmake.Output{}, err
	}
	last, err := r.Publish(r.lastProbe(first, q, scopes, records))
	if err != nil {
		return realmake.Output{}, err
	}
	args := []string{"-p", "--debug=v", "-f", first}
	for _, name := range append(slices.Clip(q.Makefiles), last) {
		args = append(args, "-f", name)
	}
	for name := range strings.FieldsSeq(q.Setting.values().env.Get("MAKEFILES")) {
		args = append(args, "-o", name)
	}
	return r.Capture(q, args, records)
}

// Capture runs make with args in the request's folder, under its setting and for its goals.
func (r *Reader) Capture(q Request, args []string, records bool) (realmake.Output, error) {
	command, env := q.Setting.Invocation(q.Dir)
	command.Goals = slices.DeleteFunc(slices.Clone(q.Goals), func(goal string) bool { return strings.Contains(goal, "=") })
	if records {
		env = r.withRecorder(q, env)
	}
	ctx := r.Context
	if !q.Needed {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, r.Timeout)
		defer cancel()
	}
	out, err := r.Make.Capture(ctx, q.Dir, slices.Concat([]string{"--no-print-directory"}, args, command.Args()), env, MaxDatabase)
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
