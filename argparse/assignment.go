package argparse

import "strings"

// Assignment is a variable set on the command line.
type Assignment struct {
	Name  string
	Value string
	Text  string // the whole argument, with its operator
}

var operators = []string{"=", ":=", "::=", ":::=", "+=", "?=", "!=", "?:=", "?::=", "?:::=", "?!="}

func parseAssignment(arg string) (Assignment, bool) {
	text := strings.TrimLeft(arg, " \t")
	for i := 0; i < len(text); i++ {
		rest := strings.TrimLeft(text[i:], " \t")
		for _, operator := range operators {
			if value, ok := strings.CutPrefix(rest, operator); ok {
				return Assignment{Name: text[:i], Value: strings.TrimLeft(value, " \t"), Text: arg}, true
			}
		}
		switch text[i] {
		case ' ', '\t', '#', ':':
			return Assignment{}, false
		case '$':
			i += referenceLength(text[i+1:])
		}
	}
	return Assignment{}, false
}

// referenceLength measures what follows a dollar sign, where no operator counts.
func referenceLength(s string) int {
	if s == "" || s[0] != '(' && s[0] != '{' {
		return 1
	}
	closing, depth := byte(')'), 0
	if s[0] == '{' {
		closing = '}'
	}
	for i := range len(s) {
		switch s[i] {
		case s[0]:
			depth++
		case closing:
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return len(s)
}
