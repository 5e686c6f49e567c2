package linker

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// ellipsis in a name stands for every folder at or below the one before it.
const ellipsis = "..."

// everywhere is a name such as "lib/.../test". An empty target stands for the default goal.
type everywhere struct{ name, dir, target string }

func cutEllipsis(name string) (everywhere, bool) {
	if !strings.Contains(name, ellipsis) {
		return everywhere{}, false
	}
	dir, target, ok := strings.Cut("/"+name+"/", "/"+ellipsis+"/")
	return everywhere{name, strings.TrimPrefix(dir+"/", "/"), strings.TrimSuffix(target, "/")}, ok
}

// takesEllipsis reports whether the makefile has its own use for the name. Go
// projects catch arguments such as "./..." with a "%:" rule.
func (f *folder) takesEllipsis(w walk, all everywhere) bool {
	// Under .SECONDARY, make's database lists even a name that is only a goal.
	if rule := f.finder.Explicit(all.name); rule != nil && rule.Declared {
		return true
	}
	return all.target == "" && f.find(w, all.name).Recipe.Origin == rules.Written
}

// NoMatch is the error for a name with "..." that no folder has.
type NoMatch struct{ Name, Dir, Target string }

func (e NoMatch) Error() string {
	what := "a default goal"
	if e.Target != "" {
		what = fmt.Sprintf("a target %q", e.Target)
	}
	return fmt.Sprintf("nothing matches %s: no makefile at or below %s has %s; `autorecurse targets` lists them", e.Name, e.Dir, what)
}

// linkEverywhere returns the edge to a phony node of the top that needs the target of every folder.
func (l *linker) linkEverywhere(w walk, asker *folder, all everywhere) graph.Edge {
	top := l.folders.top
	var e graph.Edge
	spelled := all.name
	if asker != top {
		e = graph.Edge{Kind: graph.Crossing, Name: all.name}
		spelled = fmt.Sprintf("sub-make/everywhere.%d", len(l.draft.Nodes))
	}
	e.To = l.draft.addNode(top, spelled, asker.path(all.name), graph.Virtual|graph.Phony|graph.Declared)
	asker.resolved[all.name] = e

	dir := asker.path(all.dir)
	members := l.members(w, dir, all.target)
	l.checkFolderLimit()
	for _, member := range members {
		// "test: .../test" means the others.
		if member.folder != asker || !listsPrereq(asker.finder.Explicit(member.name), all.name) {
			l.draft.addEdge(e.To, l.linkMember(w, member))
		}
	}
	l.noticePassedOver(all.name, dir)
	if len(members) == 0 && l.request.Purpose != Everything {
		l.found.fail(NoMatch{all.name, dir, all.target})
	}
	return e
}

func (l *linker) linkMember(w walk, member builder) graph.Edge {
	f := member.folder
	if f != l.folders.top {
		f.noteAsked(member.name)
		l.activate(w, f)
	}
	var id graph.NodeID
	if f.isReadable() {
		id = l.resolve(w, f, member.name, needed).To
	} else {
		id = l.node(w, f, member.name, f.path(member.name))
	}
	l.makeGoal(w, id)
	e := l.draft.edgeTo(l.folders.top, id)
	e.Kind |= graph.Added
	return e
}

func (l *linker) noticePassedOver(name, dir string) {
	project := l.folders.project
	passed := project.OutOfReach(dir)
	if len(passed) > 0 {
		l.found.notice("%s passes over %d makefile(s) out of reach, such as %s; put an empty file %s at the project's root to include them",
			name, len(passed), l.found.literal(passed[0]), marker.Project)
	}
	if project.GitFailure != nil {
		l.found.notice("%s goes by the .gitignore files alone, after %v", name, project.GitFailure)
	}
}

// members returns the target, or else the default goal, of each folder at or below dir.
func (l *linker) members(w walk, dir, target string) (members []builder) {
	fs := l.folders
	below := fs.loadBelow(w, dir, target)
	if len(below) == 0 {
		around := fs.nearest(fspath.Child(dir, ellipsis))
		if around != nil && around.isTree() && fs.load(w, around) {
			below = []*folder{around}
		}
	}
	for _, f := range below {
		if f.isTree() && f.isReadable() {
			members = append(members, f.membersOfTree(w, dir, target)...)
			continue
		}
		goal := cmp.Or(target, f.read.DefaultGoal)
		f = fs.variantFor(w, f, f.path(goal), needed)
		if f.offers(w, goal) {
			members = append(members, builder{folder: f, name: goal})
		}
	}
	return withoutCalled(members)
}

// withoutCalled drops the members that another member builds by hand with the same goal, as automake's makefiles do.
func withoutCalled(members []builder) []builder {
	called := map[string]bool{}
	for _, member := range members {
		for _, call := range member.folder.reach([]string{member.name}).calls {
			for _, dir := range member.folder.descents(call.Dirs) {
				if slices.Contains(call.Goals, member.name) || call.HidesGoals {
					called[fspath.Child(dir, member.name)] = true
				} else if len(call.Goals) == 0 {
					called[dir] = true
				}
			}
		}
	}
	return slices.DeleteFunc(members, func(member builder) bool {
		f := member.folder
		return called[f.path(member.name)] || called[f.Dir] && member.name == f.read.DefaultGoal
	})
}

// isTree reports whether the folder is the top of a tree of fragments.
func (f *folder) isTree() bool { return f.Fragments || cache.FragmentFile.Is(f.how.Makefile) }

// membersOfTree finds a target in the folders of one makefile, as "lib/test" or as "test_/top/lib".
func (f *folder) membersOfTree(w walk, dir, target string) (members []builder) {
	if target == "" && fspath.Within(dir, f.Dir) && f.offers(w, "all") {
		return []builder{{folder: f, name: "all"}}
	}
	targets := []string{target}
	if target == "" {
		targets = []string{"all", "tree"}
	}
	for _, rule := range f.read.Rules {
		isBelow := func(target string) bool {
			folder, ok := strings.CutPrefix(rule.Name, target+"_")
			if !ok || !fspath.IsAbs(folder) {
				folder, ok = strings.CutSuffix(f.path(rule.Name), "/"+target)
			}
			return ok && fspath.Within(dir, folder)
		}
		if slices.ContainsFunc(targets, isBelow) && f.offers(w, rule.Name) {
			members = append(members, builder{folder: f, name: rule.Name})
		}
	}
	return members
}

// offers reports whether the makefile has a goal that "..." should run.
func (f *folder) offers(w walk, goal string) bool {
	if goal == "" {
		return false
	}
	if !f.isReadable() {
		return f.all.outlineOf(f).Lists(goal)
	}
	found := f.find(w, goal)
	if found.Implicit {
		return !found.CatchAll && f.finder.Mentions(goal)
	}
	hasWork := found.Recipe.Origin != rules.NoRecipe || len(found.Prereqs) > 0
	return hasWork || found.Phony || found.Declared && !f.Exists(goal)
}

func listsPrereq(rule *rules.Rule, name string) bool {
	return rule != nil && slices.ContainsFunc(rule.Prereqs, func(p rules.Prereq) bool { return p.Name == name })
}

// addSkippedTop handles the goal ".../test" where the top has "test: .../test".
// That name cannot also need the top's test, so make gets it as a further goal.
func (l *linker) addSkippedTop(w walk, goal string) {
	top := l.folders.top
	all, hasEllipsis := cutEllipsis(goal)
	target := cmp.Or(all.target, top.read.DefaultGoal)
	if hasEllipsis && listsPrereq(top.finder.Explicit(target), goal) {
		e := l.resolve(w, top, target, needed)
		l.draft.Goals = append(l.draft.Goals, e)
		l.draft.MoreGoals = append(l.draft.MoreGoals, target)
	}
}

// orderMembers lists each folder after those it needs files from, so that a
// serial build tests a library before the program that uses it.
func orderMembers(g *graph.Graph) {
	if !slices.ContainsFunc(g.Nodes, func(n graph.Node) bool { return n.Is(graph.Virtual) }) {
		return
	}
	rank := rankFolders(g)
	for i := range g.Nodes {
		if g.Nodes[i].Is(graph.Virtual) {
			slices.SortStableFunc(g.Nodes[i].Edges, func(a, b graph.Edge) int {
				return rank[g.Nodes[a.To].Folder] - rank[g.Nodes[b.To].Folder]
			})
		}
	}
}

// rankFolders numbers the folders, each after those that it needs.
func rankFolders(g *graph.Graph) []int {
	needs := make([][]graph.FolderID, len(g.Folders))
	for i := range g.Nodes {
		from := &g.Nodes[i]
		for _, e := range from.Edges {
			to := &g.Nodes[e.To]
			if e.Is(graph.Crossing) && !from.Is(graph.Virtual) && !to.Is(graph.Virtual) {
				needs[from.Folder] = append(needs[from.Folder], to.Folder)
			}
		}
	}
	const underWay = -1
	rank := make([]int, len(g.Folders))
	count := 0
	var visit func(graph.FolderID)
	visit = func(f graph.FolderID) {
		if rank[f] != 0 {
			return
		}
		rank[f] = underWay
		for _, needed := range needs[f] {
			visit(needed)
		}
		count++
		rank[f] = count
	}
	for f := range g.Folders {
		visit(graph.FolderID(f))
	}
	return rank
}
