package analysis

import (
	"slices"
	"time"

	"autorecurse/core/internal/record/trace"
)

// Step is a recipe with its times.
type Step struct {
	trace.Span
	Path, Dir string
	// Own leaves out the time in the makes that it called.
	Own             time.Duration
	Calls, Critical bool
}

// Profile says where a build's time went.
type Profile struct {
	Steps []Step // in the order of their starts
	// Critical indexes the longest chain of steps that the makefiles put in order, and Length is its time.
	Critical []int
	// Observed is the time of the longest chain in which each step used a file of the one before.
	Wall, Busy, Length, Observed time.Duration
}

// chain is a run of steps, last first.
type chain struct {
	length        time.Duration
	step          int
	earlier, part *chain // part is what a call has run, in place of a step
}

func (c *chain) time() time.Duration {
	if c == nil {
		return 0
	}
	return c.length
}

func (c *chain) then(part *chain) *chain {
	return &chain{length: c.time() + part.time(), step: trace.None, earlier: c, part: part}
}

func (c *chain) steps(list []int) []int {
	for ; c != nil; c = c.earlier {
		if list = c.part.steps(list); c.step != trace.None {
			list = append(list, c.step)
		}
	}
	return list
}

type profiler struct {
	*index
	Profile
	calls, recipesOf [][]int // the makes of each recipe, and the recipes of each make
}

// Measure works out a build's profile.
func Measure(b Build) Profile {
	p := &profiler{index: newIndex(b), calls: make([][]int, len(b.Recipes)), recipesOf: make([][]int, len(b.Makes))}
	for i, r := range b.Recipes {
		p.Steps, p.recipesOf[r.Make] = append(p.Steps, Step{Span: r.Span, Path: p.path(i), Dir: r.Dir, Own: r.End - r.Start}), append(p.recipesOf[r.Make], i)
	}
	for m, called := range b.Makes {
		if caller := called.Caller; caller != trace.None {
			p.calls[caller], p.Steps[caller].Calls = append(p.calls[caller], m), true
			p.Steps[caller].Own -= max(called.End-called.Start, 0)
		}
	}
	finish := make([]time.Duration, len(b.Recipes))
	for i, r := range b.Recipes {
		p.Steps[i].Own = max(p.Steps[i].Own, 0)
		for _, use := range r.Uses {
			if at, _ := slices.BinarySearch(p.writers[use.File], i); at > 0 && (use.How == trace.Read || use.How == trace.Passed) {
				finish[i] = max(finish[i], finish[p.writers[use.File][at-1]])
			}
		}
		finish[i] += p.Steps[i].Own
		p.Busy, p.Observed = p.Busy+p.Steps[i].Own, max(p.Observed, finish[i])
	}
	longest := p.longestIn(0)
	p.Wall, p.Length, p.Critical = b.Makes[0].End-b.Makes[0].Start, longest.time(), longest.steps(nil)
	slices.Reverse(p.Critical)
	for _, i := range p.Critical {
		p.Steps[i].Critical = true
	}
	return p.Profile
}

// ofRecipe returns the chain through a recipe's calls, which run in turn, and its own commands.
func (p *profiler) ofRecipe(recipe int) (c *chain) {
	for _, m := range p.calls[recipe] {
		c = c.then(p.longestIn(m))
	}
	return &chain{length: c.time() + p.Steps[recipe].Own, step: recipe, earlier: c}
}

func (p *profiler) longestIn(m int) (longest *chain) {
	recipes := p.recipesOf[m]
	if !p.Rules[m].Serial && !p.Rules[m].FoldersInTurn {
		return p.longestAmong(m, recipes)
	}
	for len(recipes) > 0 {
		together := 1
		if first := p.target(recipes[0]); !p.Rules[m].Serial && first != nil && !first.InSerialFolder {
			for together < len(recipes) && p.Recipes[recipes[together]].Dir == first.Dir {
				together++
			}
			longest = longest.then(p.longestAmong(m, recipes[:together]))
		} else {
			longest = longest.then(p.ofRecipe(recipes[0]))
		}
		recipes = recipes[together:]
	}
	return longest
}

// longestAmong returns the longest chain that the rules of make m give some of its recipes.
func (p *profiler) longestAmong(m int, recipes []int) (longest *chain) {
	longer := func(a, b *chain) *chain {
		if b.time() > a.time() {
			return b
		}
		return a
	}
	recipeOf, chains := map[int32]int{}, map[int32]*chain{}
	for _, recipe := range recipes {
		recipeOf[p.targets[recipe]] = recipe
	}
	var upTo func(id int32) *chain
	upTo = func(id int32) *chain {
		if _, known := chains[id]; !known {
			chains[id] = nil
			for _, to := range p.orders[m].edges[id] {
				chains[id] = longer(chains[id], upTo(to))
			}
			if recipe, ran := recipeOf[id]; ran {
				chains[id] = chains[id].then(p.ofRecipe(recipe))
			}
		}
		return chains[id]
	}
	for _, recipe := range recipes {
		if p.targets[recipe] >= 0 {
			longest = longer(longest, upTo(p.targets[recipe]))
		} else {
			longest = longer(longest, p.ofRecipe(recipe))
		}
	}
	return longest
}
