package adopt

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// change turns a run of calls in a recipe into prerequisites.
type change struct {
	// from and to bound the replaced lines of the body.
	from, to int
	// step is the new target for the commands before the calls, if there are any.
	step string
	// dropsRule says that the rule only passed its targets on to the makefile that builds them.
	dropsRule bool
	rules     []string // the new lines, before those for order
	goals     []string // of the replaced calls, as this makefile names them
	orders    []order
}

func (c *change) lines() []string {
	lines := slices.Clone(c.rules)
	if len(c.orders) > 0 {
		lines = append(lines, "# The order of the former calls. Delete a line that is not needed to gain parallelism.")
	}
	for _, o := range c.orders {
		lines = append(lines, o.line())
	}
	return lines
}

var (
	plainName   = pattern(`^[\w.+@][\w.+@/-]*$`)
	usesPrereqs = pattern(`\$[({]?[\^+?<|]`)
	usesTarget  = pattern(`\$[({]?[@*]`)
)

// propose works out a recipe's change. It sets r.stays if a call must remain.
func (a *adoption) propose(r *recipe, expanded expansions) (*change, error) {
	c, lines := &change{to: len(r.body)}, map[string][]callLine{}
	if c.from = slices.IndexFunc(r.body, func(i int) bool { return len(callsIn(r.file.lines[i])) > 0 }); c.from < 0 {
		return nil, doesMore
	}
	for _, target := range r.targets {
		if err := checkTarget(target); err != nil {
			return nil, err
		}
		lines[target.Name] = c.parseCalls(r, target.Name, expanded)
	}
	if c.to == c.from {
		return nil, cmp.Or(r.stays, error(doesMore))
	}
	if slices.ContainsFunc(r.targets, func(t rules.Rule) bool { return a.mayBeFile(r, t) }) {
		return c, a.dropRule(c, r, lines, expanded)
	}
	if err := c.checkRest(r); err != nil {
		return nil, err
	}
	texts := map[string]string{}
	for _, target := range r.targets {
		var err error
		if texts[target.Name], err = a.addTarget(c, r, target, lines[target.Name][:c.to-c.from], expanded); err != nil {
			return nil, err
		}
	}
	return c, c.addRules(r, texts)
}

// parseCalls reads a target's lines from the first call on, and ends the change at one that is no plain call.
func (c *change) parseCalls(r *recipe, target string, expanded expansions) (lines []callLine) {
	end := c.from
	for at := c.from; at < c.to; at++ {
		written := r.file.lines[r.body[at]].Text
		line, err := parseLine(written, expanded[lineFor{r.body[at], target}])
		if err != nil {
			if r.stays = err; len(callsIn(r.file.lines[r.body[at]])) == 0 {
				r.stays = amidCommands
			}
			break
		}
		if lines = append(lines, line); len(line.calls) > 0 { // a last message stays
			end = at + 1
		}
	}
	c.to = end
	return lines
}

// checkRest decides whether the commands around the calls can stay. Those before them become a step of their own.
func (c *change) checkRest(r *recipe) error {
	uses := func(body []int, variables lazyPattern) bool {
		return slices.ContainsFunc(body, func(i int) bool { return variables().MatchString(r.file.lines[i].Text) })
	}
	if uses(r.body[:c.from], usesPrereqs) || uses(r.body[c.to:], usesPrereqs) {
		return refusal("the rest of the recipe uses its list of prerequisites")
	}
	if c.from == 0 {
		return nil
	}
	header := r.file.lines[r.header].Targets
	c.step = header + "-here"
	if header != r.targets[0].Name || uses(r.body[:c.from], usesTarget) || strings.Contains(r.file.text, c.step) {
		return cmp.Or(r.stays, error(amidCommands))
	}
	return nil
}

func checkTarget(target rules.Rule) error {
	switch {
	case target.DoubleColon:
		return refusal("its rule has a double colon")
	case !plainName().MatchString(target.Name):
		return refusal("its target has no plain name")
	}
	return nil
}

// addTarget adds the order for one target's calls, and returns the text of its new prerequisites.
func (a *adoption) addTarget(c *change, r *recipe, target rules.Rule, lines []callLine, expanded expansions) (string, error) {
	before := ownPrereqs(r, target, expanded)
	var texts []string
	called := map[string][]string{} // the goals so far, by folder
	if c.step != "" {
		c.addOrder([]string{c.step}, before)
		before, texts = order{waits: []string{c.step}, text: c.step}, []string{c.step}
	}
	for _, line := range lines {
		goals := make([][]string, len(line.calls))
		for i, call := range line.calls {
			var err error
			if goals[i], err = a.goalsOf(r.file.dir, call); err != nil {
				return "", err
			}
			if a.mayRepeat(r.file, called[call.dir], goals[i]) {
				return "", refusal("two calls into one folder may run the same recipe, which prerequisites would run once")
			}
			called[call.dir], c.goals = append(called[call.dir], goals[i]...), append(c.goals, goals[i]...)
		}
		text := lineText(line, goals)
		if len(line.calls) == 1 && line.list != "" || line.list == "" {
			for _, names := range goals {
				c.addOrder(names, before)
				before = order{waits: names, text: strings.Join(names, " ")}
			}
		} else { // the list may differ on another run, so each waits for those that are on it then
			var earlier []string
			for i, names := range goals {
				o := before
				if i > 0 {
					o = order{waits: slices.Concat(before.waits, earlier), text: strings.TrimSpace(before.text + " " + lineText(line.upTo(i), goals[:i]))}
				}
				c.addOrder(names, o)
				earlier = append(earlier, names...)
			}
			before = order{waits: earlier, text: text}
		}
		texts = append(texts, text)
	}
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), " "), nil
}

// mayRepeat reports whether a later call may run a recipe that an earlier one has run:
// a phony one, or that of a file which a goal in between, such as clean, may delete.
func (a *adoption) mayRepeat(m *makefile, earlier, later []string) bool {
	if len(earlier) == 0 {
		return false
	}
	g := a.original.Graph
	done := closure(g, a.named(g, m, earlier))
	for id := range closure(g, a.named(g, m, later)) {
		if node := &g.Nodes[id]; done[id] && node.Is(graph.Recipe) && (node.Is(graph.Phony) || len(earlier) > 1) {
			return true
		}
	}
	return slices.ContainsFunc(later, func(goal string) bool { return slices.Contains(earlier, goal) })
}

func (c *change) addOrder(targets []string, before order) {
	if len(before.waits) > 0 {
		before.goals, before.targets = targets, targets
		c.orders = append(c.orders, before)
	}
}

// ownPrereqs returns what a target waited for before its recipe began, in the rule's own words where it has them.
func ownPrereqs(r *recipe, target rules.Rule, expanded expansions) (o order) {
	written := r.file.lines[r.header].Prereqs
	if strings.ContainsAny(written, "%") || strings.Contains(written, "$$") {
		written = ""
	}
	words := strings.Fields(strings.ReplaceAll(written, "|", " "))
	for _, p := range target.Prereqs {
		if o.waits = append(o.waits, p.Name); written == "" || !slices.Contains(strings.Fields(expanded[lineFor{r.header, target.Name}]), p.Name) {
			words = append(words, p.Name)
		}
	}
	o.text = strings.Join(words, " ")
	return o
}

// goalsOf names a call's goals as the calling folder would.
func (a *adoption) goalsOf(from string, c call) (names []string, err error) {
	read := a.original.Readings[path.Join(a.copy, from, c.dir)]
	if read == nil || read.Problem != reader.NoProblem || fspath.IsAbs(c.dir) {
		return nil, refusal(c.dir + " has no makefile that the shim can read")
	}
	goals := c.goals
	if len(goals) == 0 {
		goals = []string{read.DefaultGoal}
	}
	for _, goal := range goals {
		name := path.Join(c.dir, goal)
		if !plainName().MatchString(name) || goal == "" || fspath.IsAbs(goal) {
			return nil, refusal("its goal in " + c.dir + " has no plain name")
		}
		names = append(names, name)
	}
	return names, nil
}

// lineText spells a line's goals, by its variable if it has one, so that the set of folders can still change.
func lineText(line callLine, goals [][]string) string {
	if line.list == "" || len(goals) == 0 {
		return strings.Join(slices.Concat(goals...), " ")
	}
	counts, usual := map[string]int{}, ""
	for i, call := range line.calls {
		goal, inside := strings.CutPrefix(goals[i][0], call.dir+"/")
		if counts[goal]++; inside && len(goals[i]) == 1 && (usual == "" || counts[goal] > counts[usual]) {
			usual = goal
		}
	}
	if usual == "" {
		return strings.Join(slices.Concat(goals...), " ")
	}
	text := fmt.Sprintf("$(addsuffix /%s,%s)", usual, line.list)
	if !line.loops {
		text = line.list + "/" + usual
	}
	for i, call := range line.calls {
		if own := strings.Join(goals[i], " "); own != call.dir+"/"+usual {
			text = fmt.Sprintf("$(patsubst %s/%s,%s,%s)", call.dir, usual, own, text)
		}
	}
	return text
}

// addRules gives each target its prerequisites. Targets that a variable names stay with that variable.
func (c *change) addRules(r *recipe, texts map[string]string) error {
	header := r.file.lines[r.header].Targets
	first := r.targets[0].Name
	same := !slices.ContainsFunc(r.targets, func(t rules.Rule) bool { return texts[t.Name] != texts[first] })
	callsOwnName := !slices.ContainsFunc(r.targets, func(t rules.Rule) bool {
		return !strings.HasPrefix(texts[t.Name], t.Name+"/") || strings.Contains(texts[t.Name], " ")
	})
	switch {
	case strings.Contains(header, "$") && callsOwnName:
		goal, others := strings.TrimPrefix(texts[first], first+"/"), header
		var exceptions []string
		for _, t := range r.targets {
			if texts[t.Name] != t.Name+"/"+goal {
				exceptions = append(exceptions, t.Name)
			}
		}
		if len(exceptions) > 0 {
			others = fmt.Sprintf("$(filter-out %s,%s)", strings.Join(exceptions, " "), header)
		}
		c.rules = append(c.rules, fmt.Sprintf("%s: %%: %%/%s", others, goal))
		for _, name := range exceptions {
			c.rules = append(c.rules, name+": "+texts[name])
		}
	case same:
		c.rules = append(c.rules, header+": "+texts[first])
	case strings.Contains(header, "$"):
		return refusal("a variable names its targets, and each has other calls")
	default:
		for _, name := range strings.Fields(header) {
			c.rules = append(c.rules, name+": "+texts[name])
		}
	}
	if c.step != "" {
		c.rules = append(c.rules, ".PHONY: "+c.step)
	}
	if slices.ContainsFunc(r.targets, func(t rules.Rule) bool { return !t.Phony }) { // or make would look for a built-in rule
		c.rules = append(c.rules, ".PHONY: "+header)
	}
	return nil
}
