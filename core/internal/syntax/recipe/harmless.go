package recipe

import (
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/shelltext"
)

// withoutPrefixes drops the @, + and - that make reads itself.
func withoutPrefixes(line string) string { return strings.TrimSpace(strings.TrimLeft(line, "@+- \t")) }

// IsEmpty recognises a recipe line that does nothing.
func IsEmpty(line string) bool {
	return slices.Contains([]string{"", ":", "true"}, withoutPrefixes(line))
}

// IsMessage recognises a recipe line that only prints fixed text, such as `@echo done` or `$(info done)`.
// A variable could hold anything for some target, so it counts as work.
func IsMessage(line string) bool {
	if line = withoutPrefixes(line); strings.HasPrefix(line, "$") && expand.ReferenceEnd(line, 0) == len(line) {
		r := makefile.ParseReference(line)
		return (r.Calls("info") || r.Calls("warning")) && !strings.Contains(r.Args, "$")
	}
	return !strings.Contains(line, "$") && each(line, func(s *syntax.Stmt) bool {
		words := wordsOf(s)
		return words[0] == "echo" && len(s.Redirs) == 0 && !strings.Contains(strings.Join(words, ""), expand.Unknown)
	})
}

func each(line string, holds func(*syntax.Stmt) bool) bool {
	statements, err := shelltext.Parse(line)
	return err == nil && !slices.ContainsFunc(statements, func(s *syntax.Stmt) bool { return !holds(s) })
}

// OnlyRestores recognises a recipe line that does nothing while its target exists. Automake's
// rule for config.h is one, and that file is older than its stamp in every built tree.
func OnlyRestores(line string, scope expand.Scope) bool {
	if !strings.Contains(line, "$@") {
		return IsEmpty(line)
	}
	const target = "\x01target"
	line, known := scope.Bind("@", target).Expand(line)
	is := func(list []*syntax.Stmt, words ...string) bool {
		return len(list) == 1 && slices.Equal(wordsOf(list[0]), words)
	}
	return known && each(withoutPrefixes(line), func(s *syntax.Stmt) bool {
		switch command := s.Cmd.(type) {
		case *syntax.BinaryCmd:
			return command.Op == syntax.OrStmt && is([]*syntax.Stmt{command.X}, "test", "-f", target)
		case *syntax.IfClause:
			return is(command.Cond, "test", "!", "-f", target) && (command.Else == nil || command.Else.Cond == nil && is(command.Else.Then, ":"))
		}
		return false
	})
}

var blanks = strings.NewReplacer("\\\n", "", " ", "", "\t", "", "\r", "")

// Squeeze drops what differs between a recipe line as it is written and as make prints it.
func Squeeze(line string) string { return blanks.Replace(line) }

// IsEcho recognises an expanded recipe line that only prints, whatever it asks other commands for its words.
func IsEcho(line string) bool {
	return each(withoutPrefixes(line), func(s *syntax.Stmt) bool { return wordsOf(s)[0] == "echo" && len(s.Redirs) == 0 })
}
