package render

import (
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
)

// This file keeps folders in order under plain make. Its only means is .NOTPARALLEL, so that is
// limited to the goals that need it.

const lacksWait = "ifeq ($(filter notintermediate,$(.FEATURES)),)"

func (p *part) writeOrder() {
	races := p.races()
	if p.version < thirdVersion {
		p.writeOrderForAllGoals(races)
		return
	}
	if len(races) > 0 {
		first := firstPair(races)
		p.f.Line("\n# One folder at a time where %s and %s, or the like, would run two makes in one.", maketext.Word(first[0]), maketext.Word(first[1]))
		p.writeSerialFor(slices.Collect(maps.Keys(races)), true)
	}
	waiting, areAllKnown := p.waitingTargets()
	if len(waiting) > 0 || !areAllKnown {
		p.f.Line("\n# One folder at a time where make does not know .WAIT.\n%s", lacksWait)
		p.writeSerialFor(waiting, areAllKnown)
		p.f.Line("endif")
	}
}

func (p *part) writeOrderForAllGoals(races map[string][]string) {
	if len(races) > 0 {
		first := firstPair(races)
		p.f.Line("\n# One folder at a time, since %s and %s would run two makes in one.\n.NOTPARALLEL:", maketext.Word(first[0]), maketext.Word(first[1]))
	} else if slices.ContainsFunc(p.Readings[p.dir].Rules, waits) && p.version > firstVersion {
		p.f.Line("\n# One folder at a time where make does not know .WAIT.\n%s\n.NOTPARALLEL:\nendif", lacksWait)
	}
}

func firstPair(races map[string][]string) []string {
	return slices.MinFunc(slices.Collect(maps.Values(races)), slices.Compare)
}

func waits(rule rules.Rule) bool {
	return len(rule.Prereqs) > 1 && slices.ContainsFunc(rule.Prereqs[1:], func(prereq rules.Prereq) bool { return prereq.Wait })
}

// waitingTargets returns those with a .WAIT in this configuration or, as far as the text tells, in another.
func (p *part) waitingTargets() (targets []string, areAllKnown bool) {
	for _, rule := range p.Readings[p.dir].Rules {
		if waits(rule) {
			targets = append(targets, rule.Name)
		}
	}
	areAllKnown = true
	for line := range makefile.Lines(p.textOf(p.dir)) {
		if line.Kind != makefile.Rule || !strings.Contains(line.Prereqs, ".WAIT") {
			continue
		}
		if strings.ContainsAny(line.Targets, "$%") {
			areAllKnown = false
		} else {
			targets = append(targets, makefile.Words(line.Targets)...)
		}
	}
	// A goal that is missed here would lose its order, which is worth the risk only where that keeps compiles parallel.
	return targets, areAllKnown || len(targets) > 0 && p.buildsFiles()
}

func (p *part) buildsFiles() bool {
	return slices.ContainsFunc(p.nodesBelow[p.dir], func(id graph.NodeID) bool {
		return p.dirOf(id) == p.dir && p.Nodes[id].Is(graph.Recipe) && !p.Nodes[id].MayBeTask()
	})
}

// writeSerialFor makes the goals serial that need one of the targets.
func (p *part) writeSerialFor(targets []string, areAllKnown bool) {
	read := p.Readings[p.dir]
	text := p.textOf(p.dir)
	dependents := read.Dependents()
	for line := range makefile.Lines(text) { // a conditional may be on in another configuration
		for _, prereq := range makefile.Words(line.Prereqs) {
			if line.Conditions > 0 {
				dependents[prereq] = append(dependents[prereq], makefile.Words(line.Targets)...)
			}
		}
	}
	goals := dependents.Of(targets)
	isPhony := map[string]bool{}
	for _, rule := range read.Rules {
		isPhony[rule.Name] = rule.Phony
	}
	mayHaveOtherName := func(goal string) bool {
		return maketext.Word(goal) != goal || fspath.IsAbs(goal) || !isPhony[goal] && !strings.Contains(text, goal)
	}
	if !areAllKnown || slices.ContainsFunc(goals, mayHaveOtherName) {
		p.f.Line(".NOTPARALLEL:")
		return
	}
	p.f.Line("ifneq ($(filter %s,$(or $(MAKECMDGOALS),$(nested.goal),%s)),)\n.NOTPARALLEL:\nendif", strings.Join(goals, " "), goals[0])
}

// races returns, by the part's own target, two entries that it needs and that -j would run in one folder together.
func (p *part) races() map[string][]string {
	closures := map[graph.NodeID]map[graph.NodeID]bool{}
	var below func(id graph.NodeID) map[graph.NodeID]bool
	below = func(id graph.NodeID) map[graph.NodeID]bool {
		if closures[id] != nil {
			return closures[id]
		}
		closures[id] = map[graph.NodeID]bool{}
		for _, need := range p.needsOf(id) {
			maps.Copy(closures[id], below(need))
			if p.entries[need] != nil {
				closures[id][need] = true
			}
		}
		return closures[id]
	}
	races := map[string][]string{}
	for _, i := range p.nodesBelow[p.dir] {
		if p.dirOf(i) != p.dir || len(p.Nodes[i].Edges) == 0 {
			continue
		}
		byFolder := map[string][]graph.NodeID{}
		for id := range below(i) {
			for _, dir := range append(slices.Clip(p.entries[id].enters), p.dirOf(id)) {
				byFolder[dir] = append(byFolder[dir], id)
			}
		}
		delete(byFolder, p.dir)
		name := p.Nodes[i].Name
		for _, ids := range byFolder {
			pair := p.firstUnordered(ids, below)
			if pair != nil && (races[name] == nil || slices.Compare(pair, races[name]) < 0) {
				races[name] = pair
			}
		}
	}
	return races
}

func (p *part) firstUnordered(ids []graph.NodeID, below func(graph.NodeID) map[graph.NodeID]bool) []string {
	slices.SortFunc(ids, func(x, y graph.NodeID) int { return strings.Compare(p.Path(x), p.Path(y)) })
	ids = slices.Compact(ids)
	for i, id := range ids {
		for _, other := range ids[i+1:] {
			if !below(id)[other] && !below(other)[id] {
				return []string{p.spell(id), p.spell(other)}
			}
		}
	}
	return nil
}

// needsOf returns a target's prerequisites as the part's make sees them.
func (p *part) needsOf(id graph.NodeID) (needs []graph.NodeID) {
	if en := p.entries[id]; en != nil {
		return en.needs
	}
	for _, e := range p.Nodes[id].Edges {
		if !e.Is(graph.Dropped | graph.Watching) {
			needs = append(needs, e.To)
		}
	}
	return needs
}
