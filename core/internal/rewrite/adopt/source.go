package adopt

import (
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// source is the text of one folder's makefile.
type source struct {
	dir, name string // the name is from the top
	text      string
	lines     []makefile.Line
	read      *reader.Folder
	scope     expand.Scope
	byName    map[string]*rules.Rule
	rules     []*rule // those that call make
	refusal   error   // why it is not to be edited
}

// rule is a rule line and its recipe.
type rule struct {
	*source
	header   int // indexes the lines
	targets  []string
	commands []command
	// move is set while its calls are to be replaced. Stays is why they are not.
	move  *move
	stays error
}

// command is a recipe line.
type command struct {
	line int
	// script is what it does for the rule's first target, and refusal why it cannot move, whatever its rule.
	script  recipe.Script
	refusal error
}

func (a *adoption) newSource(dir, name string, read *reader.Folder) *source {
	s := &source{dir: dir, name: path.Join(fspath.Rel(a.Top, dir), name), read: read, byName: map[string]*rules.Rule{}}
	s.text, _ = observe.Text(path.Join(dir, name))
	s.lines, s.scope = slices.Collect(makefile.Lines(s.text)), reader.FileScope(observe.New(), dir)
	if s.scope.Variables, s.refusal = read.Variables, patch.Refusal(path.Join(dir, name), s.text); read.Problem != reader.NoProblem {
		s.refusal = errors.New("its makefile cannot be read: " + read.Detail)
	}
	for i := range read.Rules {
		s.byName[read.Rules[i].Name] = &read.Rules[i]
	}
	var r *rule
	for i, line := range s.lines {
		if line.Kind == makefile.Rule {
			targets, _ := s.scope.Expand(line.Targets)
			r = &rule{source: s, header: i, targets: strings.Fields(targets)}
			s.rules = append(s.rules, r)
		}
		if line.HasCommand && strings.TrimSpace(line.Command) != "" {
			r.commands = append(r.commands, command{line: i, script: r.analyse(i, append(r.targets, expand.Unknown)[0])})
		}
	}
	s.rules = slices.DeleteFunc(s.rules, func(r *rule) bool { return !slices.ContainsFunc(r.commands, command.calls) })
	for _, r := range s.rules {
		r.move, r.stays = a.propose(r)
	}
	return s
}

func (c command) calls() bool { return len(c.script.Calls) > 0 }

func (r *rule) analyse(line int, target string) recipe.Script {
	return recipe.Analyse(recipe.Expand(r.lines[line].Command, r.scope.Bind("@", target)))
}

// isInForce reports whether make has taken the rule, which a conditional may skip.
func (r *rule) isInForce() bool {
	taken := r.byName[fspath.TrimDot(r.targets[0])]
	if taken == nil || r.lines[r.header].Conditions == 0 {
		return taken != nil
	}
	at := taken.Recipe.Position.Line
	return r.lines[r.header].Number <= at && at <= r.lines[r.commands[len(r.commands)-1].line].Number
}

func (s *source) moves() bool {
	return s != nil && slices.ContainsFunc(s.rules, func(r *rule) bool { return r.move != nil })
}

func (s *source) movedFor(target string) (moved []*rule) {
	for _, r := range cmp.Or(s, &source{}).rules {
		if r.move != nil && r.move.goals[target] != nil {
			moved = append(moved, r)
		}
	}
	return moved
}

// rewritten returns the text with every move, and with an include of the rules for plain make.
func (s *source) rewritten(portable string) string {
	pieces, last := make([]string, len(s.lines)), []string{""}
	for i, line := range s.lines {
		pieces[i] = strings.TrimPrefix(s.text[line.Offset:line.End], makefile.ByteOrderMark)
	}
	for _, r := range s.rules {
		if r.move != nil {
			last = append(last, r.move.rewrite(r, pieces)...)
		}
	}
	if !slices.ContainsFunc(s.lines, func(line makefile.Line) bool { return line.Kind == makefile.Include && line.Args == portable }) {
		last = append(last, "-include "+portable)
	}
	text := strings.Join(pieces, "")
	if strings.HasPrefix(s.text, makefile.ByteOrderMark) {
		text = makefile.ByteOrderMark + text
	}
	if len(last) == 1 {
		return text
	}
	return patch.Append(text, last...)
}
