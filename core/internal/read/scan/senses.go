package scan

import (
	"slices"
	"strings"

	"autorecurse/core/internal/read/expand"
)

// Senses is what a folder's makefiles can perceive while make reads them.
type Senses struct {
	// Variables holds every name that the text refers to.
	Variables map[string]bool
	// AnyVariable says that the text computes names, and so may see any variable.
	AnyVariable bool
	// Opaque names a construct whose inputs cannot be known, such as "$(shell)".
	Opaque string
	// FileQueries are expressions that ask about files without make listing a
	// folder, so that make's database does not show what they saw.
	FileQueries []string
	// ScopedExports holds the variables that are exported for single targets.
	ScopedExports []string
	// Written holds every name that the text sets, exports or unexports.
	Written map[string]bool
	// Serial says that the text has .NOTPARALLEL.
	Serial bool

	assigned map[string]int
	bound    map[string]bool
	// These add up to a function that is passed by name, as in $(call map,wildcard,a b).
	callsComputed bool
	passed        string
}

// NewSenses returns the senses of an empty makefile.
func NewSenses() *Senses {
	return &Senses{Variables: map[string]bool{}, Written: map[string]bool{}, assigned: map[string]int{}, bound: map[string]bool{}}
}

// Steady reports whether a variable's final value covers every value it had.
func (s *Senses) Steady(name string) bool {
	parameter := strings.Trim(name, "0123456789") == ""
	return s.assigned[name] <= 1 && !s.bound[name] && !parameter && name != "MAKEFILE_LIST"
}

// Add scans one makefile. IsRecipe recognises the lines that make took for recipes.
func (s *Senses) Add(text string, isRecipe func(line string) bool) {
	s.Serial = s.Serial || strings.Contains(text, ".NOTPARALLEL")
	if !strings.ContainsAny(text, "$=*?[") && !strings.Contains(text, "ifdef") && !strings.Contains(text, "ifndef") &&
		!strings.Contains(text, "export") && !strings.Contains(text, "load ") {
		return // a depfile
	}
	for line := range Lines(text) {
		if line.Text != "" && (!line.Indented || !isRecipe(line.Text+line.Comment)) {
			s.addLine(line, isRecipe)
		}
	}
}

func (s *Senses) addLine(line Line, isRecipe func(string) bool) {
	name, operator, _, assigns := line.Assignment()
	if _, rest, isRule := line.Rule(); isRule {
		var scoped bool
		if name, operator, _, scoped = (Line{Text: rest}).Assignment(); scoped && strings.Contains(rest, "export ") {
			s.ScopedExports = append(s.ScopedExports, name)
		}
		if i := expand.Index(line.Text, ";"); i >= 0 && isRecipe(line.Text[i+1:]+line.Comment) {
			line.Text = line.Text[:i]
		}
	}
	if assigns {
		s.Written[name] = true
	}
	if assigns && operator != "+=" {
		s.assigned[name]++
	}
	word, rest := Line{Text: strings.TrimSpace(strings.TrimPrefix(line.Text, "else"))}.directive()
	switch {
	case operator == "!=", operator == "define" && strings.HasSuffix(line.Text, "!="):
		s.Opaque = "!="
	case word == "ifdef" || word == "ifndef":
		s.addVariable(rest)
	case (word == "export" || word == "unexport") && !assigns:
		s.AnyVariable = s.AnyVariable || strings.Contains(rest, "$")
		for _, variable := range words(rest) {
			s.Written[variable] = true
		}
	case (word == "load" || word == "-load") && !assigns && !strings.Contains(rest, ":"):
		s.Opaque = "load"
	}
	s.AddValue(line.Text)
}

// AddValue scans text that make may expand, such as a value from the environment.
func (s *Senses) AddValue(text string) {
	s.addDeepGlobs(text)
	s.addFunctionNames(text)
	for strings.Contains(text, "$") {
		start := strings.IndexByte(text, '$')
		for strings.HasPrefix(text[start:], "$$") {
			start++
		}
		end := expand.ReferenceEnd(text, start)
		s.addExpression(text[start:end])
		text = text[end:]
	}
	if s.callsComputed && s.passed != "" {
		s.Opaque = "$(call " + s.passed + ")"
	}
}

func (s *Senses) addFunctionNames(text string) {
	for _, function := range []string{"shell", "wildcard", "realpath"} {
		if strings.Contains(text, function) && slices.Contains(strings.FieldsFunc(text, endsName), function) {
			s.passed = function
		}
	}
}

// endsName leaves "(" with its word, so that a direct call is no name.
func endsName(r rune) bool { return strings.ContainsRune(" \t,=)}", r) }

// addDeepGlobs notes words such as */Makefile, whose last part make looks up unseen.
func (s *Senses) addDeepGlobs(text string) {
	if !strings.ContainsAny(text, "*?[") {
		return
	}
	for _, word := range expand.Split(text, " \t:=;|") {
		if glob := expand.Index(word, "*?["); glob >= 0 && strings.Contains(word[glob:], "/") && !strings.ContainsAny(word, `'"\`) {
			s.FileQueries = append(s.FileQueries, "$(wildcard "+word+")")
		}
	}
}

func (s *Senses) addExpression(expression string) {
	queries := false
	for body := range references(expression) {
		name, args, isFunction := splitReference(body)
		first := strings.TrimSpace(expand.Split(args, ",")[0])
		switch {
		case !isFunction:
			s.addVariable(name)
		case name == "shell", name == "guile", name == "file" && !strings.HasPrefix(args, ">"):
			s.Opaque = "$(" + name + ")"
		case name == "call" && (first == "shell" || first == "wildcard" || first == "file" || first == "realpath"):
			s.Opaque = "$(call " + first + ")"
		case name == "call", name == "value", name == "origin", name == "flavor":
			s.addVariable(first)
			s.callsComputed = s.callsComputed || name == "call" && strings.Contains(first, "$")
		case name == "foreach", name == "let":
			for _, variable := range strings.Fields(first) {
				s.bound[variable] = true
			}
		case name == "eval":
			if variable, operator, _, ok := (Line{Text: args}).Assignment(); ok && operator == "!=" {
				s.Opaque = "!="
			} else if ok && operator != "+=" {
				s.bound[variable] = true
			}
		case name == "wildcard":
			queries = queries || !listsItsFolder(args)
		case name == "realpath":
			queries = queries || !strings.Contains(args, "MAKEFILE_LIST")
		}
	}
	if queries {
		s.FileQueries = append(s.FileQueries, expression)
	}
}

func (s *Senses) addVariable(name string) {
	s.Variables[name] = true
	s.AnyVariable = s.AnyVariable || strings.Contains(name, "$") || name == ".VARIABLES"
}

// listsItsFolder reports whether each pattern has its wildcard in the last part.
func listsItsFolder(patterns string) bool {
	for _, word := range expand.Split(patterns, " \t") {
		if glob := expand.Index(word, "*?["); word != "" && (glob < 0 || strings.Contains(word[glob:], "/")) {
			return false
		}
	}
	return true
}
