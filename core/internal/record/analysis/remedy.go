package analysis

import "slices"

// This file chooses the edges. Each must work from a clean tree under -j, with plain make.

// orderFor returns the edge that puts one step behind another, for the sake of a file.
func (a *auditor) orderFor(user, writer int, file string) Edge {
	later, earlier, _ := a.parting(user, writer)
	e := a.orderBetween(later, earlier)
	if !e.Target.Found() {
		return e
	}
	// Make stops at a missing prerequisite without a rule, whatever else the target waits for. So that file must wait.
	named := a.nodeIn(e.Target.Make, file)
	if named.Found() && !a.at(named).HasRecipe && a.orders[named.Make].leads(e.Target.ID, named.ID) {
		e.Target = named
	}
	return e
}

func (a *auditor) orderBetween(later, earlier int) Edge {
	target := a.steps[later].node
	rule := a.steps[earlier].node
	if target.Make != rule.Make { // one recipe runs two makes at once
		return noEdge
	}
	return Edge{Target: target, Kind: OrderOnly, Prereq: a.steps[earlier].path, Rule: rule}
}

// orderForCalls returns the edge that has two calls take turns. Asking for the later one must start no other task than a build.
func (a *auditor) orderForCalls(calls pair) Edge {
	first := a.target(calls.first)
	if first.Phony && first.Name != "all" {
		return noEdge
	}
	return a.orderBetween(calls.second, calls.first)
}

// prerequisiteFor returns the edge by which a change of the file rebuilds a step's target.
func (a *auditor) prerequisiteFor(reader int, file int32) Edge {
	e := Edge{Target: a.steps[reader].node, Kind: IfPresent, Prereq: a.Files[file], Rule: NoNode}
	if a.target(reader).IsMakefile && a.isWrittenWhileReading(file) { // make might restart for ever
		return noEdge
	}
	producers := a.producers[file]
	_, hasRule := a.changes.builders[e.Prereq]
	if !hasRule && len(producers) > 0 {
		stamps := a.stampsOf(producers[0])
		if len(stamps) == 0 { // a task has written it
			return e
		}
		e.Prereq = a.steps[stamps[0]].path
		hasRule = true
	}
	if named := a.nodeIn(e.Target.Make, e.Prereq); named.Found() && a.at(named).HasRecipe {
		e.Rule = named
	}
	isThereInTime := len(producers) > 0 && a.endsBeforeMakeOf(reader, producers[0])
	// A recipe that did not run may have written the file in an earlier build.
	isSource := !hasRule && a.unseen == 0 && !a.isWrittenWhileReading(file)
	if e.Rule.Found() || isThereInTime || isSource {
		e.Kind = Normal
	}
	return e
}

// endsBeforeMakeOf reports whether a step is done before the make of another starts. An order within
// that make is not enough: under -j it looks at all prerequisites at once, and stops at one without a rule.
func (a *auditor) endsBeforeMakeOf(reader, producer int) bool {
	own, other, parted := a.parting(reader, producer)
	isWithinItsMake := own == reader && a.steps[own].Make == a.steps[other].Make
	return parted && !isWithinItsMake && producer < reader && a.areOrdered(reader, producer)
}

// nodeIn returns the node that a make has for a file, if it has one.
func (a *auditor) nodeIn(m int, path string) Node {
	if a.nodes[m] == nil {
		a.nodes[m] = map[string]int32{}
		for id, target := range a.Rules[m].Targets {
			_, isKnown := a.nodes[m][target.Path]
			if !target.Phony && (!isKnown || target.HasRecipe) {
				a.nodes[m][target.Path] = int32(id)
			}
		}
	}
	if id, has := a.nodes[m][path]; has {
		return Node{m, id}
	}
	return NoNode
}

// isWrittenWhileReading recognises the output of a $(shell) outside any recipe.
func (a *auditor) isWrittenWhileReading(file int32) bool {
	if a.writtenByMakes == nil {
		a.writtenByMakes = map[int32]bool{}
		for _, m := range a.Makes {
			for _, use := range m.Uses {
				a.writtenByMakes[use.File] = a.writtenByMakes[use.File] || use.How.Produces()
			}
		}
	}
	return a.writtenByMakes[file]
}

// dropCycles takes back the edges that would close a cycle, alone or with other new ones.
func (a *auditor) dropCycles() {
	byMake := map[int][]*Finding{}
	for i := range a.found {
		f := &a.found[i]
		if f.Remedy.Rule.Found() {
			byMake[f.Remedy.Rule.Make] = append(byMake[f.Remedy.Rule.Make], f)
		}
	}
	for m, findings := range byMake {
		edges := make([][]int32, len(a.Rules[m].Targets))
		for id, target := range a.Rules[m].Targets {
			edges[id] = slices.Clone(a.orders[m].edges[id])
			for _, need := range target.Needs {
				edges[id] = append(edges[id], need.To)
			}
		}
		for _, f := range findings {
			edges[f.Remedy.Target.ID] = append(edges[f.Remedy.Target.ID], f.Remedy.Rule.ID)
		}
		component := components(edges)
		for _, f := range findings {
			if component[f.Remedy.Target.ID] == component[f.Remedy.Rule.ID] {
				f.Remedy = noEdge
				f.ClosesCycle = true
			}
		}
	}
}

// components numbers the vertices so that those on a common cycle have the same number. It is Tarjan's algorithm.
func components(edges [][]int32) []int32 {
	component := make([]int32, len(edges))
	number := make([]int32, len(edges))
	var stack []int32
	count := int32(0)
	var visit func(int32) (lowest int32)
	visit = func(id int32) int32 {
		count++
		number[id] = count
		lowest := count
		height := len(stack)
		stack = append(stack, id)
		for _, to := range edges[id] {
			if number[to] == 0 {
				lowest = min(lowest, visit(to))
			} else if component[to] == 0 {
				lowest = min(lowest, number[to])
			}
		}
		if lowest == number[id] {
			for _, member := range stack[height:] {
				component[member] = lowest
			}
			stack = stack[:height]
		}
		return lowest
	}
	for id := range edges {
		if number[id] == 0 {
			visit(int32(id))
		}
	}
	return component
}
