// Package analysis compares what a build's recipes did with what its makefiles say. It is pure.
package analysis

import (
	"path"
	"slices"

	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// Build is a record with the rules of each of its makes.
type Build struct {
	*trace.Record
	Rules []Rules // by make
	// Exists reports whether a file is there after the build.
	Exists func(path string) bool
}

// Rules is the graph of one make, as its makefiles are after the build.
type Rules struct {
	Targets []Target
	// Dir is where it works, and Makefile the one there that new lines go to.
	Dir, Makefile string
	// Serial says that it runs one recipe at a time, whatever -j says.
	Serial bool
	// FoldersInTurn says that the top has .NOTPARALLEL. Its sub-makes then run one at a time, but each is parallel.
	FoldersInTurn bool
}

// Target is a node of that graph. One without a path only passes on an order.
type Target struct {
	Path  string
	Needs []Need
	// Dir and Name say how its makefile spells it. Makefile is the one that new lines go to, and At where its rule is.
	Dir, Name, Makefile string
	At                  makefile.Position
	// Also holds the other paths that stand for it: where a link leads, and the files that its recipe makes too.
	Also []string

	HasRecipe bool
	// Always says that it is rebuilt on every run.
	Always, Phony bool
	// UsesPrereqs says that a further prerequisite would change its commands.
	UsesPrereqs bool
	// InSerialFolder says that its makefile has .NOTPARALLEL.
	InSerialFolder bool
}

// Need is a prerequisite.
type Need struct {
	To        int32
	OrderOnly bool
	// IsNew says that it comes from a depfile which this build has written, so it ordered nothing.
	IsNew bool
}

// index answers the questions that both analyses ask.
type index struct {
	Build
	// targets holds each recipe's index in the rules of its make, or -1.
	targets []int32
	orders  []*reach // by make
	// writers holds, by file, the recipes that wrote it, in order.
	writers [][]int
}

func newIndex(b Build) *index {
	x := &index{Build: b, targets: make([]int32, len(b.Recipes)), writers: make([][]int, len(b.Files))}
	byName := map[[2]string][]int{}
	for i, r := range b.Recipes {
		x.targets[i], byName[[2]string{r.Dir, r.Target}] = -1, append(byName[[2]string{r.Dir, r.Target}], i)
		for _, use := range r.Uses {
			if list := x.writers[use.File]; writes(use.How) && (len(list) == 0 || list[len(list)-1] != i) {
				x.writers[use.File] = append(list, i)
			}
		}
	}
	for m, rules := range b.Rules {
		edges := make([][]int32, len(rules.Targets))
		for id, target := range rules.Targets {
			for _, need := range target.Needs {
				if !need.IsNew {
					edges[id] = append(edges[id], need.To)
				}
			}
			for _, i := range byName[[2]string{target.Dir, target.Name}] {
				if b.Recipes[i].Make == m && (x.targets[i] < 0 || target.HasRecipe) {
					x.targets[i] = int32(id)
				}
			}
		}
		x.orders = append(x.orders, newReach(edges))
	}
	return x
}

func writes(how trace.How) bool { return how == trace.Wrote || how == trace.Added || how == trace.Made }

// target returns the rule of a recipe, or nil if the reading after the build has none.
func (x *index) target(recipe int) *Target {
	if x.targets[recipe] < 0 {
		return nil
	}
	return &x.Rules[x.Recipes[recipe].Make].Targets[x.targets[recipe]]
}

func (x *index) path(recipe int) string {
	return path.Clean(fspath.Join(x.Recipes[recipe].Dir, x.Recipes[recipe].Target))
}

// lineage returns a recipe and the recipes whose calls have led to it, outermost first.
func (x *index) lineage(recipe int) (recipes []int) {
	for ; recipe != trace.None; recipe = x.Makes[x.Recipes[recipe].Make].Caller {
		recipes = append(recipes, recipe)
	}
	slices.Reverse(recipes)
	return recipes
}

// parting returns the recipes at which the ways to two recipes part. It fails if one has led to the other.
func (x *index) parting(a, b int) (_, _ int, ok bool) {
	if x.Recipes[a].Make == x.Recipes[b].Make {
		return a, b, a != b
	}
	first, second := x.lineage(a), x.lineage(b)
	for i := range min(len(first), len(second)) {
		if first[i] != second[i] {
			return first[i], second[i], true
		}
	}
	return a, b, false
}

// areOrdered reports whether two recipes can never run at once. Where the rules do not tell, they count as ordered.
func (x *index) areOrdered(a, b int) bool {
	a, b, parted := x.parting(a, b)
	if !parted {
		return true
	}
	m, other := x.Recipes[a].Make, x.Recipes[b].Make
	if m != other { // two calls of one recipe
		return x.Makes[m].End <= x.Makes[other].Start || x.Makes[other].End <= x.Makes[m].Start
	}
	first, second := x.target(a), x.target(b)
	if first == nil || second == nil || x.Rules[m].Serial {
		return true
	}
	if inOneFolder := first.Dir == second.Dir; inOneFolder && first.InSerialFolder || !inOneFolder && x.Rules[m].FoldersInTurn {
		return true
	}
	return x.orders[m].leads(x.targets[a], x.targets[b]) || x.orders[m].leads(x.targets[b], x.targets[a])
}
