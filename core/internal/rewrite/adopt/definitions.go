package adopt

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
)

// definitions is what a makefile and its includes say in any configuration. A reading shows only one.
type definitions struct {
	// includes holds the paths of the included files, without depfiles.
	includes []string
	// allLines holds the makefile's lines, and then theirs.
	allLines    []makefile.Line
	assignments map[string][]makefile.Line
	scopedBy    map[string][]scoped // by variable
	// used holds the variables that the text or a built-in rule refers to.
	used map[string]bool
}

// scoped is a target or a pattern that has its own value of a variable.
type scoped struct {
	target     string
	isExported bool
}

func (s scoped) matches(target string) bool {
	_, matches := expand.Match(s.target, target)
	return matches || s.target == target
}

func (s *source) readDefinitions(textOf func(file string) string) {
	s.allLines = slices.Clone(s.lines)
	for _, m := range s.read.Makefiles {
		file := s.path(m.Name)
		isIncluded := file != s.path(path.Base(s.name)) && !m.Missing
		if isIncluded && !makefile.NamesDepfile(m.Name) && !slices.Contains(s.includes, file) {
			s.includes = append(s.includes, file)
			s.allLines = slices.AppendSeq(s.allLines, makefile.Lines(textOf(file)))
		}
	}
	s.assignments = map[string][]makefile.Line{}
	s.scopedBy = map[string][]scoped{}
	s.used = map[string]bool{}
	for _, line := range s.allLines {
		s.noteLine(line)
	}
	for _, setting := range s.read.TargetVariables { // $(eval) may have made them
		s.scopedBy[setting.Name] = append(s.scopedBy[setting.Name], scoped{setting.Target, setting.Exported})
	}
	for _, value := range s.read.Variables {
		s.noteUses(value)
	}
}

func (s *source) noteLine(line makefile.Line) {
	s.noteUses(line.Text + line.Command)
	switch line.Kind {
	case makefile.Assignment, makefile.Define:
		s.assignments[line.Name] = append(s.assignments[line.Name], line)
	case makefile.Scoped:
		targets, isKnown := s.scope.Expand(line.Targets)
		if !isKnown || strings.TrimSpace(targets) == "" {
			targets = "%"
		}
		for target := range strings.FieldsSeq(targets) {
			s.scopedBy[line.Name] = append(s.scopedBy[line.Name], scoped{target, line.Exported})
		}
	case makefile.Conditional:
		if strings.HasSuffix(line.Word, "def") {
			s.used[strings.TrimSpace(line.Args)] = true
		}
	default:
	}
}

func (s *source) noteUses(text string) {
	for name := range makefile.Variables(text) {
		s.used[name] = true
	}
}

// hasLiteralDefault reports whether the default goal is the same in every configuration.
func (s *source) hasLiteralDefault() bool {
	goal := s.read.DefaultGoal
	if chosen := s.assignments[".DEFAULT_GOAL"]; len(chosen) > 0 {
		return len(chosen) == 1 && chosen[0].Conditions == 0 && strings.TrimSpace(chosen[0].Value) == goal
	}
	includesHaveRules := slices.ContainsFunc(s.allLines[len(s.lines):], mayGiveDefault)
	for _, line := range s.lines {
		switch {
		case line.Kind == makefile.Include && includesHaveRules, line.Kind == makefile.Expansion && makefile.Uses(line.Text, "eval"):
			return false
		case mayGiveDefault(line):
			return line.Conditions == 0 && makefile.Words(line.Targets)[0] == goal
		}
	}
	return false
}

func mayGiveDefault(line makefile.Line) bool {
	targets := makefile.Words(line.Targets)
	if line.Kind != makefile.Rule || line.Defines > 0 || len(targets) == 0 {
		return false
	}
	isSpecial := strings.HasPrefix(targets[0], ".") && !strings.Contains(targets[0], "/")
	isPattern := strings.Contains(targets[0], "%") && !strings.Contains(targets[0], "$")
	return !isSpecial && !isPattern
}
