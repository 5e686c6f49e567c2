package adopt

import (
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// This file words the rule lines of a move: one for each stretch, unless its targets need different prerequisites.

const wait = ".WAIT"

// group is the targets that get the same prerequisites in one stretch.
type group struct {
	targets []string
	prereqs string
}

// spell writes the move's lines, and notes what they mean in this configuration.
func (a *adoption) spell(r *rule, m *move) error {
	m.findPattern(r)
	m.prereqs, m.lines = map[string][]rules.Prereq{}, map[int][]string{}
	words, groups := a.newWording(r, m), map[int][]group{}
	for _, target := range r.targets {
		texts, err := m.prereqsOf(r, target, words)
		if err != nil {
			return err
		}
		for stretch, text := range texts {
			at := slices.IndexFunc(groups[stretch], func(g group) bool { return g.prereqs == text })
			if at < 0 {
				at, groups[stretch] = len(groups[stretch]), append(groups[stretch], group{prereqs: text})
			}
			groups[stretch][at].targets = append(groups[stretch][at].targets, target)
		}
	}
	if len(groups[0]) == 1 && m.joinHeader(r, groups[0][0].prereqs) {
		delete(groups, 0)
	}
	for stretch, all := range groups {
		for i := range all {
			m.lines[stretch] = append(m.lines[stretch], m.lineFor(r, all, i))
		}
	}
	return nil
}

// findPattern has the stem stand for the folder, as in "$(CLEANS): clean-%: %/clean".
func (m *move) findPattern(r *rule) {
	first := m.goalsFor(r.targets[0])
	if r.isStatic || len(first) == 0 || !r.computesTargets() && len(r.targets) == 1 {
		return
	}
	pattern := strings.Replace(r.targets[0], first[0].dir, "%", 1)
	if !slices.ContainsFunc(r.targets, func(target string) bool {
		stem, matches := expand.Match(pattern, target)
		return !matches || slices.ContainsFunc(m.goalsFor(target), func(g goal) bool { return g.dir != stem })
	}) {
		r.pattern = pattern
	}
}

// prereqsOf returns the text of a target's new prerequisites, by stretch.
func (m *move) prereqsOf(r *rule, target string, words wording) (map[int]string, error) {
	name, texts := fspath.TrimDot(target), map[int]string{}
	mustWait := r.anyTarget(func(taken *rules.Rule) bool { return len(taken.Prereqs) > 0 })
	add := func(p part, text string, runs bool) {
		if m.orderedGoal != "" {
			text = m.orderedGoal
		} else if mustWait && !strings.HasPrefix(text, wait) && r.unordered[name] {
			text = wait + " " + text
		} else if !mustWait && len(texts) == 0 {
			text = strings.TrimPrefix(text, wait+" ")
		}
		texts[p.stretch] = strings.TrimSpace(texts[p.stretch] + " " + text)
		for _, prereq := range rules.ExpandPrereqs(strings.ReplaceAll(text, stemMark, r.stemOf(target)), r.scope) {
			if prereq.OrderOnly = m.orderOnly; runs {
				m.prereqs[name] = append(m.prereqs[name], prereq)
			}
		}
	}
	for _, p := range m.parts {
		if p.fate == step {
			add(p, wait+" "+r.anyName()+p.suffix, r.lines[p.start].Conditions == r.line().Conditions || slices.ContainsFunc(p.commands, r.runs))
			mustWait = true
		}
		for _, c := range p.commands {
			if p.fate != replaced || !c.calls() {
				continue
			}
			text, err := words(c, target)
			if err != nil {
				return nil, err
			}
			add(p, text, r.runs(c))
			mustWait = mustWait && r.lines[c.line].Conditions > r.line().Conditions
		}
	}
	return texts, nil
}

// lineFor returns the rule line of one group. The largest keeps the rule's own words, so that its list can still change.
func (m *move) lineFor(r *rule, all []group, index int) string {
	var others []string
	g, isLargest := all[index], true
	for i, other := range all {
		if i != index {
			others = append(others, other.targets...)
			isLargest = isLargest && (len(other.targets) < len(g.targets) || len(other.targets) == len(g.targets) && i < index)
		}
	}
	targets, prereqs := strings.Join(g.targets, " "), g.prereqs
	switch {
	case len(others) == 0:
		targets = r.line().Targets
	case isLargest && r.computesTargets():
		targets = "$(filter-out " + strings.Join(others, " ") + "," + r.line().Targets + ")"
	case len(g.targets) == 1:
		prereqs = strings.ReplaceAll(prereqs, stemMark, r.stemOf(targets))
	}
	if m.orderOnly {
		prereqs = "| " + prereqs
	}
	if strings.Contains(prereqs, stemMark) {
		prereqs = r.pattern + ": " + strings.ReplaceAll(prereqs, stemMark, "%")
	}
	return r.continued(targets+r.colon(), prereqs)
}

// continued joins a rule line and more prerequisites, and breaks a long one ahead of a name and its .WAIT.
func (r *rule) continued(line, prereqs string) string {
	const width = 100
	column, words := len(line)-strings.LastIndexByte(line, '\n'), makefile.Words(prereqs)
	for i := 0; i < len(words); i++ {
		isFirst, item := i == 0, words[i]
		for ; i+1 < len(words) && (words[i] == wait || words[i] == "|" || strings.HasSuffix(words[i], ":")); i++ {
			item += " " + words[i+1]
		}
		if column += len(item) + 1; column > width && !isFirst {
			line, column = line+patch.Spell(r.text, " \\")+" ", len(item)+2
		}
		line += " " + item
	}
	return line
}

// joinHeader adds prerequisites to the rule's own line, if they would come last there.
func (m *move) joinHeader(r *rule, prereqs string) (joined bool) {
	header, needsPattern := r.line(), strings.Contains(prereqs, stemMark) && !r.isStatic
	own, known := r.scope.Expand(r.prereqs())
	count := len(strings.Fields(strings.ReplaceAll(own, "|", " ")))
	keepsRecipe := len(m.commands(rest)) > 0 && m.isPlain()
	if m.atEnd || keepsRecipe && r.anyTarget(func(taken *rules.Rule) bool { return len(taken.Prereqs) != count }) {
		return false
	}
	text := strings.TrimSpace(r.written(header))
	if isRewritten := header.HasCommand || header.Comment != "" || needsPattern; isRewritten && (strings.Contains(text, "\n") || needsPattern && (!known || strings.Contains(own, "%"))) {
		return false
	} else if needsPattern {
		text = strings.TrimSpace(header.Targets + r.colon() + " " + r.pattern + ": " + header.Prereqs)
	} else if isRewritten {
		text = r.bareHeader()
	}
	if m.orderOnly && !strings.Contains(own, "|") {
		text += " |"
	}
	m.header = []string{strings.TrimSpace(r.continued(text, strings.ReplaceAll(prereqs, stemMark, "%")) + " " + header.Comment)}
	return true
}
