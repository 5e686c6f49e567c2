package reader

import (
	"slices"
	"strings"

	"autorecurse/core/internal/read/commands"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/tracer"
)

// This file decides when the unknown commands of a marked project are observed, and whether to trust what was seen.
// A miss costs one plain reading. The next reading in the same environment is traced.

// Observing is how far observing a reading's commands has come.
type Observing struct {
	// Answers identifies what the commands have said. It is zero if observing them would not spare the reading.
	Answers digest.Sum
	// Failures counts the traced readings of one day that could not be trusted, and Why has the last reason.
	Failures uint8
	Day      digest.Sum
	Why      string
	// Listings holds the folders that they listed, which a scratch file may disturb without changing them.
	Listings []observe.Input
}

// mostFailures allows for a command that has had to write a file once.
const mostFailures = 3

func (r *Reader) observes() bool {
	return tracer.IsSupported && r.MarkedRoot != "" && !r.KeepsVariables
}

// dependsOnEnvironment reports whether the reading is kept for each environment apart.
func (f *Folder) dependsOnEnvironment() bool { return f.Observing.Answers != 0 }

func (r *Reader) environmentKey(q Request, exact bool) cache.Key {
	return cache.NewKey(string(r.key(q, exact)), q.Setting.forCommands().String())
}

// AwaitsTracer reports whether a later run will observe the reading's commands.
func (f *Folder) AwaitsTracer() bool {
	hasGivenUp := f.Observing.Failures >= mostFailures && f.Observing.Day == observe.Today()
	return f.UnknownInput.Found() && f.dependsOnEnvironment() && !hasGivenUp
}

// answers identifies all that the commands have told make.
func (in *inspection) answers() digest.Sum {
	sum := in.database.Fingerprint()
	for _, record := range in.records {
		sum = sum.Add(record.Text).AddNumber(uint64(record.Sum()))
	}
	if in.recorded && !in.missedCommand {
		return sum
	}
	for name, value := range in.database.Variables {
		if !transient(name) && !identifiesTerminal(name) && name != ".VARIABLES" {
			sum += digest.Of(name, value)
		}
	}
	return sum
}

// addObservation replaces the unknown commands and file queries with what they have looked at, if that can be trusted.
func (in *inspection) addObservation(read *Folder) {
	if !in.reader.observes() || !read.UnknownInput.Found() {
		return
	}
	if in.earlier != nil && in.earlier.Observing.Day == observe.Today() {
		read.Observing = in.earlier.Observing
	}
	read.Observing.Answers = in.answers()
	if in.observation == nil {
		return
	}
	inputs, why := in.trust(read)
	if why != "" {
		read.Observing.Day = observe.Today()
		read.Observing.Why = why
		read.Observing.Failures++
		if in.observation.Distrust != "" {
			read.Observing.Failures = mostFailures
		}
		return
	}
	in.seen.Adopt(inputs)
	read.Observing = Observing{Answers: read.Observing.Answers}
	read.IsObserved = true
	read.CommandsSeeFiles = true
	read.UnknownInput = makefile.Construct{}
	read.Costly = nil
	read.Calls = nil
	read.AnswersMayChange = false
}

// trust returns the inputs of the commands, or why they do not stand for the answers.
func (in *inspection) trust(read *Folder) (inputs []observe.Input, why string) {
	switch o := in.observation; {
	case o.Distrust != "":
		return nil, o.Distrust
	case o.Changed != "":
		return nil, "it changes " + o.Changed
	case read.Observing.Answers != in.earlier.Observing.Answers:
		return nil, "it has given two different answers"
	}
	in.observation.Watch(in.seenByCommands)
	if in.missedQuery {
		in.observation.WatchAsked(in.seenByCommands)
	}
	inputs = in.seenByCommands.Inputs()
	at := slices.IndexFunc(inputs, func(input observe.Input) bool { return !input.Trusted() })
	if at < 0 {
		return inputs, ""
	}
	read.Observing.Listings = slices.DeleteFunc(slices.Clone(inputs), func(input observe.Input) bool { return input.Kind != observe.Entries })
	return nil, inputs[at].Path.String() + " changes while it runs"
}

// startObserving prepares a traced reading.
func (in *inspection) startObserving(look *Look) {
	in.seenByCommands = observe.New()
	in.seenByCommands.StandIn(in.earlier.Observing.Listings)
	look.Wrapper = commands.Wrapper(in.reader.MarkedRoot)
}

// terminalVariables only identify a terminal or a login. A trailing "_" stands for any ending.
var terminalVariables = []string{
	"WINDOWID", "TMUX", "TMUX_PANE", "STY", "WINDOW", "GPG_TTY", "TTY", "COLUMNS", "LINES", "TERM_SESSION_ID", "TERM_PROGRAM", "TERM_PROGRAM_VERSION",
	"SSH_CLIENT", "SSH_CONNECTION", "SSH_TTY", "SSH_AUTH_SOCK", "SSH_AGENT_PID", "XDG_SESSION_ID", "XDG_VTNR", "DBUS_SESSION_BUS_ADDRESS", "SESSION_MANAGER", "DESKTOP_STARTUP_ID",
	"INVOCATION_ID", "JOURNAL_STREAM", "SYSTEMD_EXEC_PID", "WT_SESSION", "TILIX_ID", "TERMINATOR_UUID", "SHELL_SESSION_ID", "DIRENV_WATCHES", "STARSHIP_SESSION_KEY", "ATUIN_SESSION", "ATUIN_HISTORY_ID",
	"ALACRITTY_", "GNOME_TERMINAL_", "ITERM_", "KITTY_", "KONSOLE_", "VSCODE_", "WEZTERM_", "ZELLIJ_",
}

func identifiesTerminal(name string) bool {
	return slices.ContainsFunc(terminalVariables, func(known string) bool {
		return name == known || strings.HasSuffix(known, "_") && strings.HasPrefix(name, known)
	})
}

// forCommands identifies the variables that can matter to a command.
func (s *Setting) forCommands() digest.Sum {
	if s.commandsTotal.Load() == 0 {
		total := digest.Empty
		for name, sum := range s.sums {
			if !identifiesTerminal(name) {
				total += sum
			}
		}
		s.commandsTotal.Store(uint64(total))
	}
	return digest.Sum(s.commandsTotal.Load())
}
