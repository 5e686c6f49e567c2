package reader

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"

	"autorecurse/core/internal/read/commands"
	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/invocation"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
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
	if path, known := r.published.Load(text); known && err == nil && observe.Exists(path.(string)) {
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
		invocation.Prologue(&f)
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
func (r *Reader) lastProbe(first string, q Request, scopes int, records bool) cache.Render {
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
		if r.Version >= realmake.V400 { // -O would hold back what the probe prints
			f.Line("$(eval $(filter override,$(origin MAKEFLAGS)) MAKEFLAGS += -Onone)")
		}
		next := recordTarget
		for i := scopes - 1; i >= 0; i-- {
			name := scopeName(i)
			f.Line(".PHONY: %s\n%[1]s: %s\n$(eval $(value %s%d))", name, next, private.Scopes, i)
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

// attempt says how to have make read a makefile.
type attempt struct {
	scopes []string
	// old is an earlier reading, or nil. StillHolds says that only its unknown commands keep it from holding.
	old        *Folder
	stillHolds bool
	// records has $(shell) go through the recorder, and traces has it observed.
	records, traces bool
	// refusal is the observation that has spoilt an attempt before this one.
	refusal *commands.Observation
}

// probe has the real make read the makefiles.
func (r *Reader) probe(q Request, a attempt) *Folder {
	start := time.Now()
	a.records = r.canRecord() && (a.old == nil || a.old.Recordable)
	a.traces = a.stillHolds && r.observes() && a.old.AwaitsTracer()
	read, isSpoilt := r.probeOnce(q, &a)
	if a.refusal != nil {
		a.traces = false
		read, isSpoilt = r.probeOnce(q, &a)
	}
	if isSpoilt {
		a.records = false
		a.traces = false
		read, _ = r.probeOnce(q, &a)
	}
	read.Took = time.Since(start)
	return read
}

// probeOnce says that the reading is spoilt if the recorder may have changed a command's answer, or a probe file was deleted.
func (r *Reader) probeOnce(q Request, a *attempt) (read *Folder, spoilt bool) {
	scopes, old, records := a.scopes, a.old, a.records
	in := &inspection{Request: q, reader: r, values: q.Setting.values(), seen: observe.New(), texts: map[string]string{}, observation: a.refusal}
	if a.stillHolds {
		in.earlier = old
	}
	look := Look{Options: []string{"-p", "--debug=v"}}
	for _, name := range q.Makefiles {
		in.texts[name], _ = in.seen.Read(q.path(name))
		outline := scan.NewOutline(in.texts[name], q.Setting.Value, func(name string) (string, bool) { return observe.Text(q.path(name)) })
		records, look.RunsCommands = records && !outline.OwnShellFlags, look.RunsCommands || outline.MayRunCommands()
	}
	var expected []observe.Input
	if old != nil && (old.Acts() || old.IsObserved) {
		expected = old.Inputs
	}
	known := len(r.answers.Known(q.Setting.environment(), r.repository(q.Dir)))
	in.seen.StandIn(expected)
	look.Records, in.recorded = records, records
	if a.traces {
		in.startObserving(&look)
	}
	out, err := r.capture(q, scopes, &look)
	if a.traces && err == nil {
		observation, rest := commands.Cut(out.Stderr)
		if observation.IsSpoilt {
			a.refusal = &observation
			return nil, false
		}
		in.observation = &observation
		out.Stderr = rest
	}
	in.records, out.Stderr = shellcall.CutRecords(out.Stderr)
	var parseErr error
	in.database, parseErr = database.Parse(out.Stdout, r.Version, FileScope(in.seen, q.Dir))
	read, in.missedCommand = &Folder{}, strings.Count(in.database.Preamble, shellcall.StartMark) > len(in.records)
	switch {
	case err != nil:
		read.Problem, read.Detail = GivenUp, err.Error()
	case realmake.Signalled(out.Status):
		read.Problem, read.Detail = GivenUp, "make was killed; run it again"
	case parseErr != nil && out.Stderr == "":
		read.Problem, read.Detail = GivenUp, parseErr.Error()
	case !in.database.Complete || parseErr != nil:
		read.Problem, read.Detail = Broken, lastLine(out.Stderr)
	}
	if recorded, ok := parseEnvironment(in.database.Preamble); ok {
		down, exports := in.values.passedDown(recorded, in.database.Variables, q.Setting.nested)
		read.down, read.Exports = &down, exports
	}
	text := in.fill(read)
	if read.Problem == GivenUp {
		read.UnknownInput = makefile.Construct{What: "more time or space than allowed"}
		return read, false
	}
	ranUnderOtherFlags := text.OwnShellFlags && (len(text.Commands) > 0 || q.Exports)
	gotOthersAnswers := !read.Recordable && len(in.records) > 0 && known > 0
	lostProbe := read.Problem == Broken && !observe.Exists(look.Last)
	return read, lostProbe || records && (ranUnderOtherFlags || gotOthersAnswers)
}

func (r *Reader) capture(q Request, scopes []string, look *Look) (out realmake.Output, err error) {
	if look.First, err = r.Publish(firstProbe(look.Records)); err != nil {
		return out, err
	}
	if look.Last, err = r.Publish(r.lastProbe(look.First, q, len(scopes), look.Records)); err != nil {
		return out, err
	}
	for name := range strings.FieldsSeq(q.Setting.values().env.Get("MAKEFILES")) {
		look.Options = append(look.Options, "-o", name)
	}
	for i, scope := range scopes { // values may be secret, so they go through no file
		look.Env = look.Env.With(private.Scopes+strconv.Itoa(i), strings.ReplaceAll(scope, scopeTarget, scopeName(i)))
	}
	return r.Capture(q, *look)
}

func scopeName(i int) string { return database.Prefix + "scope-" + strconv.Itoa(i) }

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndexByte(text, '\n')+1:]
}
