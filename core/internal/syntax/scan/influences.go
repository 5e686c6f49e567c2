package scan

import (
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
)

// Influences lists what can shape a folder's makefiles while make reads them.
type Influences struct {
	// Variables holds every name that the text refers to, as it is written.
	Variables map[string]bool
	// AnyVariable says that the text computes whole names, and so may see any variable.
	AnyVariable bool
	// UnknownInput is the first construct whose inputs cannot be known, such as $(file).
	UnknownInput makefile.Construct
	// Commands holds each $(shell) and "!=", with the command as it is written.
	Commands []makefile.Construct
	// FileQueries ask about files without make listing a folder, so that make's
	// database does not show what they saw.
	FileQueries []FileQuery
	// Globs holds the words with a wildcard character. HiddenGlobs says that the
	// text may compute other patterns.
	Globs       []string
	HiddenGlobs bool
	// NameLists holds the lists of prerequisites and includes that have a reference, and so may join a pattern from parts.
	NameLists []string
	// OrderOnly holds the part of each rule line after its bar.
	OrderOnly []string
	// FunctionCalls holds the expressions that use $(call).
	FunctionCalls []string
	// GoalsMayChooseIncludes says that a line other than a rule's has MAKECMDGOALS.
	GoalsMayChooseIncludes bool
	// FindsItself says that the text asks for the real path of a makefile.
	FindsItself bool
	Exports     Exports
	// ScopedLines holds how each line that sets a variable for targets does so.
	ScopedLines map[makefile.Position]ScopedLine
	// Written holds every name that the text sets, exports or unexports.
	Written map[string]bool
	// OwnFlags is the first line that replaces what sub-makes inherit in MAKEFLAGS.
	OwnFlags makefile.Construct
	// Serial says that the text has .NOTPARALLEL, and OwnShellFlags that it changes how make calls the shell.
	Serial, OwnShellFlags bool

	at       makefile.Position
	computed []string // those of Variables that have a computed part
	defines  []string // the open define directives
	history  history
	flow     flow
	// These add up to a function that is passed by name, as in $(call map,wildcard,a b).
	callsComputed bool
	passed        string
}

// FileQuery is an expression with calls of $(wildcard) or $(realpath).
type FileQuery struct {
	Expression string
	Calls      []string
	Position   makefile.Position
	// Immediate says that make expands it where it stands.
	Immediate bool
}

// ScopedLine is what make's database does not show of a target-specific variable.
type ScopedLine struct {
	Operator string
	Exports  bool
}

// NewInfluences returns the influences of an empty makefile.
func NewInfluences() *Influences {
	return &Influences{Variables: map[string]bool{}, Written: map[string]bool{}, ScopedLines: map[makefile.Position]ScopedLine{}, history: newHistory(), flow: newFlow()}
}

// Add scans one makefile. IsRecipe recognises the lines that make took for recipes.
func (s *Influences) Add(file, text string, isRecipe func(line string) bool) {
	if _, isDepfile := makefile.Depfile(text); isDepfile {
		return
	}
	for line := range makefile.Lines(text) {
		if onlySets(line) {
			s.flow.decide(line.Name)
		} else if line.Kind != makefile.Blank && line.Kind != makefile.Conditional {
			s.flow.decide(anyLine)
		}
		switch {
		case line.HasCommand && isRecipe(line.Command):
			line.Text = line.Targets + ":" + line.Prereqs
		case line.Kind == makefile.Recipe: // make has not taken the rule above it
			number := line.Number
			line = makefile.Statement(line.Command)
			line.Number = number
		case line.Indented && isRecipe(line.Text+line.Comment): // a rule that make has computed is above it
			continue
		}
		if line.Kind != makefile.Blank && line.Kind != makefile.Recipe {
			s.at = makefile.Position{File: file, Line: line.Number}
			s.addLine(line)
		}
	}
}

// changesShellFlags reports whether a line changes the arguments that make gives to the shell.
func changesShellFlags(line makefile.Line) bool {
	return line.Name == ".SHELLFLAGS" || line.Targets == ".POSIX" || line.Targets == ".ONESHELL"
}

func (s *Influences) addLine(line makefile.Line) {
	s.Exports.add(line)
	s.GoalsMayChooseIncludes = s.GoalsMayChooseIncludes || line.Kind != makefile.Rule && strings.Contains(line.Text, "MAKECMDGOALS")
	s.Serial, s.OwnShellFlags = s.Serial || line.Targets == ".NOTPARALLEL", s.OwnShellFlags || changesShellFlags(line)
	word := line.Word
	if word == "else" {
		inner := makefile.Statement(line.Args)
		line.Word, line.Args = inner.Word, inner.Args
	}
	switch {
	case line.Kind == makefile.Scoped:
		s.ScopedLines[s.at], s.Written[line.Name] = ScopedLine{line.Operator, line.Exported}, true
		s.history.bind(line.Name)
	case line.Assigns():
		s.addAssignment(line.Name, line.Operator, line.Value)
	case (line.Word == "ifdef" || line.Word == "ifndef") && line.Args != ".VARIABLES": // that one tests make's version
		s.addVariable(line.Args)
		line.Text += " $(" + line.Args + ")"
	case line.Word == "undefine":
		s.history.bind(line.Args)
	case line.Word == "export" || line.Word == "unexport":
		s.AnyVariable = s.AnyVariable || strings.Contains(line.Args, "$")
		for _, variable := range makefile.Words(line.Args) {
			s.Written[variable] = true
		}
	case line.Word == "load" || line.Word == "-load":
		s.giveUp("load")
	}
	if strings.HasSuffix(line.Operator, "!=") {
		s.Commands = append(s.Commands, s.construct(line.Value))
	}
	if bar := expand.Index(line.Prereqs, "|"); bar >= 0 {
		s.OrderOnly = append(s.OrderOnly, line.Prereqs[bar+1:])
	}
	if files, _ := line.Included(); strings.Contains(line.Prereqs+files, "$") {
		s.NameLists = append(s.NameLists, line.Prereqs+files)
	}
	user, immediate := anyLine, true
	if len(s.defines) > 0 {
		user, immediate = s.defines[0], false
	} else if line.Assigns() {
		user, immediate = line.Name, strings.Contains(line.Operator, ":")
	} else if line.Kind == makefile.Conditional {
		user = s.flow.addCondition(word)
	}
	s.flow.add(user, line.Text, s.at)
	s.addText(line.Text, immediate)
	switch {
	case line.Kind == makefile.Define:
		s.defines = append(s.defines, line.Name)
	case line.Kind == makefile.Endef && len(s.defines) > 0:
		s.defines = s.defines[:len(s.defines)-1]
	}
}

func (s *Influences) addAssignment(name, operator, value string) {
	s.Written[name] = true
	if s.history.assign(name, operator, value, s.at); len(s.defines) > 0 {
		s.history.bind(name) // a template may be evaluated many times
	}
	adds := operator == "+=" || strings.Contains(value, "$("+name+")")
	if (name == "MAKEOVERRIDES" || name == "MAKEFLAGS" && !adds) && !s.OwnFlags.Found() {
		s.OwnFlags = s.construct("its own " + name)
	}
}

func (s *Influences) construct(what string) makefile.Construct {
	return makefile.Construct{What: what, Position: s.at}
}

func (s *Influences) giveUp(what string) {
	if !s.UnknownInput.Found() {
		s.UnknownInput = s.construct(what)
	}
}

// AddValue scans text from outside the makefiles that make may expand. Origin says where it comes from.
func (s *Influences) AddValue(origin, text string) {
	s.at = makefile.Position{File: origin}
	s.flow.add(anyLine, text, s.at)
	s.addText(text, false)
}

// FollowDefaults adds the variables behind those that make itself defines, such as CFLAGS behind $(COMPILE.c).
func (s *Influences) FollowDefaults(values expand.Variables) {
	for queue := slices.Collect(maps.Keys(s.Variables)); len(queue) > 0; queue = queue[1:] {
		for name := range makefile.Variables(values[queue[0]]) {
			if !s.Variables[name] && !strings.Contains(name, "$") && queue[0] != ".SHELLFLAGS" && queue[0] != "MAKEFLAGS" {
				s.Variables[name], queue = true, append(queue, name)
			}
		}
	}
}

// AddCommand notes a command that runs although no makefile has it.
func (s *Influences) AddCommand(origin, command string) {
	s.Commands = append(s.Commands, makefile.Construct{What: command, Position: makefile.Position{File: origin}})
}

func (s *Influences) addText(text string, immediate bool) {
	s.addGlobs(text)
	s.addFunctionNames(text)
	for strings.Contains(text, "$") {
		start := strings.IndexByte(text, '$')
		for strings.HasPrefix(text[start:], "$$") {
			start, immediate = start+1, false
		}
		end := expand.ReferenceEnd(text, start)
		s.addExpression(text[start:end], immediate)
		text = text[end:]
	}
	if s.callsComputed && s.passed != "" {
		s.giveUp("$(call " + s.passed + ")")
	}
}

func (s *Influences) addFunctionNames(text string) {
	for _, function := range []string{"wildcard", "realpath", "shell"} {
		if strings.Contains(text, function) && slices.Contains(strings.FieldsFunc(text, endsName), function) {
			s.passed = function
		}
	}
}

// endsName leaves "(" with its word, so that a direct call is no name.
func endsName(r rune) bool { return strings.ContainsRune(" \t,=)}", r) }

func (s *Influences) addExpression(expression string, immediate bool) {
	query := FileQuery{Expression: unescaped(expression), Position: s.at, Immediate: immediate}
	for r := range makefile.References(expression) {
		switch name, args, first := r.Name, r.Args, r.First(); {
		case !r.IsFunction:
			s.addVariable(name)
		case name == "shell":
			s.Commands = append(s.Commands, s.construct(args))
		case name == "guile", name == "file":
			s.giveUp("$(" + name + ")")
		case name == "call" && slices.Contains([]string{"shell", "wildcard", "file", "realpath", "eval", "guile"}, first):
			s.giveUp("$(call " + first + ")")
		case name == "call", name == "value", name == "origin", name == "flavor":
			s.addVariable(first)
			s.callsComputed = s.callsComputed || name == "call" && strings.Contains(first, "$")
		case name == "foreach", name == "let":
			for _, variable := range strings.Fields(first) {
				s.history.bind(variable)
			}
		case name == "eval":
			if line := makefile.Statement(args); line.Name != "" {
				s.Written[line.Name] = true
				if s.history.bind(line.Name); line.Operator == "!=" {
					s.Commands = append(s.Commands, s.construct(line.Value))
				}
			}
		case name == "realpath" && namesOwnFolder(args):
			s.FindsItself = true
		case name == "realpath", name == "wildcard" && !listsItsFolder(args):
			query.Calls = append(query.Calls, unescaped("$("+name+" "+args+")"))
		}
	}
	if makefile.Uses(expression, "call") {
		s.FunctionCalls = append(s.FunctionCalls, expression)
	}
	if len(query.Calls) > 0 {
		s.FileQueries = append(s.FileQueries, query)
	}
}

// unescaped spells a template's text as make sees it on the second expansion.
func unescaped(text string) string { return strings.ReplaceAll(text, "$$", "$") }

// namesOwnFolder recognises the idioms for a makefile, its folder and the folders above.
func namesOwnFolder(args string) bool {
	rest := strings.NewReplacer("$(", " ", "${", " ", ")", " ", "}", " ", "..", " ", "/", " ").Replace(args)
	parts := strings.Fields(rest)
	return slices.Contains(parts, "MAKEFILE_LIST") && !slices.ContainsFunc(parts, func(part string) bool {
		return !slices.Contains([]string{"MAKEFILE_LIST", "dir", "lastword", "firstword", "abspath", "realpath", "."}, part)
	})
}

func (s *Influences) addVariable(name string) {
	if strings.Contains(name, "$") && !s.Variables[name] {
		s.computed = append(s.computed, name)
		s.AnyVariable = s.AnyVariable || makefile.MayName(name, "")
	}
	s.Variables[name] = true
	s.AnyVariable = s.AnyVariable || name == ".VARIABLES"
}

// MayUse reports whether the text could refer to a variable.
func (s *Influences) MayUse(name string) bool {
	return s.AnyVariable || s.Variables[name] || slices.ContainsFunc(s.computed, func(spelled string) bool { return makefile.MayName(spelled, name) })
}

// TestsFlags returns the first place where the rules may depend on make's flags.
func (s *Influences) TestsFlags() makefile.Construct {
	for _, name := range []string{"MAKEFLAGS", "MFLAGS"} {
		if at, ok := s.flow.shapesRules(name); ok {
			return makefile.Construct{What: "$(" + name + ")", Position: at}
		}
	}
	return makefile.Construct{}
}
