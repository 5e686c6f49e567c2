package reader

import (
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/read/shelltext"
)

// hasUsualShell reports whether every recipe runs under a shell whose commands are known.
func hasUsualShell(d *database.Database) bool {
	setsShell := func(s database.Setting) bool { return s.Name == "SHELL" || s.Name == ".SHELLFLAGS" }
	shell := d.Variables["SHELL"]
	return shellcall.IsShell(shell) && !strings.ContainsAny(shell, "$ ") && !slices.ContainsFunc(d.Settings, setsShell)
}

// isMessage recognises a recipe line that only prints fixed text, such as `@echo done` or `$(info done)`.
// A variable could hold anything for some target, so it counts as work.
func isMessage(line string) bool {
	if line = strings.Trim(line, " \t\r"); line == "" { // make 3.81 prints one after each recipe
		return true
	}
	for _, function := range []string{"$(info ", "$(warning "} {
		if rest, ok := strings.CutPrefix(line, function); ok {
			text, closed := strings.CutSuffix(rest, ")")
			return closed && !strings.ContainsAny(text, "$()")
		}
	}
	if line = strings.TrimLeft(line, "@+- \t"); !strings.HasPrefix(line, "echo") || strings.Contains(line, "$") {
		return false
	}
	file, err := shelltext.Parse(line)
	return err == nil && !slices.ContainsFunc(file.Stmts, func(s *syntax.Stmt) bool { return !isEcho(s) })
}

func isEcho(s *syntax.Stmt) bool {
	call, isCall := s.Cmd.(*syntax.CallExpr)
	if !isCall || len(call.Args) == 0 || len(s.Redirs) > 0 {
		return false
	}
	words, plain := shelltext.PlainWords(call.Args)
	return plain && words[0] == "echo"
}
