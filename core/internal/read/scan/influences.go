package scan

import (
	"slices"
	"strings"

	"autorecurse/core/internal/read/expand"
	"autorecurse/core/internal/read/rules"
)

// Influences lists what can shape a folder's makefiles while make reads them.
type Influences struct {
	// Variables holds every name that the text refers to, as it is written.
	Variables map[string]bool
	// AnyVariable says that the text computes whole names, and so may see any variable.
	AnyVariable bool
	// Opaque is the first construct whose inputs cannot be known, such as $(file).
	Opaque rules.Construct
	// Commands holds each $(shell) and "!=", with the command as it is written.
	Commands []rules.Construct
	// FileQueries ask about files without make listing a folder, so that make's
	// database does not show what they saw.
	FileQueries []FileQuery
	// Globs holds the words with a wildcard character. HiddenGlobs says that the
	// text may compute other patterns.
	Globs       []string
	HiddenGlobs bool
	// FindsItself says that the text asks for the real path of a makefile.
	FindsItself bool
	Exports     Exports
	// ScopedLines holds how each line that sets a variable for targets does so.
	ScopedLines map[rules.Position]ScopedLine
	// Written holds every name that the text sets, exports or unexports.
	Written map[string]bool
	// OwnFlags is the first line that replaces what sub-makes inherit in MAKEFLAGS.
	OwnFlags rules.Construct
	// Serial, OwnShellFlags and HidesFolders say that the text mentions
	// .NOTPARALLEL, what sets .SHELLFLAGS, and --no-print-directory.
	Serial, OwnShellFlags, HidesFolders bool

	at       rules.Position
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
	Position   rules.Position
	// Immediate says that make expands it where it stands.
	Immediate bool
}

// ScopedLine is what make's database does not show of a target-specific variable.
type ScopedLine struct {
	Operator string
	Exports  bool
}

// Exports is what a text says about the environment of its recipes.
type Exports struct {
	// Names are exported or unexported for all targets, and Scoped for single ones.
	Names, Scoped []string
	// All says that any variable may be exported.
	All bool
}

func (e *Exports) add(line Line) {
	word, rest := line.directive()
	if word == "override" {
		word, rest = Line{Text: rest}.directive()
	}
	name, _, _, assigns := line.Assignment()
	switch _, prereqs, isRule := line.Rule(); {
	case word == "export" && assigns:
		e.Names = append(e.Names, name)
		e.All = e.All || strings.Contains(name, "$")
	case word == "export" || word == "unexport":
		e.Names = append(e.Names, words(rest)...)
		e.All = e.All || rest == "" || strings.Contains(rest, "$")
	case strings.Contains(line.Text, ".EXPORT_ALL_VARIABLES"), strings.Contains(line.Text, "eval export "):
		e.All = true
	case isRule && strings.Contains(prereqs, "export "):
		if name, _, _, assigns = (Line{Text: prereqs}).Assignment(); assigns {
			e.Scoped = append(e.Scoped, name)
		}
	}
}

// NewInfluences returns the influences of an empty makefile.
func NewInfluences() *Influences {
	return &Influences{Variables: map[string]bool{}, Written: map[string]bool{}, ScopedLines: map[rules.Position]ScopedLine{}, history: newHistory(), flow: newFlow()}
}

// Add scans one makefile. IsRecipe recognises the lines that make took for recipes.
func (s *Influences) Add(file, text string, isRecipe func(line string) bool) {
	s.Serial = s.Serial || strings.Contains(text, ".NOTPARALLEL")
	if isPlainList(text) {
		return
	}
	s.OwnShellFlags = s.OwnShellFlags || strings.Contains(text, ".SHELLFLAGS") || strings.Contains(text, ".POSIX")
	s.HidesFolders = s.HidesFolders || strings.Contains(text, "--no-print-directory")
	for line := range Lines(text) {
		if line.Text != "" && (!line.Indented || !isRecipe(line.Text+line.Comment)) {
			s.at = rules.Position{File: file, Line: line.Number}
			s.addLine(line, isRecipe)
		}
	}
}

// isPlainList recognises a depfile, of which there can be thousands.
func isPlainList(text string) bool {
	return !strings.ContainsAny(text, "$=*?[") && !slices.ContainsFunc([]string{"ifdef", "ifndef", "export", "EXPORT", "load ", ".POSIX", "undefine"},
		func(word string) bool { return hasOutsidePaths(text, word) })
}

// hasOutsidePaths tells the directive "export" from the header sodium/export.h.
func hasOutsidePaths(text, word string) bool {
	for {
		before, after, found := strings.Cut(text, word)
		if !found || !strings.HasSuffix(before, "/") {
			return found
		}
		text = after
	}
}

func (s *Influences) addLine(line Line, isRecipe func(string) bool) {
	s.Exports.add(line)
	name, operator, value, assigns := line.Assignment()
	if _, rest, isRule := line.Rule(); isRule {
		if i := expand.Index(line.Text, ";"); i >= 0 && isRecipe(line.Text[i+1:]+line.Comment) {
			line.Text, rest = line.Text[:i], ""
		}
		if scoped, how, _, ok := (Line{Text: rest}).Assignment(); ok {
			before, _, _ := strings.Cut(rest, "=")
			s.ScopedLines[s.at] = ScopedLine{how, strings.Contains(before, "export ")}
			s.history.bind(scoped)
			s.Written[scoped] = true
		}
	}
	if assigns {
		s.addAssignment(name, operator, value)
	}
	word, rest := Line{Text: strings.TrimSpace(strings.TrimPrefix(line.Text, "else"))}.directive()
	switch {
	case operator == "!=", operator == "define" && strings.HasSuffix(line.Text, "!="):
		s.Commands = append(s.Commands, s.construct(value))
	case (word == "ifdef" || word == "ifndef") && rest != ".VARIABLES": // that one tests make's version
		s.addVariable(rest)
	case word == "undefine":
		s.history.bind(rest)
	case (word == "export" || word == "unexport") && !assigns:
		s.AnyVariable = s.AnyVariable || strings.Contains(rest, "$")
		for _, variable := range words(rest) {
			s.Written[variable] = true
		}
	case (word == "load" || word == "-load") && !assigns && !strings.Contains(rest, ":"):
		s.giveUp("load")
	}
	if len(s.defines) > 0 {
		name, assigns = s.defines[0], true
	}
	s.flow.add(name, line.Text, s.at)
	s.addText(line.Text, !assigns || len(s.defines) == 0 && strings.HasPrefix(operator, ":"))
	switch {
	case operator == "define":
		s.defines = append(s.defines, name)
	case word == "endef" && len(s.defines) > 0:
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

func (s *Influences) construct(what string) rules.Construct {
	return rules.Construct{What: what, Position: s.at}
}

func (s *Influences) giveUp(what string) {
	if !s.Opaque.Found() {
		s.Opaque = s.construct(what)
	}
}

// AddValue scans text from outside the makefiles that make may expand. Origin says where it comes from.
func (s *Influences) AddValue(origin, text string) {
	s.at = rules.Position{File: origin}
	s.flow.add("", text, s.at)
	s.addText(text, false)
}

// AddCommand notes a command that runs although no makefile has it.
func (s *Influences) AddCommand(origin, command string) {
	s.Commands = append(s.Commands, rules.Construct{What: command, Position: rules.Position{File: origin}})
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
	for body := range references(expression) {
		name, args, isFunction := splitReference(body)
		first := strings.TrimSpace(expand.Split(args, ",")[0])
		switch {
		case !isFunction:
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
			if variable, operator, value, ok := (Line{Text: args}).Assignment(); ok {
				s.Written[variable] = true
				if s.history.bind(variable); operator == "!=" {
					s.Commands = append(s.Commands, s.construct(value))
				}
			}
		case name == "realpath" && namesOwnFolder(args):
			s.FindsItself = true
		case name == "realpath", name == "wildcard" && !listsItsFolder(args):
			query.Calls = append(query.Calls, unescaped("$("+body+")"))
		}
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
		s.AnyVariable = s.AnyVariable || MayName(name, "")
	}
	s.Variables[name] = true
	s.AnyVariable = s.AnyVariable || name == ".VARIABLES"
}

// MayUse reports whether the text could refer to a variable.
func (s *Influences) MayUse(name string) bool {
	return s.AnyVariable || s.Variables[name] || slices.ContainsFunc(s.computed, func(spelled string) bool { return MayName(spelled, name) })
}

// TestsFlags returns the first place where the rules may depend on make's flags.
func (s *Influences) TestsFlags() rules.Construct {
	for _, name := range []string{"MAKEFLAGS", "MFLAGS"} {
		if at, ok := s.flow.shapesRules(name); ok {
			return rules.Construct{What: "$(" + name + ")", Position: at}
		}
	}
	return rules.Construct{}
}
