package adopt

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	parse "autorecurse/core/internal/syntax/makefile"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
)

// makefile is the text of one folder's makefile.
type makefile struct {
	name    string // from the top
	dir     string // from the top
	text    string
	lines   []parse.Line
	recipes []*recipe
}

// recipe is a recipe that calls make, with the targets that share it.
type recipe struct {
	file    *makefile
	targets []rules.Rule
	// header and body index the makefile's lines. The body ends at the first conditional.
	header int
	body   []int
	// continues says that more recipe lines may follow the body.
	continues bool
	// change is set while the recipe's leading calls are replaced.
	change *change
	// stays is why the other calls are not.
	stays error
}

var generatedNote = pattern(`(?im)^#.*(generated (automatically |file )?(by|from)|auto-?generated|automatically generated|do not edit)`)

func (m *makefile) isGenerated(top string) bool {
	return generatedNote().MatchString(m.text[:min(len(m.text), 1000)]) || observe.Exists(path.Join(top, m.name+".in"))
}

// findRecipes groups the rules that call make by where their recipe starts.
func (m *makefile) findRecipes(all []rules.Rule) {
	byLine := map[int]*recipe{}
	for _, rule := range all {
		at := rule.Recipe.Position
		if !rule.Recipe.CallsMake() || path.Clean(at.File) != path.Base(m.name) {
			continue
		}
		if byLine[at.Line] == nil {
			byLine[at.Line] = m.recipeAt(at.Line)
		}
		if r := byLine[at.Line]; r != nil {
			r.targets = append(r.targets, rule)
		}
	}
	for _, line := range slices.Sorted(maps.Keys(byLine)) {
		if r := byLine[line]; r != nil {
			slices.SortFunc(r.targets, func(a, b rules.Rule) int { return strings.Compare(a.Name, b.Name) })
			m.recipes = append(m.recipes, r)
		}
	}
}

// recipeAt returns nil unless an indented recipe starts at that line, right below its rule.
func (m *makefile) recipeAt(number int) *recipe {
	first := slices.IndexFunc(m.lines, func(l parse.Line) bool { return l.Number == number })
	if first < 0 || !m.lines[first].Indented {
		return nil
	}
	r := &recipe{file: m, header: first - 1}
	for r.header > 0 && m.lines[r.header].Text == "" {
		r.header--
	}
	if header := m.lines[max(r.header, 0)]; header.Kind != parse.Rule || header.HasCommand {
		return nil
	}
	for i := first; i < len(m.lines); i++ {
		switch line := m.lines[i]; {
		case line.Text == "":
		case line.Indented:
			r.body = append(r.body, i)
		default:
			next := slices.IndexFunc(m.lines[i:], func(l parse.Line) bool { return l.Kind != parse.Blank && l.Kind != parse.Conditional })
			r.continues = next >= 0 && m.lines[i+next].Kind == parse.Recipe
			return r
		}
	}
	return r
}

// spell gives lines the makefile's own line ends.
func (m *makefile) spell(lines ...string) string {
	end := "\n"
	if strings.Contains(m.text, "\r\n") {
		end = "\r\n"
	}
	return strings.Join(append(lines, ""), end)
}

// rewritten returns the text with every change that is in force.
func (m *makefile) rewritten() string {
	pieces := make([]string, len(m.lines))
	for i := range pieces {
		pieces[i] = m.text[m.lines[i].Offset:m.lines[i].End]
	}
	for _, r := range m.recipes {
		if r.change == nil {
			continue
		}
		m.rewrite(pieces, r)
	}
	return strings.Join(pieces, "")
}

func (m *makefile) rewrite(pieces []string, r *recipe) {
	c, added := r.change, m.spell(r.change.lines()...)
	for _, i := range r.body[c.from:c.to] {
		if pieces[i] = ""; m.lines[i].Comment != "" {
			pieces[i] = m.spell(m.lines[i].Comment)
		}
	}
	targets, prereqs := m.lines[r.header].Targets, m.lines[r.header].Prereqs
	header, marked := strings.CutPrefix(pieces[r.header], parse.ByteOrderMark)
	hasRest := c.to < len(r.body) || r.continues
	switch {
	case c.dropsRule:
		if header = added; m.lines[r.header].Comment != "" {
			header = m.spell(m.lines[r.header].Comment) + added
		}
	case c.step != "":
		if header += added + m.spell(c.step+":"); hasRest {
			pieces[r.body[c.to-1]] += m.spell(targets + ":")
		}
	case hasRest: // they must not come between the rule and the rest of its recipe
		header = added + header
	case prereqs == "" && m.lines[r.header].Comment == "" && strings.HasPrefix(added, targets+": "):
		header = added
	default:
		header += added
	}
	if pieces[r.header] = header; marked {
		pieces[r.header] = parse.ByteOrderMark + header
	}
}

// leftCalls lists the recipe lines that still call make.
func (m *makefile) leftCalls(fallback error) (left []Call) {
	for i, line := range m.lines {
		if line.Kind != parse.Recipe || len(callsIn(line)) == 0 {
			continue
		}
		reason, replaced := fallback, false
		for _, r := range m.recipes {
			if at := slices.Index(r.body, i); at >= 0 {
				reason, replaced = cmp.Or(r.stays, fallback), r.change != nil && r.change.from <= at && at < r.change.to
			}
		}
		if callsIn(line)[0].Dir == "." {
			reason = callsItself
		}
		if !replaced {
			left = append(left, Call{m.name, line.Number, reason.Error()})
		}
	}
	return left
}
