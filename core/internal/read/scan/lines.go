// Package scan learns from a makefile's text, without running make.
//
// Text cannot tell what a makefile defines, only what it cannot define and
// cannot depend on. Every answer here errs towards asking make.
package scan

import (
	"iter"
	"slices"
	"strings"

	"autorecurse/core/internal/read/expand"
)

// Line is a logical line: continuations joined, and the comment set apart.
type Line struct {
	Text     string
	Comment  string // from the "#" on
	Offset   int    // where it starts in the text
	Number   int    // of its first physical line
	Indented bool   // by a tab, as a recipe line is
}

// PortableHeader starts the file of `nestedrules --portable`. Projects commit that file, so the line must not change.
const PortableHeader = "# Written by `autorecurse nestedrules --portable`. Do not edit."

// Lines yields the logical lines of a makefile. Portable rules have none, since they do nothing under the shim.
func Lines(text string) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		if strings.HasPrefix(text, PortableHeader) {
			return
		}
		var joined strings.Builder
		start, end, first, number := 0, 0, 1, 1
		for physical := range strings.Lines(text + "\n") {
			if end += len(physical); end == len(physical) {
				physical = strings.TrimPrefix(physical, "\ufeff")
			}
			physical, number = strings.TrimRight(physical, "\r\n"), number+1
			if (len(physical)-len(strings.TrimRight(physical, `\`)))%2 == 1 {
				joined.WriteString(physical[:len(physical)-1] + " ")
				continue
			}
			if joined.Len() > 0 {
				physical = joined.String() + physical
				joined.Reset()
			}
			line := newLine(physical)
			if line.Offset, line.Number, start, first = start, first, end, number; !yield(line) {
				return
			}
		}
	}
}

func newLine(text string) Line {
	line := Line{Indented: strings.HasPrefix(text, "\t")}
	for from := 0; strings.Contains(text[from:], "#"); {
		i := expand.Index(text[from:], "#")
		if i < 0 {
			break
		}
		if from += i + 1; from == 1 || text[from-2] != '\\' {
			text, line.Comment = text[:from-1], text[from-1:]
			break
		}
	}
	line.Text = strings.TrimSpace(text)
	return line
}

// directive splits off the first word.
func (l Line) directive() (word, rest string) {
	if i := strings.IndexAny(l.Text, " \t"); i >= 0 {
		return l.Text[:i], strings.TrimSpace(l.Text[i:])
	}
	return l.Text, ""
}

// Included returns the file list of an include directive.
func (l Line) Included() (files string, ok bool) {
	word, rest := l.directive()
	return rest, word == "include" || word == "-include" || word == "sinclude"
}

func (l Line) isConditional() bool {
	word, _ := l.directive()
	word, _, _ = strings.Cut(word, "(")
	return slices.Contains([]string{"ifeq", "ifneq", "ifdef", "ifndef", "else", "endif"}, word)
}

// Nesting is 1 for a line that opens a conditional or a define, and -1 for one that closes it.
func (l Line) Nesting() int {
	word, _ := l.directive()
	switch _, operator, _, _ := l.Assignment(); {
	case word == "endif" || word == "endef":
		return -1
	case operator == "define" || l.isConditional() && word != "else":
		return 1
	}
	return 0
}

// Variables yields the name of each variable that the line refers to.
func (l Line) Variables() iter.Seq[string] { return References(l.Text) }

// References yields the name of each variable that text refers to or calls.
func References(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for body := range references(text) {
			name, args, isFunction := splitReference(body)
			if isFunction && name == "call" {
				name, isFunction = strings.TrimSpace(expand.Split(args, ",")[0]), false
			}
			if !isFunction && !yield(name) {
				return
			}
		}
	}
}

// Assignment splits a line that sets a variable. For define, the value is empty.
func (l Line) Assignment() (name, operator, value string, ok bool) {
	word, rest := l.directive()
	if (word == "export" || word == "override" || word == "private") && rest != "" && expand.Index(rest, ":=") != 0 {
		return Line{Text: rest}.Assignment()
	}
	if word == "define" {
		name, _ = Line{Text: rest}.directive()
		return name, "define", "", true
	}
	i := expand.Index(l.Text, ":=")
	if i < 0 || l.isConditional() {
		return "", "", "", false
	}
	equals := len(l.Text) - len(strings.TrimLeft(l.Text[i:], ":"))
	if !strings.HasPrefix(l.Text[equals:], "=") {
		return "", "", "", false
	}
	if i == equals && i > 0 && strings.IndexByte("+?!", l.Text[i-1]) >= 0 {
		i--
	}
	return strings.TrimSpace(l.Text[:i]), l.Text[i : equals+1], strings.TrimSpace(l.Text[equals+1:]), true
}

// Rule splits a rule line at its colon.
func (l Line) Rule() (targets, rest string, ok bool) {
	if _, _, _, assigns := l.Assignment(); assigns || l.isConditional() {
		return "", "", false
	}
	for from := 0; ; {
		i := expand.Index(l.Text[from:], ":")
		if i < 0 {
			return "", "", false
		}
		if from += i + 1; from == 1 || l.Text[from-2] != '\\' {
			return strings.TrimSuffix(strings.TrimSpace(l.Text[:from-1]), "&"), strings.TrimLeft(l.Text[from:], ": \t"), true
		}
	}
}

// references yields the body of every reference in text, nested ones and those
// behind "$$" too. The body of "$x" is "x".
func references(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := 0; i+1 < len(text); i++ {
			if text[i] != '$' || text[i+1] == '$' {
				continue
			}
			body := text[i+1 : expand.ReferenceEnd(text, i)]
			if len(body) > 1 {
				body = body[1 : len(body)-1]
			}
			if !yield(body) {
				return
			}
		}
	}
}

// splitReference returns a function's name and arguments, or a variable's name.
func splitReference(body string) (name, args string, isFunction bool) {
	i := expand.Index(body, ": \t")
	if i < 0 {
		return body, "", false
	}
	return body[:i], strings.TrimSpace(body[i+1:]), body[i] != ':'
}
