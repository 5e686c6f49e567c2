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
	"autorecurse/core/internal/rewrite/portable"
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
	// dependents is worked out when it is first needed.
	dependents rules.Dependents
	definitions
}

func (a *adoption) newSource(dir, name string, read *reader.Folder) *source {
	file := path.Join(dir, name)
	s := parseSource(dir, fspath.Rel(a.Top, file), a.textOf(file), read)
	s.readDefinitions(a.textOf)
	switch {
	case read.Problem != reader.NoProblem:
		s.refusal = errors.New("its makefile cannot be read: " + read.Detail)
	case len(s.rules) == 0 && dir != a.Top:
	case dir != a.Top && !portable.MayWriteBelow(dir):
		s.refusal = errors.New("its folder has a " + portable.Name + " of its own")
	default:
		s.refusal = patch.Refusal(file, s.text)
	}
	return s
}

// textOf returns a file as it was when adopt first looked.
func (a *adoption) textOf(file string) string {
	if _, isKnown := a.texts[file]; !isKnown {
		a.texts[file], _ = observe.Text(file)
	}
	return a.texts[file]
}

// parseSource finds the rules with calls in a text that the make in dir reads.
func parseSource(dir, name, text string, read *reader.Folder) *source {
	s := &source{
		dir:       dir,
		name:      name,
		text:      text,
		lines:     slices.Collect(makefile.Lines(text)),
		read:      read,
		scope:     reader.FileScope(observe.New(), dir),
		byName:    map[string]*rules.Rule{},
		unordered: map[string]bool{},
	}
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
		if r != nil && line.HasCommand && strings.TrimSpace(line.Command) != "" {
			firstTarget := append(r.targets, expand.Unknown)[0]
			r.commands = append(r.commands, command{line: i, script: r.analyse(i, firstTarget)})
		}
	}
	s.rules = slices.DeleteFunc(s.rules, func(r *rule) bool { return !slices.ContainsFunc(r.commands, command.calls) })
	return s
}

// dependentsOf returns some targets, and all of the makefile's that need one of them.
func (s *source) dependentsOf(targets ...string) []string {
	if s.dependents == nil {
		s.dependents = s.read.Dependents()
	}
	return s.dependents.Of(targets)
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
func (s *source) rewritten(portableName string) string {
	pieces, last := make([]string, len(s.lines)), []string{}
	for i, line := range s.lines {
		pieces[i] = s.written(line)
	}
	for _, r := range s.rules {
		if r.move != nil {
			last = append(last, r.move.rewrite(r, pieces)...)
		}
	}
	if !s.hasInclude(portableName) {
		last = append(last, "-include "+portableName)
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

func (s *source) hasInclude(name string) bool {
	return slices.ContainsFunc(s.lines, func(line makefile.Line) bool { return line.Kind == makefile.Include && line.Args == name })
}
