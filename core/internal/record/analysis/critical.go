package analysis

import (
	"time"

	"autorecurse/core/internal/record/trace"
)

// This file finds the critical path.

// chain is a run of steps that did not overlap, last first.
type chain struct {
	// Span is when its last part ran.
	trace.Span
	length time.Duration
	// step is the last part, or what follows the calls in inner. It may be None.
	step           int
	earlier, inner *chain
}

func (c *chain) time() time.Duration {
	if c == nil {
		return 0
	}
	return c.length
}

// then adds a part. What was still running when that started cannot have held it up, so no chain is longer than the build.
func (c *chain) then(part *chain) *chain {
	before := c
	for before != nil && before.End > part.Start {
		before = before.earlier
	}
	joined := &chain{Span: part.Span, length: before.time() + part.time(), step: trace.None, earlier: before, inner: part}
	return longer(joined, c)
}

func longer(a, b *chain) *chain {
	if a == nil || b.time() > a.time() {
		return b
	}
	return a
}

func (c *chain) steps(list []int) []int {
	for ; c != nil; c = c.earlier {
		if c.step != trace.None {
			list = append(list, c.step)
		}
		list = c.inner.steps(list)
	}
	return list
}

// ofStep returns the chain through a step's calls and its own commands.
func (p *profiler) ofStep(step int) *chain {
	var calls *chain
	if !p.Steps[step].IsReading {
		for _, m := range p.calls[step] {
			calls = calls.then(p.longestIn(m))
		}
	}
	span := p.Steps[step].Span
	return &chain{Span: span, length: min(calls.time()+p.Steps[step].Own, span.Length()), step: step, inner: calls}
}

// longestIn returns the longest chain within a make, as one part.
func (p *profiler) longestIn(m int) *chain {
	longest := (*chain)(nil).then(p.ofStep(p.readingOf(m)))
	for _, recipes := range p.turnsOf(m) {
		longest = p.longestAmong(m, recipes, longest)
	}
	return &chain{Span: p.Makes[m].Span, length: longest.time(), step: trace.None, inner: longest}
}

// turnsOf cuts the recipes of a make into the groups that it runs one after another.
func (p *profiler) turnsOf(m int) (turns [][]int) {
	rules := &p.Rules[m]
	if !rules.Serial && !rules.FoldersInTurn {
		return [][]int{p.recipesOf[m]}
	}
	for _, recipe := range p.recipesOf[m] {
		target := p.target(recipe)
		isParallel := !rules.Serial && target != nil && !target.InSerialFolder
		last := len(turns) - 1
		if isParallel && last >= 0 && p.steps[turns[last][0]].Dir == target.Dir {
			turns[last] = append(turns[last], recipe)
		} else {
			turns = append(turns, []int{recipe})
		}
	}
	return turns
}

// longestAmong returns the longest chain that the rules of make m give some of its recipes, after the chain ahead.
func (p *profiler) longestAmong(m int, recipes []int, ahead *chain) *chain {
	if len(recipes) == 1 {
		return ahead.then(p.ofStep(recipes[0]))
	}
	recipesOf := map[int32][]int{}
	for _, recipe := range recipes {
		id := p.steps[recipe].node.ID
		recipesOf[id] = append(recipesOf[id], recipe)
	}
	chains := map[int32]*chain{}
	var upTo func(id int32) *chain
	upTo = func(id int32) *chain {
		if chains[id] != nil {
			return chains[id]
		}
		chains[id] = ahead
		for _, to := range p.orders[m].edges[id] {
			chains[id] = longer(chains[id], upTo(to))
		}
		for _, recipe := range recipesOf[id] {
			chains[id] = chains[id].then(p.ofStep(recipe))
		}
		return chains[id]
	}
	longest := ahead
	for _, recipe := range recipes {
		if node := p.steps[recipe].node; node.Found() {
			longest = longer(longest, upTo(node.ID))
		} else {
			longest = longer(longest, ahead.then(p.ofStep(recipe)))
		}
	}
	return longest
}
