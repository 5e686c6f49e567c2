package reader

import (
	"cmp"
	"runtime"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/locate/marker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/scan"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/run/realmake"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
)

func (r *Reader) canRecord() bool { return r.Version >= realmake.V382 && runtime.GOOS != "windows" }

// repository returns the root of the checkout around dir, or "".
func (r *Reader) repository(dir string) string {
	root, known := r.repositories.Load(dir)
	switch parent := fspath.Parent(dir); {
	case known:
		return root.(string)
	case project.IsRepository(dir):
		root = dir
	case parent == dir:
		root = ""
	default:
		root = r.repository(parent)
	}
	r.repositories.Store(dir, root)
	return root.(string)
}

// withRecorder has a make in the request's folder record its commands, and skip those that this run has answers for.
func (r *Reader) withRecorder(q Request, env environ.List) environ.List {
	known := r.answers.Known(q.Setting.environment(), q.Dir, r.repository(q.Dir))
	return env.With(private.Recorder, shellcall.Script(append(known, q.predicted...)))
}

// ChangedCall returns the first of a reading's commands that answers differently now, or nil.
func (r *Reader) ChangedCall(q Request, calls []shellcall.Call) *shellcall.Call {
	for i, call := range calls {
		if q.Setting.exportsLeaveAlone(call) { // their values would cost a reading
			if asked, answer := r.ask(Request{Dir: q.Dir, Setting: q.Setting.typed}, call); answer.Sum() == call.Answer {
				r.answers.Remember(asked, q.Setting.environment(), answer)
				continue
			}
		}
		if _, answer := r.ask(q, call); answer.Sum() != call.Answer {
			return &calls[i]
		}
	}
	return nil
}

// ask returns a stored call as it runs, and its answer in this run.
func (r *Reader) ask(q Request, call shellcall.Call) (shellcall.Call, shellcall.Answer) {
	call.Text = q.Setting.unmask(call.Text)
	return call, r.answers.Ask(r.Context, call, q.Setting.environment(), q.Dir, func() environ.List { return r.commandEnv(q) })
}

// exportsLeaveAlone reports whether a call is a known command that nothing exported on the way here can steer.
func (s *Setting) exportsLeaveAlone(call shellcall.Call) bool {
	return s.typed != nil && call.Reach != shellcall.Folder && !slices.ContainsFunc(s.exported(), func(name string) bool {
		return name != "PWD" && steersKnownCommand(name) || strings.Contains(call.Text, maskStart+name+maskEnd)
	})
}

// TimeCall runs one of a reading's commands, and returns it with the time that it takes.
func (r *Reader) TimeCall(q Request, call shellcall.Call) (command string, took time.Duration) {
	command, call.Text = strings.NewReplacer(maskStart, "$(", maskEnd, ")").Replace(call.Text), q.Setting.unmask(call.Text)
	env, start := r.commandEnv(q), time.Now()
	shellcall.Run(r.Context, call, q.Dir, env)
	return command, time.Since(start)
}

// commandEnv is the environment that make gives to $(shell). From 4.4 on it holds the command line's variables.
func (r *Reader) commandEnv(q Request) environ.List {
	command, env := q.Setting.Invocation(q.Dir)
	if r.Version >= realmake.V404 {
		env = withAssignments(env, command.Assignments)
	}
	return env
}

// Stored commands have these around a variable's name in place of its value, which may be a secret.
const maskStart, maskEnd = "\x00", "\x01"

func (s *Setting) mask(text string, seen Seen) string {
	const shortestSecret = 4
	var pairs []string
	entries := slices.SortedFunc(slices.Values(s.values().all()), func(a, b string) int { return cmp.Compare(len(b)-len(environ.Name(b)), len(a)-len(environ.Name(a))) })
	for _, entry := range entries {
		name, value, _ := strings.Cut(entry, "=")
		if len(value) >= shortestSecret && s.Has(name) && strings.Contains(text, value) && seen.Covers(name) {
			pairs = append(pairs, value, maskStart+name+maskEnd)
		}
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

func (s *Setting) unmask(text string) string {
	before, rest, masked := strings.Cut(text, maskStart)
	if !masked {
		return text
	}
	name, after, _ := strings.Cut(rest, maskEnd)
	return before + s.values().all().Get(name) + s.unmask(after)
}

// commandVariables can change what a known command answers.
var commandVariables = []string{"PATH", "PWD", "LANG", "LC_ALL", "LC_COLLATE", "LC_CTYPE", "HOME", "COMPILER_PATH", "LIBRARY_PATH"}

func steersKnownCommand(name string) bool {
	hasPrefix := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
	return slices.Contains(commandVariables, name) || slices.ContainsFunc([]string{"PKG_CONFIG", "GIT_", "GCC_", "OMP_"}, hasPrefix)
}

// addCalls keeps the recorded commands that must be checked, and watches the files of the others.
func (in *inspection) addCalls(read *Folder, text *scan.Influences) {
	unknown := false
	for i, record := range in.records {
		if earlier := slices.IndexFunc(in.records, func(other shellcall.Record) bool { return other.Text == record.Text }); earlier < i {
			if in.records[earlier] != record {
				read.Opaque = rules.Construct{What: "a command that answers differently each time", Position: positionOf(record.Text, text.Commands)}
			}
			continue
		}
		call := shellcall.Call{Shell: record.Shell, Text: record.Text, Answer: record.Sum(), Position: positionOf(record.Text, text.Commands)}
		if call.Reach = shellcall.Classify(record.Text, in.Dir, in.seen); call.Reach != shellcall.Files && in.searchesHere() {
			call.Reach = shellcall.Folder
		}
		switch call.Reach {
		case shellcall.Folder:
			call.Within, unknown = in.Dir, true
		case shellcall.Repository:
			call.Within = in.watchRepository()
		}
		if call.Reach != shellcall.Files {
			read.Calls, in.answers = append(read.Calls, call), append(in.answers, record.Answer)
		}
	}
	unknown = unknown || !in.recorded
	read.Recordable = !text.OwnShellFlags && (len(text.Commands) == 0 || !in.changesCommandEnv(text, unknown))
}

// searchesHere reports whether a search path has a relative entry, so that a program's answer depends on the folder.
func (in *inspection) searchesHere() bool {
	return slices.ContainsFunc([]string{"PATH", "PKG_CONFIG_PATH"}, func(name string) bool {
		return slices.ContainsFunc(strings.Split(in.values.env.Get(name), ":"), func(dir string) bool { return dir != "" && dir[0] != '/' })
	})
}

func (in *inspection) watchRepository() string {
	root := in.reader.repository(in.Dir)
	for dir := in.Dir; dir != fspath.Parent(dir) && dir != fspath.Parent(root); dir = fspath.Parent(dir) {
		in.seen.Exists(fspath.Child(dir, marker.Repositories[0]))
	}
	return root
}

// changesCommandEnv reports whether commands see variables that only reading the makefile gives. They do from 4.4 on.
func (in *inspection) changesCommandEnv(text *scan.Influences, anyVariable bool) bool {
	if in.reader.Version < realmake.V404 {
		return false
	}
	for name := range text.Written {
		exported := text.Exports.All || slices.Contains(text.Exports.Names, name) || in.Setting.Has(name)
		if exported && (anyVariable || steersKnownCommand(name)) {
			return true
		}
	}
	return anyVariable && slices.ContainsFunc(in.values.command.Assignments, isComputed)
}

// positionOf finds the line that a command most likely comes from: the one with most of its words.
func positionOf(command string, written []rules.Construct) (at rules.Position) {
	best := -1
	for _, candidate := range written {
		score := 0
		for word := range strings.FieldsSeq(candidate.What) {
			if word = word[strings.LastIndexByte(word, ')')+1:]; strings.Contains(command, word) {
				score += len(word)
			}
		}
		if score > best {
			best, at = score, candidate.Position
		}
	}
	return at
}
