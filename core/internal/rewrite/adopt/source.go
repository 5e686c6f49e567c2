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
	// unordered holds the targets whose calls need not keep their order.
	unordered map[string]bool
}

func (a *adoption) newSource(dir, name string, read *reader.Folder) *source {
	s := &source{dir: dir, name: path.Join(fspath.Rel(a.Top, dir), name), read: read, byName: map[string]*rules.Rule{}, unordered: map[string]bool{}}
	s.text, _ = observe.Text(path.Join(dir, name))
	s.lines, s.scope = slices.Collect(makefile.Lines(s.text)), reader.FileScope(observe.New(), dir)
	s.scope.Variables = read.Variables
	for i := range read.Rules {
		s.byName[read.Rules[i].Name] = &read.Rules[i]
	}
	var r *rule
	for i, line := range s.lines {
		if line.Kind == makefile.Rule {
			r = s.newRule(i)
			s.rules = append(s.rules, r)
		}
		if line.HasCommand && strings.TrimSpace(line.Command) != "" {
			r.commands = append(r.commands, command{line: i, script: r.analyse(i, append(r.targets, expand.Unknown)[0])})
		}
	}
	s.rules = slices.DeleteFunc(s.rules, func(r *rule) bool { return !slices.ContainsFunc(r.commands, command.calls) })
	if read.Problem != reader.NoProblem {
		s.refusal = errors.New("its makefile cannot be read: " + read.Detail)
	} else if len(s.rules) > 0 || dir == a.Top {
		s.refusal = patch.Refusal(path.Join(dir, name), s.text)
	}
	return s
}

// path returns where a name in this makefile leads.
func (s *source) path(name string) string { return path.Clean(fspath.Join(s.dir, name)) }

// taken returns what make has for a target, from all its rule lines.
func (s *source) taken(target string) *rules.Rule {
	return cmp.Or(s.byName[fspath.TrimDot(target)], &rules.Rule{})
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
	pieces, last := make([]string, len(s.lines)), []string{}
	for i, line := range s.lines {
		pieces[i] = s.written(line)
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
	if len(last) == 0 {
		return text
	}
	if !strings.HasSuffix(text, patch.Spell(s.text, "", "")) {
		last = slices.Insert(last, 0, "")
	}
	return patch.Append(text, last...)
}

// written returns a line as the file has it.
func (s *source) written(line makefile.Line) string {
	return strings.TrimPrefix(s.text[line.Offset:line.End], makefile.ByteOrderMark)
}
