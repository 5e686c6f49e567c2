// Package makefile is the one parse of makefile text. It expands nothing and
// takes every branch of a conditional, so it shows what a text may mean.
package makefile

import (
	"iter"
	"strings"

	"autorecurse/core/internal/syntax/expand"
)

// Kind says what a line is.
type Kind uint8

// The kinds.
const (
	Blank       Kind = iota // or only a comment
	Recipe                  // a command of the last rule
	Rule                    // Targets and Prereqs, perhaps with a Command after ";"
	Assignment              // Name, Operator and Value
	Scoped                  // an assignment for Targets alone
	Define                  // opens the body of Name
	Endef                   // closes it
	Conditional             // Word is ifeq, ifdef, else, endif or the like
	Include                 // of the files in Args
	Directive               // Word is export, unexport, undefine, vpath or load
	Expansion               // anything else, such as $(eval ...)
)

// Line is a logical line: continuations joined, and the comment set apart.
type Line struct {
	Kind          Kind
	Text, Comment string // the comment starts at its "#"
	// Offset and End bound the line in the text. Number counts physical lines.
	Offset, End, Number int
	// Indented says that it starts with the recipe prefix.
	Indented bool
	// Conditions and Defines count the conditionals and the defines around it.
	Conditions, Defines int

	Word, Args            string
	Targets, Prereqs      string
	Name, Operator, Value string
	// Exported says that an assignment has the word export.
	Exported bool
	// Command is the shell text of a recipe line, where "#" starts no comment of make's.
	Command    string
	HasCommand bool
}

// PortableHeader starts the file of `nestedrules --portable`. Projects commit that file, so the line must not change.
const PortableHeader = "# Written by `autorecurse nestedrules --portable`. Do not edit."

// ByteOrderMark may start a makefile.
const ByteOrderMark = "\ufeff"

// Lines yields the lines of a makefile. Portable rules have none, since they do nothing under the shim.
func Lines(text string) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		p := parser{prefix: "\t"}
		for start, number := 0, 1; start < len(text) && !strings.HasPrefix(text, PortableHeader); {
			joined, end, count := joinContinued(text, start)
			if start == 0 {
				joined = strings.TrimPrefix(joined, ByteOrderMark)
			}
			line := p.parse(joined)
			if line.Offset, line.End, line.Number = start, end, number; !yield(line) {
				return
			}
			start, number = end, number+count
		}
	}
}

// joinContinued returns the logical line at start, where it ends, and how many physical lines it has.
func joinContinued(text string, start int) (line string, end, count int) {
	var joined strings.Builder
	end = start
	for physical := range strings.Lines(text[start:]) {
		end, count = end+len(physical), count+1
		physical = strings.TrimRight(physical, "\r\n")
		if backslashes := len(physical) - len(strings.TrimRight(physical, `\`)); backslashes%2 == 0 {
			return joined.String() + physical, end, count
		}
		joined.WriteString(physical[:len(physical)-1] + " ")
	}
	return joined.String(), end, count
}

// parser holds what a line's meaning depends on.
type parser struct {
	prefix              string
	inRule              bool
	conditions, defines int
}

func (p *parser) parse(text string) (line Line) {
	body, indented := strings.CutPrefix(text, p.prefix)
	if indented && p.inRule {
		line = Line{Kind: Recipe, Command: body, HasCommand: true}
		line.Text, line.Comment = cutComment(body)
	} else {
		line = Statement(text)
	}
	switch {
	case line.Kind == Endef:
		p.defines = max(p.defines-1, 0)
	case line.Word == "endif":
		p.conditions = max(p.conditions-1, 0)
	}
	line.Indented, line.Conditions, line.Defines = indented, p.conditions, p.defines
	switch {
	case line.Kind == Define:
		p.defines++
	case line.Kind == Conditional && strings.HasPrefix(line.Word, "if"):
		p.conditions++
	case line.Name == ".RECIPEPREFIX" && !strings.HasPrefix(line.Value, "$"):
		p.prefix = (line.Value + "\t")[:1]
	}
	if line.Kind != Blank && line.Kind != Recipe && line.Kind != Conditional {
		p.inRule = line.Kind == Rule
	}
	return line
}

func cutComment(text string) (before, comment string) {
	for from := 0; strings.Contains(text[from:], "#"); {
		i := expand.Index(text[from:], "#")
		if i < 0 {
			break
		}
		if from += i + 1; from == 1 || text[from-2] != '\\' {
			return strings.TrimSpace(text[:from-1]), text[from-1:]
		}
	}
	return strings.TrimSpace(text), ""
}

// Statement parses one line that is no recipe, such as the argument of $(eval).
func Statement(text string) (line Line) {
	if line.Text, line.Comment = cutComment(text); line.Text == "" || line.setAssignment(line.Text) {
		return line
	}
	word, args := cutWord(line.Text)
	if name, _, opens := strings.Cut(word, "("); opens && (name == "ifeq" || name == "ifneq") {
		word, args = name, line.Text[len(name):]
	}
	switch word {
	case "ifeq", "ifneq", "ifdef", "ifndef", "else", "endif":
		line.Kind = Conditional
	case "endef":
		line.Kind = Endef
	case "include", "-include", "sinclude":
		line.Kind = Include
	case "export", "unexport", "undefine", "vpath", "load", "-load":
		line.Kind = Directive
	}
	if line.Kind == Blank || strings.HasPrefix(args, ":") {
		line.setRule(text)
	} else {
		line.Word, line.Args = word, args
	}
	return line
}

func cutWord(text string) (word, rest string) {
	if i := strings.IndexAny(text, " \t"); i >= 0 {
		return text[:i], strings.TrimSpace(text[i:])
	}
	return text, ""
}

// setAssignment fills in the line if text sets a variable.
func (l *Line) setAssignment(text string) (ok bool) {
	at := expand.Index(text, ":=")
	if equals := len(text) - len(strings.TrimLeft(text[max(at, 0):], ":")); at > 0 && strings.HasPrefix(text[equals:], "=") {
		name := strings.TrimRight(text[:at], "+?!")
		if trimmed := strings.TrimSpace(name); expand.Index(trimmed, " \t;") < 0 {
			l.Kind, l.Name, l.Operator, l.Value = Assignment, trimmed, text[len(name):equals+1], strings.TrimSpace(text[equals+1:])
			return true
		}
	}
	switch word, rest := cutWord(text); {
	case rest == "" || rest[0] == ':':
		return false
	case word == "define":
		if !l.setAssignment(rest) {
			l.Name, l.Operator = rest, "="
		}
		l.Kind = Define
		return true
	case word == "export", word == "unexport", word == "override", word == "private":
		ok = l.setAssignment(rest)
		l.Exported = l.Exported || ok && word == "export"
	}
	return ok
}

// setRule fills in the line as a rule if it has a colon. Whole is the line with its comment.
func (l *Line) setRule(whole string) {
	l.Kind = Expansion
	colon := -1
	for colon < 0 || colon > 0 && l.Text[colon-1] == '\\' {
		next := expand.Index(l.Text[colon+1:], ":")
		if next < 0 {
			return
		}
		colon += 1 + next
	}
	l.Targets = strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(l.Text[:colon]), "&"))
	rest := strings.TrimLeft(l.Text[colon:], ": \t")
	if l.setAssignment(rest) {
		l.Kind = Scoped
		return
	}
	l.Kind, l.Prereqs = Rule, rest
	if end := expand.Index(rest, ";"); end >= 0 {
		l.Prereqs, l.Command, l.HasCommand = strings.TrimSpace(rest[:end]), whole[expand.Index(whole, ";")+1:], true
	}
}

// Assigns reports whether the line sets a variable for the whole makefile.
func (l *Line) Assigns() bool { return l.Kind == Assignment || l.Kind == Define }

// Included returns the file list of an include directive.
func (l *Line) Included() (files string, ok bool) {
	if l.Kind != Include {
		return "", false
	}
	return l.Args, true
}

// Words splits text at the blanks outside any reference.
func Words(text string) (words []string) {
	for _, word := range expand.Split(text, " \t") {
		if word != "" {
			words = append(words, word)
		}
	}
	return words
}
