// Package shelltext parses the commands in a makefile. It runs nothing.
package shelltext

import (
	"strings"
	"unicode/utf8"

	"mvdan.cc/sh/v3/syntax"

	"autorecurse/core/internal/syntax/expand"
)

// rawBytes starts the private characters that stand for bytes which are not UTF-8. The parser refuses those.
const rawBytes = 0x10FF00

// Parse parses a command line.
func Parse(text string) ([]*syntax.Stmt, error) {
	if !utf8.ValidString(text) {
		runes := make([]rune, len(text))
		for i := range len(text) {
			if runes[i] = rune(text[i]); text[i] >= utf8.RuneSelf {
				runes[i] += rawBytes
			}
		}
		text = string(runes)
	}
	file, err := syntax.NewParser().Parse(strings.NewReader(text), "")
	if err != nil {
		return nil, err
	}
	return file.Stmts, nil
}

// Fields expands words as far as variables gives the values. Expand.Unknown stands for the rest.
func Fields(variables map[string]string, words ...*syntax.Word) (fields []string) {
	for _, word := range words {
		text, quoted := join(word.Parts, variables, false)
		if quoted || len(word.Parts) == 1 && word.Lit() != "" {
			fields = append(fields, text)
		} else {
			fields = append(fields, strings.Fields(text)...)
		}
	}
	return fields
}

// Plain returns the text of each word, and whether the shell would leave all of them as they are.
func Plain(words []*syntax.Word) (texts []string, plain bool) {
	texts = Fields(nil, words...)
	return texts, !strings.Contains(strings.Join(texts, ""), expand.Unknown)
}

func join(parts []syntax.WordPart, variables map[string]string, inQuotes bool) (text string, quoted bool) {
	for _, part := range parts {
		piece := expand.Unknown
		switch part := part.(type) {
		case *syntax.Lit:
			piece = literal(part.Value, inQuotes)
		case *syntax.SglQuoted:
			if quoted = true; !part.Dollar {
				piece = literal(strings.ReplaceAll(part.Value, `\`, `\\`), true)
			}
		case *syntax.DblQuoted:
			piece, _ = join(part.Parts, variables, true)
			quoted = true
		case *syntax.ParamExp:
			isSimple := part.Param != nil && part.Exp == nil && part.Repl == nil && part.Slice == nil && part.Index == nil && !part.Length && !part.Excl
			if isSimple {
				if value, known := variables[part.Param.Value]; known {
					piece = value
				}
			}
		}
		text += piece
	}
	return text, quoted
}

func literal(spelled string, inQuotes bool) string {
	var out strings.Builder
	escaped := false
	for i, c := range spelled {
		switch {
		case c >= rawBytes:
			out.WriteByte(byte(c - rawBytes))
		case c == '\\' && !escaped && i+1 < len(spelled) && (!inQuotes || strings.IndexByte("\\\"$`", spelled[i+1]) >= 0):
			escaped = true
			continue
		case !escaped && !inQuotes && spelled != "[" && strings.ContainsRune("*?[{~", c):
			out.WriteString(expand.Unknown)
		default:
			out.WriteRune(c)
		}
		escaped = false
	}
	return out.String()
}
