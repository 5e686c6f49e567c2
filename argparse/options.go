package argparse

import (
	"fmt"
	"strings"
)

// Name is the main long name of an option, whichever way it was typed.
type Name string

// The options that decide where make works, what it reads and what is stale.
const (
	AlwaysMake           Name = "always-make"
	CheckSymlinkTimes    Name = "check-symlink-times"
	Debug                Name = "debug"
	Directory            Name = "directory"
	EnvironmentOverrides Name = "environment-overrides"
	Eval                 Name = "eval"
	File                 Name = "file"
	Help                 Name = "help"
	IncludeDir           Name = "include-dir"
	Jobs                 Name = "jobs"
	JobserverAuth        Name = "jobserver-auth"
	JobserverFDs         Name = "jobserver-fds"
	JustPrint            Name = "just-print"
	KeepGoing            Name = "keep-going"
	NoBuiltinRules       Name = "no-builtin-rules"
	NoBuiltinVariables   Name = "no-builtin-variables"
	NoKeepGoing          Name = "no-keep-going"
	NoPrintDirectory     Name = "no-print-directory"
	OldFile              Name = "old-file"
	PrintDataBase        Name = "print-data-base"
	PrintDirectory       Name = "print-directory"
	PrintTargets         Name = "print-targets"
	Question             Name = "question"
	Silent               Name = "silent"
	TempStdin            Name = "temp-stdin"
	Touch                Name = "touch"
	Version              Name = "version"
	WhatIf               Name = "what-if"
)

type valueKind uint8

const (
	noValue       valueKind = iota
	requiredValue           // attached, or the next argument
	attachedValue           // optional, and never the next argument
	countValue              // optional; the next argument if that is all digits
	loadValue               // optional; the next argument if that starts like a number
)

type spec struct {
	short   byte
	name    Name
	value   valueKind
	since   int // the first release with the long name, as 100*major + minor
	aliases []string
}

var specs = []spec{
	{short: 'b'},
	{short: 'm'},
	{short: 'd'},
	{short: 'B', name: AlwaysMake},
	{short: 'C', name: Directory, value: requiredValue},
	{short: 'e', name: EnvironmentOverrides},
	{short: 'E', name: Eval, value: requiredValue, since: 382},
	{short: 'f', name: File, value: requiredValue, aliases: []string{"makefile"}},
	{short: 'h', name: Help},
	{short: 'i', name: "ignore-errors"},
	{short: 'I', name: IncludeDir, value: requiredValue},
	{short: 'j', name: Jobs, value: countValue},
	{short: 'k', name: KeepGoing},
	{short: 'l', name: "load-average", value: loadValue, aliases: []string{"max-load"}},
	{short: 'L', name: CheckSymlinkTimes},
	{short: 'n', name: JustPrint, aliases: []string{"dry-run", "recon"}},
	{short: 'o', name: OldFile, value: requiredValue, aliases: []string{"assume-old"}},
	{short: 'O', name: "output-sync", value: attachedValue, since: 400},
	{short: 'p', name: PrintDataBase},
	{short: 'q', name: Question},
	{short: 'r', name: NoBuiltinRules},
	{short: 'R', name: NoBuiltinVariables},
	{short: 's', name: Silent, aliases: []string{"quiet"}},
	{short: 'S', name: NoKeepGoing, aliases: []string{"stop"}},
	{short: 't', name: Touch},
	{short: 'v', name: Version},
	{short: 'w', name: PrintDirectory},
	{short: 'W', name: WhatIf, value: requiredValue, aliases: []string{"new-file", "assume-new"}},
	{name: Debug, value: attachedValue},
	{name: JobserverAuth, value: requiredValue, since: 402},
	{name: JobserverFDs, value: requiredValue},
	{name: "jobserver-style", value: requiredValue, since: 404},
	{name: NoPrintDirectory},
	{name: "no-silent", since: 403},
	{name: "shuffle", value: attachedValue, since: 404},
	{name: "sync-mutex", value: requiredValue, since: 400},
	{name: TempStdin, value: requiredValue, since: 404},
	{name: "trace", since: 400},
	{name: "warn-undefined-variables"},
	{name: "warn", value: attachedValue, since: 405},
	{name: PrintTargets, since: 405},
}

func findShort(letter byte) (*spec, error) {
	for i := range specs {
		if specs[i].short == letter && letter != 0 {
			return &specs[i], nil
		}
	}
	return nil, fmt.Errorf("unknown option -%c", letter)
}

// findLong accepts a prefix that some release finds unique: --t is --touch to
// 3.81. A release that finds it ambiguous says so itself.
func findLong(typed string) (*spec, error) {
	var oldest *spec
	ambiguous := false
	for i := range specs {
		s := &specs[i]
		exact, prefix := s.matches(typed)
		switch {
		case exact:
			return s, nil
		case !prefix:
		case oldest == nil || s.since < oldest.since:
			oldest, ambiguous = s, false
		case s.since == oldest.since:
			ambiguous = true
		}
	}
	if oldest == nil || ambiguous {
		return nil, fmt.Errorf("unknown or ambiguous option --%s", typed)
	}
	return oldest, nil
}

func (s *spec) matches(typed string) (exact, prefix bool) {
	if s.name == "" {
		return false, false
	}
	exact, prefix = string(s.name) == typed, strings.HasPrefix(string(s.name), typed)
	for _, alias := range s.aliases {
		exact = exact || alias == typed
		prefix = prefix || strings.HasPrefix(alias, typed)
	}
	return exact, prefix
}

// Option is one option, with its value if it has one.
type Option struct {
	Name  Name // empty for -b, -d and -m, which have no long name
	Value string
	short byte
}

// args spells the option so that every release which has it accepts it. A path
// stays apart from its flag: when 4.4.1 restarts, it takes any "f" in a cluster for -f.
func (o Option) args() []string {
	short := "-" + string(o.short)
	switch s, _ := findShort(o.short); {
	case s != nil && s.value != requiredValue:
		return []string{short + o.Value}
	case s != nil && o.Name != Eval: // -E is younger than --eval
		return []string{short, o.Value}
	case o.Value == "":
		return []string{"--" + string(o.Name)}
	}
	return []string{"--" + string(o.Name) + "=" + o.Value}
}
