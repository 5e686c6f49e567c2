// Package shelltext parses the commands in a makefile. It runs nothing.
package shelltext

import (
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// Parse parses a command line.
func Parse(text string) (*syntax.File, error) {
	return syntax.NewParser().Parse(strings.NewReader(text), "")
}

// Word returns what a word expands to if each of its variables has a value in
// known. Plain is false if the shell could make anything else of it.
func Word(word *syntax.Word, known map[string]string) (text string, plain bool) {
	return join(word.Parts, known, false)
}

func join(parts []syntax.WordPart, known map[string]string, quoted bool) (text string, plain bool) {
	plain = true
	for _, part := range parts {
		var piece string
		var ok bool
		switch part := part.(type) {
		case *syntax.Lit:
			piece, ok = literal(part.Value, quoted)
		case *syntax.SglQuoted:
			piece, ok = part.Value, !part.Dollar
		case *syntax.DblQuoted:
			piece, ok = join(part.Parts, known, true)
		case *syntax.ParamExp:
			if part.Param != nil && part.Exp == nil && part.Repl == nil && part.Slice == nil && part.Index == nil && !part.Length && !part.Excl {
				piece, ok = known[part.Param.Value]
			}
		}
		text, plain = text+piece, plain && ok
	}
	return text, plain
}

func literal(spelled string, quoted bool) (text string, plain bool) {
	var out strings.Builder
	plain = true
	for i := 0; i < len(spelled); i++ {
		switch c := spelled[i]; {
		case c == '\\' && i+1 < len(spelled) && (!quoted || strings.IndexByte("\\\"$`", spelled[i+1]) >= 0):
			i++
		case !quoted && strings.IndexByte("*?[{~", c) >= 0:
			plain = false
		}
		out.WriteByte(spelled[i])
	}
	return out.String(), plain
}

// PlainWords returns the text of each word, and whether the shell would leave all of them as they are.
func PlainWords(words []*syntax.Word) (texts []string, plain bool) {
	plain = true
	for _, word := range words {
		text, ok := Word(word, nil)
		texts, plain = append(texts, text), plain && ok
	}
	return texts, plain
}
