package analysis

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// Kind is a kind of fault.
type Kind string

// The kinds.
const (
	Stale Kind = "stale" // a change of the file would not rebuild the target
	Race  Kind = "race"  // nothing orders the target and the file's builder
)

// Finding is a missing edge. All names are paths.
type Finding struct {
	Kind                  Kind
	Target, File, Builder string
	At                    makefile.Position
	// Remedy is the edge to add. It has no makefile if no edge would help.
	Remedy Edge
	// BetweenFolders says that another folder builds the file.
	BetweenFolders bool
}

// Edge is a prerequisite for a makefile, in its own names.
type Edge struct {
	Makefile, Target, Prereq string
	// Hidden keeps it out of $^.
	OrderOnly, Hidden bool
}

// Audit is what a build shows of its makefiles.
type Audit struct {
	Findings []Finding
	// Unseen counts the file targets whose recipes did not run.
	Unseen int
}

type auditor struct {
	*index
	// prereqs joins the graphs of all makes by path, without the order-only edges.
	ids     map[string]int32
	edges   [][]int32
	prereqs *reach
	// builders holds the folder of each file that has a recipe, and ensurers the recipes that would make a folder.
	builders map[string]string
	ensurers map[string][]int
	found    map[Finding]bool
}

// Check finds the faults. It leaves out the files that ignores accepts.
func Check(b Build, ignores func(path string) bool) Audit {
	a := &auditor{index: newIndex(b), ids: map[string]int32{}, builders: map[string]string{}, ensurers: map[string][]int{}, found: map[Finding]bool{}}
	a.joinGraphs()
	ignored := make([]bool, len(b.Files))
	for i, file := range b.Files {
		ignored[i] = ignores(file)
	}
	for i, r := range b.Recipes {
		for _, use := range r.Uses {
			if !ignored[use.File] && (use.How == trace.Made || use.How == trace.Ensured) {
				a.ensurers[b.Files[use.File]] = append(a.ensurers[b.Files[use.File]], i)
			}
		}
	}
	unseen := maps.Clone(a.builders)
	for i, r := range b.Recipes {
		delete(unseen, a.path(i))
		uses := slices.DeleteFunc(slices.Clone(r.Uses), func(use trace.Use) bool { return ignored[use.File] })
		a.findStale(i, uses)
		a.findRaces(i, uses)
	}
	return Audit{slices.SortedFunc(maps.Keys(a.found), func(f, g Finding) int {
		return cmp.Or(strings.Compare(f.File, g.File), strings.Compare(f.Target, g.Target), strings.Compare(string(f.Kind), string(g.Kind)))
	}), len(unseen)}
}

func (a *auditor) id(file string) int32 {
	if _, known := a.ids[file]; !known {
		a.ids[file], a.edges = int32(len(a.edges)), append(a.edges, nil)
	}
	return a.ids[file]
}

func (a *auditor) joinGraphs() {
	link := func(from, to string) {
		source, end := a.id(from), a.id(to)
		a.edges[source] = append(a.edges[source], end)
	}
	for _, rules := range a.Rules {
		for _, target := range rules.Targets {
			if a.id(target.Path); target.HasRecipe && !target.Phony {
				a.builders[target.Path] = target.Dir
			}
			for _, need := range target.Needs {
				if !need.OrderOnly {
					link(target.Path, rules.Targets[need.To].Path)
				}
			}
			for _, other := range target.Also {
				link(target.Path, other)
			}
		}
	}
	a.prereqs = newReach(a.edges)
}

func (a *auditor) needs(target, file string) bool {
	from, isKnown := a.ids[target]
	to, isNode := a.ids[file]
	return isKnown && isNode && a.prereqs.leads(from, to)
}

func (a *auditor) findStale(recipe int, uses []trace.Use) {
	target, own := a.target(recipe), a.path(recipe)
	wrote := func(file int32) bool { _, found := slices.BinarySearch(a.writers[file], recipe); return found }
	makesItsFile := a.Exists(own) || slices.ContainsFunc(uses, func(use trace.Use) bool { return a.Files[use.File] == own })
	if target == nil || target.Phony || target.Always || !makesItsFile {
		return
	}
	for _, use := range uses {
		file := a.Files[use.File]
		if use.How != trace.Read || wrote(use.File) || a.needs(target.Path, file) || !a.Exists(file) {
			continue
		}
		// A stamp stands for all that its recipe writes, also through calls.
		isStamped := slices.ContainsFunc(a.writers[use.File], func(writer int) bool {
			return slices.ContainsFunc(a.lineage(writer), func(stamp int) bool { return a.needs(target.Path, a.path(stamp)) && a.Exists(a.path(stamp)) })
		})
		if isStamped {
			continue
		}
		f := Finding{Kind: Stale, Target: own, File: file, At: target.At}
		prereq, dir := file, a.builders[file]
		if writers := a.writers[use.File]; dir != "" {
			f.Builder = file
		} else if len(writers) > 0 {
			if f.Builder, dir = a.path(writers[0]), a.Recipes[writers[0]].Dir; a.builders[f.Builder] != "" && a.Exists(f.Builder) {
				prereq = f.Builder
			}
		}
		if f.BetweenFolders = dir != "" && dir != target.Dir; !a.needs(prereq, target.Path) {
			f.Remedy = Edge{Makefile: target.Makefile, Target: target.Name, Prereq: fspath.Rel(target.Dir, prereq), Hidden: target.UsesPrereqs}
		}
		a.found[f] = true
	}
}

func (a *auditor) findRaces(recipe int, uses []trace.Use) {
	folders := map[string]bool{}
	for _, use := range uses {
		file, writers := a.Files[use.File], a.writers[use.File]
		if writes(use.How) {
			folders[fspath.Parent(file)] = true
		}
		if use.How == trace.Added || use.How == trace.Made || use.How == trace.Ensured { // a shared log or folder is no fault
			continue
		}
		// If the writers are in order among themselves, the nearest two tell about all.
		at, isWriter := slices.BinarySearch(writers, recipe)
		if at > 0 && !a.areOrdered(recipe, writers[at-1]) {
			a.addRace(recipe, writers[at-1], file, !isWriter)
		} else if !isWriter && at < len(writers) && !a.areOrdered(recipe, writers[at]) {
			a.addRace(recipe, writers[at], file, at == 0)
		}
	}
	for dir := range folders {
		ensurers := a.ensurers[dir]
		if len(ensurers) == 0 || a.Recipes[recipe].MakesFolders {
			continue
		}
		_, ensuresItself := slices.BinarySearch(ensurers, recipe)
		wasMade := slices.ContainsFunc(a.Recipes[ensurers[0]].Uses, func(use trace.Use) bool { return use.How == trace.Made && a.Files[use.File] == dir })
		if wasMade && !ensuresItself && !a.makesFoldersAs(recipe, ensurers[0]) && !slices.ContainsFunc(ensurers, func(other int) bool { return other < recipe && a.areOrdered(recipe, other) }) {
			a.addRace(recipe, ensurers[0], dir, true)
		}
	}
}

// addRace notes a race. An order helps unless both recipes write the file.
func (a *auditor) addRace(user, writer int, file string, orderHelps bool) {
	f := Finding{Kind: Race, Target: a.path(user), File: file, Builder: a.path(writer), BetweenFolders: a.Recipes[user].Dir != a.Recipes[writer].Dir}
	if target := a.target(user); target != nil {
		f.At = target.At
	}
	later, earlier, _ := a.parting(user, writer)
	if target := a.target(later); orderHelps && target != nil && a.Recipes[later].Make == a.Recipes[earlier].Make {
		f.Remedy = Edge{Makefile: target.Makefile, Target: target.Name, Prereq: fspath.Rel(target.Dir, a.path(earlier)), OrderOnly: true}
		// Plain make in the target's folder would stop at another folder's task, so that order goes to the top.
		isOthersTask := a.Recipes[earlier].Dir != target.Dir && a.path(earlier) != file && !a.Exists(a.path(earlier))
		if top := a.Rules[a.Recipes[later].Make]; isOthersTask && top.Makefile != "" {
			f.Remedy = Edge{Makefile: top.Makefile, Target: fspath.Rel(top.Dir, target.Path), Prereq: fspath.Rel(top.Dir, a.path(earlier)), OrderOnly: true}
		}
	}
	a.found[f] = true
}

// makesFoldersAs reports whether a recipe would have made the folders that another has, had it come first.
// A script may test for a folder before it makes it, which leaves no trace. Both then have one rule's recipe, or run libtool.
func (a *auditor) makesFoldersAs(recipe, maker int) bool {
	runsLibtool := func(recipe int) bool {
		return slices.ContainsFunc(a.Recipes[recipe].Uses, func(use trace.Use) bool { return path.Base(a.Files[use.File]) == "libtool" })
	}
	own, other := a.target(recipe), a.target(maker)
	return own != nil && other != nil && own.At.Line > 0 && own.At == other.At || runsLibtool(recipe) && runsLibtool(maker)
}
