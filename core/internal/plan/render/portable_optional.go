package render

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/maketext"
)

// This file keeps plain make working in a configuration that turns on more folders than nested.mk was written with.

func (p *part) writeOtherConfigurations() {
	for i, goal := range p.optionalGoals() {
		if i == 0 {
			p.f.Line("\n# For the folders that another configuration turns on.")
		}
		if p.version < thirdVersion {
			p.f.Line("%%/%s: %%/Makefile %s ; @$(MAKE) -C $* %[1]s", goal, portableForce)
			continue
		}
		command := strings.TrimSpace("cd -P $(if $(filter /%,$*),,./)$* && $(MAKE) " + strings.Join(rules.TypedGoals([]string{goal}), ""))
		for _, name := range []string{"GNUmakefile", "makefile", "Makefile"} {
			p.f.Line("%%/%s: %%/%s %s ; @%s", goal, name, portableForce, command)
		}
	}
}

// nestedGoal matches the end of a name such as "doc/html", "$d/all" or "lib/%".
var nestedGoal = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`/(%|\w[\w.+-]*|\.DEFAULT_GOAL)([\s,)]|$)`) })

// optionalGoals returns the goals that a phony target passes to folders which a variable or a conditional chooses.
func (p *part) optionalGoals() (goals []string) {
	phony := map[string]bool{}
	for _, rule := range p.Readings[p.dir].Rules {
		phony[rule.Name] = rule.Phony
	}
	for line := range makefile.Lines(p.textOf(p.dir)) {
		isChosen := line.Conditions > 0 || strings.Contains(line.Targets+line.Prereqs, "$")
		targets := makefile.Words(line.Targets)
		if line.Kind != makefile.Rule || !isChosen || len(targets) == 0 {
			continue
		}
		if isPhony, known := phony[targets[0]]; known && !isPhony || strings.Contains(targets[0], "%") && !strings.Contains(targets[0], "$") {
			continue
		}
		if strings.Contains(line.Prereqs, ","+rules.DefaultGoalName+")") { // $(or $(MAKECMDGOALS),.DEFAULT_GOAL)
			goals = append(goals, rules.DefaultGoalName)
		}
		for _, match := range nestedGoal().FindAllStringSubmatch(line.Prereqs, -1) {
			if match[1] == "%" {
				goals = append(goals, targets...)
			} else {
				goals = append(goals, match[1])
			}
		}
	}
	slices.Sort(goals)
	return slices.DeleteFunc(slices.Compact(goals), func(goal string) bool { return maketext.Word(goal) != goal || !p.isGoalBelow(goal) })
}

// isGoalBelow reports whether a makefile below the part's has a name as a task or as its default goal.
func (p *part) isGoalBelow(name string) bool {
	if name == rules.DefaultGoalName {
		return true
	}
	for _, dir := range p.readingsBelow[p.dir] {
		read := p.Readings[dir]
		isTask := func(rule rules.Rule) bool {
			return rule.Name == name && rule.Declared && (rule.Phony || !strings.Contains(name, "."))
		}
		if dir != p.dir && (read.DefaultGoal == name || slices.ContainsFunc(read.Rules, isTask)) {
			return true
		}
	}
	return false
}
