package adopt

import (
	"cmp"
	"maps"
	"path"
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// This file counts the calls, so that "0 left" is true.

const (
	inIncludedFile refusal = "it stands in an included file, which other makefiles may share"
	fromEval       refusal = "$(eval) makes its rule"
)

func (a *adoption) count() (result Result) {
	listed := map[makefile.Position]bool{}
	for _, dir := range slices.Sorted(maps.Keys(a.sources)) {
		s := a.sources[dir]
		result.add(s)
		for _, call := range a.callsOutsideText(s) {
			if !listed[call.Position] {
				listed[call.Position] = true
				result.Left = append(result.Left, call)
			}
		}
	}
	return result
}

func (result *Result) add(s *source) {
	for _, r := range s.rules {
		for _, c := range r.commands {
			if r.move != nil && c.canMove() {
				result.Replaced++
			} else if c.calls() {
				at := makefile.Position{File: s.name, Line: s.lines[c.line].Number}
				result.Left = append(result.Left, Call{at, cmp.Or(c.refusal, r.stays).Error()})
			}
		}
	}
}

// callsNote warns that the move may not pay, if the default goal still runs a call.
func callsNote(after linker.Result) []string {
	goal := after.Readings[after.Folders[graph.Top].Dir].DefaultGoal
	at := slices.IndexFunc(after.Nodes, func(n graph.Node) bool { return n.Folder == graph.Top && n.Name == goal })
	if at < 0 {
		return nil
	}
	for id := range after.Reach(graph.NodeID(at)) {
		if after.Nodes[id].Is(graph.Calls) {
			return []string{"The default goal still runs a call that stays. Each starts the shim again, so a run with nothing to do may be slower than before; time it."}
		}
	}
	return nil
}

// callsOutsideText returns the calls that a makefile gets from its includes and from $(eval).
func (a *adoption) callsOutsideText(s *source) []Call {
	var result Result
	files := map[string]*source{s.path(path.Base(s.name)): s}
	for _, file := range s.includes {
		included := parseSource(s.dir, fspath.Rel(a.Top, file), a.textOf(file), s.read)
		files[file] = included
		if !a.isMakefile(file) {
			included.keepAll(inIncludedFile)
			result.add(included)
		}
	}
	for _, recipe := range recipesOf(s.read) {
		file := s.path(recipe.Position.File)
		if recipe.CallsMake() && !files[file].hasRuleAt(recipe.Position.Line) {
			at := makefile.Position{File: fspath.Rel(a.Top, file), Line: recipe.Position.Line}
			result.Left = append(result.Left, Call{at, fromEval.Error()})
		}
	}
	return result.Left
}

func (a *adoption) isMakefile(file string) bool {
	s := a.sources[fspath.Parent(file)]
	return s != nil && path.Base(s.name) == path.Base(file)
}

func (s *source) keepAll(reason error) {
	for _, r := range s.rules {
		r.stays = reason
	}
}

func recipesOf(read *reader.Folder) []rules.Recipe {
	recipes := []rules.Recipe{read.Default}
	for _, rule := range read.Rules {
		recipes = append(recipes, rule.Recipe)
	}
	for _, pattern := range read.Patterns {
		recipes = append(recipes, pattern.Recipe)
	}
	return recipes
}

// hasRuleAt reports whether a line belongs to a rule with a call.
func (s *source) hasRuleAt(number int) bool {
	return s != nil && slices.ContainsFunc(s.rules, func(r *rule) bool { return r.spans(number) })
}

// refuseGenerated answers for a project whose top makefile is generated. It reads no makefile, since that can take minutes.
func refuseGenerated(top, name string, reason error) Result {
	text, _ := observe.Text(path.Join(top, name))
	s := parseSource(top, name, text, &reader.Folder{})
	s.keepAll(reason)
	result := Result{IsRefused: true}
	result.add(s)
	result.Notes = []string{"Nothing can move, as " + reason.Error() + "."}
	return result
}
