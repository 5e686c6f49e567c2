package analysis

import (
	"slices"

	"autorecurse/core/internal/record/trace"
)

// addSecondRuns adds the recipes that did not run only because another had written their target by then.
// If nothing orders the two, then under -j both run. That is so for "p.c p.h: p.y", and for two calls into one folder.
func (a *auditor) addSecondRuns() {
	for m, rules := range a.Rules {
		for id, target := range rules.Targets {
			node := Node{m, int32(id)}
			// The shim sees to it that its own sub-makes take turns.
			isOwnFile := target.buildsFile() && target.Dir == rules.Dir && !target.IsMakefile
			if isOwnFile && !a.ran[node] && a.IsFile(target.Path) {
				a.addSecondRun(node)
			}
		}
	}
}

func (a *auditor) addSecondRun(node Node) {
	target := a.at(node)
	file, counts := a.ids[target.Path]
	if !counts || len(a.producers[file]) == 0 {
		return
	}
	second := len(a.steps)
	a.steps = append(a.steps, step{trace.Recipe{Make: node.Make, Dir: target.Dir, Target: target.Name}, node, target.Path})
	isOrdered := func(producer int) bool { return a.areOrdered(second, producer) }
	if slices.ContainsFunc(a.producers[file], isOrdered) {
		a.steps = a.steps[:second]
		return
	}
	list := a.accesses[file]
	first := slices.IndexFunc(list, func(one access) bool { return one.how.Produces() })
	a.accesses[file] = slices.Insert(list, first+1, access{step: second, how: trace.Wrote, at: list[first].at})
}

// joinRacesOfCalls gives all races between two calls one cause, if both build the same file.
func (a *auditor) joinRacesOfCalls() {
	buildTwice := map[pair]bool{}
	for _, f := range a.found {
		if f.Cause == BuiltTwice {
			buildTwice[f.parts] = true
		}
	}
	for i := range a.found {
		f := &a.found[i]
		if f.Cause.Kind() == Race && buildTwice[f.parts] {
			f.Cause = BuiltTwice
			f.At = a.ruleOf(f.parts.second)
			f.Origin = a.rulesOf(f.parts)
			f.Remedy = a.orderForCalls(f.parts)
		}
	}
}
