package reader

import (
	"cmp"
	"runtime"
	"slices"
	"strings"

	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

func (r *Reader) canRecord() bool { return r.Version >= realmake.V382 && runtime.GOOS != "windows" }

// repository returns the root of the checkout around dir, or "".
func (r *Reader) repository(dir string) string {
	root, known := r.repositories.Load(dir)
	if !known {
		root, _ = r.repositories.LoadOrStore(dir, project.Repository(dir))
	}
	return root.(string)
}

// withRecorder has a make in the request's folder record its commands. Unless they are traced, it skips those that this run has answers for.
func (r *Reader) withRecorder(q Request, env environ.List, isTraced bool) environ.List {
	var known []shellcall.Record
	if !isTraced {
		known = r.answers.Known(q.Setting.environment(), r.repository(q.Dir))
	}
	return env.With(private.Recorder, shellcall.Script(known))
}

// ChangedCall returns the first of a reading's commands that answers differently now, or nil.
func (r *Reader) ChangedCall(q Request, calls []shellcall.Call) *shellcall.Call {
	for i, call := range calls {
		if q.Setting.exportsLeaveAlone(call) { // their values would cost a reading
			if asked, answer := r.ask(Request{Dir: q.Dir, Setting: q.Setting.typed}, call); answer.Sum() == call.Answer {
				r.answers.Ask(asked, q.Setting.environment(), func() shellcall.Answer { return answer })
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
	return call, r.answers.Ask(call, q.Setting.environment(), func() shellcall.Answer { return shellcall.Run(r.Context, call, q.Dir, r.commandEnv(q)) })
}

// exportsLeaveAlone reports whether a call is one that nothing exported on the way here can steer.
func (s *Setting) exportsLeaveAlone(call shellcall.Call) bool {
	return s.typed != nil && call.Reach != shellcall.Folder && !slices.ContainsFunc(s.exported(), func(name string) bool {
		return name != "PWD" && steersKnownCommand(name) || strings.Contains(call.Text, maskStart+name+maskEnd)
	})
}

// commandEnv is the environment that make gives to $(shell). From 4.4 on it holds the command line's variables.
func (r *Reader) commandEnv(q Request) environ.List {
	command, env := q.Setting.Invocation()
	if r.Version >= realmake.V404 {
		env = withAssignments(env, command.Assignments)
	}
	return env
}

// Stored commands have these around a variable's name in place of its value, which may be a secret.
const maskStart, maskEnd = "\x00", "\x01"

const shortestSecret = 4

func (s *Setting) mask(text string, seen Seen) string {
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

// addCalls keeps the commands that can be checked, and watches the files of those that only look at files.
// Any other is an unknown input.
func (in *inspection) addCalls(read *Folder, text *scan.Influences) {
	unknown := func(command string) {
		if in.isStable(command) {
			return
		}
		written := writtenAs(command, text.Commands)
		read.UnknownInput = cmp.Or(read.UnknownInput, written)
		if !slices.Contains(read.Costly, written.Position) {
			read.Costly = append(read.Costly, written.Position)
		}
	}
	read.Recordable = !text.OwnShellFlags && (len(text.Commands) == 0 || !in.steersCommands(text))
	if in.missedCommand || len(text.Commands) > 0 && (!in.recorded || !read.Recordable) {
		for _, command := range text.Commands {
			unknown(command.What)
		}
		if in.missedCommand {
			read.UnknownInput = cmp.Or(read.UnknownInput, writtenAs("", text.Commands))
		}
		return
	}
	first := map[string]shellcall.Record{}
	for _, record := range in.records {
		if earlier, repeated := first[record.Text]; repeated {
			if earlier != record {
				unknown(record.Text)
			}
			continue
		}
		first[record.Text] = record
		call := shellcall.Call{Shell: record.Shell, Text: record.Text, Answer: record.Sum(), Reach: shellcall.Classify(record.Text, in.Dir, in.seen)}
		switch {
		case call.Reach == shellcall.Files:
			read.CommandsSeeFiles = true
			continue
		case call.Reach == shellcall.Unknown || in.mayHoldSecret(call.Text):
			unknown(record.Text)
			continue
		case in.searchesHere():
			call.Reach, call.Within = shellcall.Folder, in.Dir
		case call.Reach == shellcall.Repository:
			call.Within = in.watchRepository()
		}
		in.reader.answers.Ask(call, in.Setting.environment(), func() shellcall.Answer { return record.Answer })
		read.Calls = append(read.Calls, call)
		read.AnswersMayChange = read.AnswersMayChange || !call.IsFixed()
	}
}

// isStable reports whether the marker vouches for a command.
func (in *inspection) isStable(command string) bool {
	if in.reader.MarkedRoot == "" {
		return false
	}
	text, _ := in.seen.Read(fspath.Child(in.reader.MarkedRoot, marker.Project))
	return marker.Parse(text).IsStable(command)
}

// mayHoldSecret reports whether a command has a part of another's output. A value of the environment can be masked, but that cannot.
func (in *inspection) mayHoldSecret(command string) bool {
	return slices.ContainsFunc(in.records, func(earlier shellcall.Record) bool {
		output := strings.TrimSpace(earlier.Output)
		return len(output) >= shortestSecret && strings.Contains(command, output) && shellcall.Classify(earlier.Text, in.Dir, observe.New()) != shellcall.Build
	})
}

// searchesHere reports whether a search path has a relative entry, so that a program's answer depends on the folder.
func (in *inspection) searchesHere() bool {
	return slices.ContainsFunc(in.values.all(), func(entry string) bool {
		name, value, _ := strings.Cut(entry, "=")
		isPath := strings.HasSuffix(name, "PATH") || strings.HasSuffix(name, "DIR") || strings.HasSuffix(name, "PREFIX") || strings.HasSuffix(name, "TREE")
		return isPath && value != "" && steersKnownCommand(name) && slices.ContainsFunc(strings.Split(value, ":"), func(dir string) bool { return !fspath.IsAbs(dir) })
	})
}

// steersCommands reports whether known commands see variables that only reading the makefile gives. They do from 4.4 on.
func (in *inspection) steersCommands(text *scan.Influences) bool {
	for name := range text.Written {
		if in.reader.Version >= realmake.V404 && steersKnownCommand(name) && (text.Exports.Marks(name) || in.Setting.Has(name)) {
			return true
		}
	}
	return false
}

// writtenAs finds the line that a command most likely comes from: the one with most of its words.
func writtenAs(command string, written []makefile.Construct) makefile.Construct {
	best, found := -1, makefile.Construct{What: "$(shell)"}
	for _, candidate := range written {
		score := 0
		for word := range strings.FieldsSeq(candidate.What) {
			if word = word[strings.LastIndexByte(word, ')')+1:]; strings.Contains(command, word) {
				score += len(word)
			}
		}
		if score > best {
			best, found.Position = score, candidate.Position
		}
	}
	return found
}

func (in *inspection) watchRepository() string {
	root := in.reader.repository(in.Dir)
	for dir := in.Dir; dir != fspath.Parent(dir) && dir != fspath.Parent(root); dir = fspath.Parent(dir) {
		in.seen.Exists(fspath.Child(dir, marker.Repositories[0]))
	}
	return root
}
