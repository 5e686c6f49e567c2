package planner

import (
	"cmp"
	"slices"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/order"
	"autorecurse/core/internal/sys/digest"
)

// group is a sub-make while it is planned.
type group struct {
	*SubMake
	contents
	last graph.NodeID
	// works says that some target is not fresh.
	works     bool
	hasStep   bool
	awaitedBy digest.Sum
	// prerequisites holds those that other makes build.
	prerequisites map[graph.NodeID]bool
	// needed lists the nodes behind its needs, in their order.
	needed []graph.NodeID
	// ahead holds the recipes that are ahead of its last target.
	ahead order.Recipes
	// takesTurns says that it must not run beside another sub-make of its folder.
	takesTurns bool
}

// grouping gives each asked node its sub-make, in the order of a serial build.
type grouping struct {
	*planner
	search *search
	// latest holds the last group of each folder, for each setting.
	latest map[graph.FolderID]map[exports.ID]*group
	// inherits holds the nodes that have variables for their prerequisites, or get some from a dependent.
	inherits map[graph.NodeID]bool
}

// separations are the reasons why a target does not join the latest sub-make of its folder.
var separations = []struct {
	name string
	// yields says that the reason is not worth the variables that a file would lose.
	yields bool
	holds  func(*grouping, *group, graph.NodeID) bool
}{
	// lib/a: export NAME = $@
	{"one of them remakes the makefiles, or has variables that depend on its name", false, (*grouping).standsAlone},
	// make -B, for an include of a folder beside the top
	{"-B reaches only one of them", false, (*grouping).differsUnderAlwaysMake},
	// all: lib/a .WAIT lib/b
	{"a .WAIT or a hand-written call lies between", false, (*grouping).isSeparated},
	// all: lib/a setup lib/b
	{"a serial build does other work between", false, (*grouping).isOutOfTurn},
	// make -k, where lib/b needs gen/g.h and lib/a does not
	{"under -k, a failure would hold back more than it must", true, (*grouping).failureWouldHoldBack},
	// make -k lib/lint lib/test
	{"only its own sub-make shows whether a step has failed", true, (*grouping).needsOwnOutcome},
	// make -j lib/serve app, where app needs lib/a
	{"a step that may never end would hold back other work", true, (*grouping).stepWouldHoldBack},
	// lib/b needs gen/g.h, which needs lib/a
	{"it needs a folder that needs the sub-make", false, (*grouping).wouldCloseCycle},
}

func (p *planner) groupTargets() {
	gr := &grouping{
		planner:  p,
		search:   p.newSearch(),
		latest:   map[graph.FolderID]map[exports.ID]*group{},
		inherits: p.UnderVariables(),
	}
	for _, id := range p.Reached {
		node := &p.Nodes[id]
		isPrintedByCall := p.DryRun && p.Folders[node.Folder].CallInRun && node.Is(graph.ByCall) && !node.Is(graph.Phony)
		isNestedGoal := p.facts[id].asked && node.Folder != graph.Top
		if isNestedGoal && p.MayRun(id) && !isPrintedByCall {
			gr.join(gr.groupFor(id), id)
		}
	}
	for _, g := range p.groups {
		slices.SortStableFunc(g.Targets, p.asMakeComesToThem)
	}
}

func (p *planner) asMakeComesToThem(x, y graph.NodeID) int {
	return cmp.Or(cmp.Compare(p.Turns[x].First, p.Turns[y].First), cmp.Compare(p.Turns[y].Last, p.Turns[x].Last))
}

func (gr *grouping) groupFor(id graph.NodeID) *group {
	folder := gr.Nodes[id].Folder
	setting := gr.facts[id].setting
	latest := gr.latest[folder][setting]
	switch {
	case gr.latest[folder] == nil:
		gr.latest[folder] = map[exports.ID]*group{}
	case latest == nil:
		gr.splits = append(gr.splits, Split{id, "it gets other variables"})
	default:
		why, isApart := gr.separation(latest, id)
		if !isApart {
			return latest
		}
		gr.splits = append(gr.splits, Split{id, why})
	}
	g := &group{
		SubMake:       &SubMake{Folder: folder, Setting: setting},
		awaitedBy:     gr.facts[id].awaitedBy,
		prerequisites: map[graph.NodeID]bool{},
	}
	gr.latest[folder][setting] = g
	gr.groups = append(gr.groups, g)
	return g
}

func (gr *grouping) separation(g *group, id graph.NodeID) (why string, isApart bool) {
	for _, rule := range separations {
		if !rule.holds(gr, g, id) {
			continue
		}
		if !rule.yields || !gr.sharesVariables(g, id) {
			return rule.name, true
		}
	}
	return "", false
}

// sharesVariables reports whether a target and a group need the same work, which inherits variables from one of them.
func (gr *grouping) sharesVariables(g *group, id graph.NodeID) bool {
	if !gr.Folders[g.Folder].Scoped {
		return false
	}
	const otherMakes = graph.Crossing | graph.Watching
	ofGroup := gr.ReachWithout(otherMakes, g.Targets)
	for needed := range gr.ReachWithout(otherMakes, []graph.NodeID{id}) {
		if ofGroup[needed] && gr.inherits[needed] && gr.States[needed].Runs {
			return true
		}
	}
	return false
}

func (gr *grouping) join(g *group, id graph.NodeID) {
	facts := &gr.facts[id]
	works := gr.States[id].Work
	facts.group = g
	g.Targets = append(g.Targets, id)
	g.last = id
	g.works = g.works || works
	g.hasStep = g.hasStep || facts.hasStep
	g.ahead = gr.Turns[id].Ahead
	if facts.awaitedBy != g.awaitedBy {
		g.awaitedBy += facts.awaitedBy
	}
	for _, needed := range gr.search.fromOtherMakes(id) {
		g.prerequisites[needed] = true
	}
}

func (gr *grouping) standsAlone(g *group, id graph.NodeID) bool {
	const alone = graph.Makefiles | graph.NameInExports
	return gr.Nodes[id].Is(alone) || gr.Nodes[g.last].Is(alone)
}

func (gr *grouping) differsUnderAlwaysMake(g *group, id graph.NodeID) bool {
	return gr.Spared[id] != gr.Spared[g.last]
}

func (gr *grouping) isSeparated(g *group, id graph.NodeID) bool { return gr.Separated(g.last, id) }

// isOutOfTurn looks at what a serial build does between the group's last target and the new one.
// Files may change places, as under -j, but nothing may pass a step.
func (gr *grouping) isOutOfTurn(g *group, id graph.NodeID) bool {
	works := gr.States[id].Work
	if !works && !g.works { // they would share one check
		return gr.Turns[id].Ahead != g.ahead
	}
	if gr.Parallel {
		return false
	}
	isOtherGoal := gr.Turns[id].Goal != gr.Turns[g.last].Goal
	keepsItsPlace := !works || gr.facts[id].hasStep
	afterOwnStep := g.hasStep
	passed := map[graph.FolderID]bool{} // the folders of the recipes that it would pass
	for _, between := range gr.Between(g.last, id) {
		node := &gr.Nodes[between]
		facts := &gr.facts[between]
		if node.Folder == g.Folder && facts.group == nil {
			afterOwnStep = afterOwnStep || facts.hasStep
			continue
		}
		runs := gr.States[between].Runs
		isTopsRecipe := node.Folder == graph.Top && node.Is(graph.Recipe) && gr.MayRun(between)
		mayRun := runs || facts.group != nil || isTopsRecipe
		isPassed := runs && !gr.Leads(id, between)
		switch {
		case gr.isPhonyStep(between), mayRun && afterOwnStep:
			return true
		case runs && isOtherGoal, isPassed && keepsItsPlace:
			return true
		case isPassed:
			passed[node.Folder] = true
		}
	}
	if gr.hasSourceIn(id, passed) {
		return true
	}
	// What it needs from others would pass the group's own recipes.
	own := map[graph.FolderID]bool{g.Folder: true}
	return g.works && slices.ContainsFunc(gr.search.fromOtherMakes(id), func(needed graph.NodeID) bool {
		return gr.Turns[needed].Last > gr.Turns[g.last].Last && gr.hasSourceIn(needed, own)
	})
}

// hasSourceIn reports whether make comes to a file without a rule in one of the folders on its way to a target.
// A recipe there may write it on the side.
func (gr *grouping) hasSourceIn(id graph.NodeID, folders map[graph.FolderID]bool) bool {
	dirs := map[string]bool{}
	for folder := range folders {
		dirs[gr.Folders[folder].Dir] = true
	}
	own := gr.Folders[gr.Nodes[id].Folder].Dir
	turn := &gr.Turns[id]
	return len(dirs) > 0 && slices.ContainsFunc(gr.Reached[turn.First:turn.Last], func(needed graph.NodeID) bool {
		node := &gr.Nodes[needed]
		dir := gr.Files[node.File].Dir
		return dirs[dir] && dir != own && !node.Is(graph.Recipe|graph.Phony)
	})
}

// failureWouldHoldBack is about a sub-make that starts, and fails, as a whole.
func (gr *grouping) failureWouldHoldBack(g *group, id graph.NodeID) bool {
	facts := &gr.facts[id]
	needsOthers := !slices.Equal(facts.stoppers, gr.facts[g.last].stoppers)
	return gr.options.KeepGoing && (needsOthers || facts.awaitedBy != g.awaitedBy)
}

// needsOwnOutcome is about steps, which leave no file that would tell.
func (gr *grouping) needsOwnOutcome(g *group, id graph.NodeID) bool {
	return gr.options.NotesOutcomes && gr.RunsRecipes() && (g.hasStep || gr.facts[id].hasStep)
}

// stepWouldHoldBack is about a step that may be a server.
func (gr *grouping) stepWouldHoldBack(g *group, id graph.NodeID) bool {
	facts := &gr.facts[id]
	if !gr.Parallel || facts.awaitedBy == g.awaitedBy {
		return false
	}
	holdsBackGroup := facts.hasStep && g.awaitedBy != 0
	isHeldBack := g.hasStep && facts.awaitedBy != 0
	return holdsBackGroup || isHeldBack
}

func (gr *grouping) wouldCloseCycle(g *group, id graph.NodeID) bool {
	added := slices.DeleteFunc(gr.search.fromOtherMakes(id), func(needed graph.NodeID) bool { return g.prerequisites[needed] })
	return gr.search.waitsFor(added, g)
}
