package analysis

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/syntax/makefile"
)

// access is all that one step has done with one file.
type access struct {
	step int
	// how is its weightiest use, and at the time of that.
	how trace.How
	at  time.Duration
	// readsFirst says that it has read the file before it changed it.
	readsFirst bool
}

type auditor struct {
	*index
	changes *changes
	// accesses holds those of each file that counts, in the order of time. Producers holds the steps among them that have made it.
	accesses  [][]access
	producers [][]int
	ids       map[string]int32 // of the files that count
	unseen    int
	found     []Finding

	// These are filled in when a remedy first needs them.
	nodes          []map[string]int32 // by make, then by path
	writtenByMakes map[int32]bool
}

// Check finds the faults. It leaves out the files that ignores accepts.
func Check(b Build, ignores func(path string) bool) Audit {
	a := &auditor{index: newIndex(b), ids: make(map[string]int32, len(b.Files)), nodes: make([]map[string]int32, len(b.Rules))}
	for i, file := range b.Files {
		if !ignores(file) {
			a.ids[file] = int32(i)
		}
	}
	a.collectAccesses()
	a.changes = newChanges(a.index)
	a.countUnseen()
	a.findStale()
	a.addSecondRuns()
	a.findRaces()
	a.joinRacesOfCalls()
	a.dropCycles()

	order := func(f, g Finding) int {
		return cmp.Or(strings.Compare(f.File, g.File), strings.Compare(f.Target, g.Target), strings.Compare(string(f.Cause.Kind()), string(g.Cause.Kind())))
	}
	slices.SortStableFunc(a.found, order)
	isSame := func(f, g Finding) bool { return order(f, g) == 0 && f.At == g.At }
	return Audit{slices.CompactFunc(a.found, isSame), a.unseen}
}

func (a *auditor) collectAccesses() {
	a.accesses = make([][]access, len(a.Files))
	a.producers = make([][]int, len(a.Files))
	counts := make([]bool, len(a.Files))
	for _, id := range a.ids {
		counts[id] = true
	}
	for i, s := range a.steps {
		for _, use := range s.Uses {
			if counts[use.File] {
				a.addAccess(i, use)
			}
		}
	}
	for file, list := range a.accesses {
		slices.SortStableFunc(list, func(x, y access) int { return cmp.Compare(x.at, y.at) })
		for _, one := range list {
			if one.how.Produces() {
				a.producers[file] = append(a.producers[file], one.step)
			}
		}
	}
}

// addAccess expects a step's uses together.
func (a *auditor) addAccess(step int, use trace.Use) {
	list := a.accesses[use.File]
	next := access{step, use.How, use.At, use.How < trace.Ensured}
	if len(list) == 0 || list[len(list)-1].step != step {
		a.accesses[use.File] = append(list, next)
		return
	}
	joined := &list[len(list)-1]
	readsFirst := joined.readsFirst
	if next.at < joined.at {
		readsFirst = next.readsFirst
	}
	if weight(next.how) > weight(joined.how) {
		*joined = next
	}
	joined.readsFirst = readsFirst
}

// weight ranks the uses. A plain read outweighs the other ways to look at a file.
func weight(how trace.How) int {
	if how == trace.Passed || how == trace.Consulted {
		return -1
	}
	return int(how)
}

// producersOf returns the steps that have made a path.
func (a *auditor) producersOf(path string) []int {
	id, counts := a.ids[path]
	if !counts {
		return nil
	}
	return a.producers[id]
}

func (a *auditor) countUnseen() {
	seen := map[string]bool{}
	for node := range a.ran {
		if node.Found() {
			seen[a.at(node).Path] = true
		}
	}
	for path, builder := range a.changes.builders {
		if !seen[path] && len(a.producersOf(path)) == 0 && !a.at(builder).IsMakefile {
			a.unseen++
		}
	}
}

// newFinding starts one for a step's use of a file.
func (a *auditor) newFinding(cause Cause, step int, file string) Finding {
	return Finding{Cause: cause, Target: a.steps[step].path, File: file, At: a.ruleOf(step), Remedy: noEdge}
}

func (a *auditor) ruleOf(step int) makefile.Position {
	if target := a.target(step); target != nil {
		return target.At
	}
	return makefile.Position{}
}
