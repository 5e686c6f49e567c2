package linker

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// ellipsis in a name stands for every folder at or below the one before it.
const ellipsis = "..."

// cutEllipsis splits "lib/.../test". An empty target stands for the default goal.
func cutEllipsis(name string) (dir, target string, ok bool) {
	if !strings.Contains(name, ellipsis) {
		return "", "", false
	}
	dir, target, ok = strings.Cut("/"+name+"/", "/"+ellipsis+"/")
	return strings.TrimPrefix(dir+"/", "/"), strings.TrimSuffix(target, "/"), ok
}

// takesEllipsis reports whether the makefile has its own use for the name. Go
// projects catch arguments such as "./..." with a "%:" rule.
func (f *folder) takesEllipsis(name, target string) bool {
	return f.finder.Explicit(name) != nil || target == "" && f.finder.Find(name).Recipe.Origin == rules.Written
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

// everywhere returns the edge to a phony node of the top that needs the target of every folder.
func (l *linker) everywhere(asker *folder, name, dir, target string) graph.Edge {
	e, spelled := graph.Edge{}, name
	if asker != l.top {
		e, spelled = graph.Edge{Kind: graph.Crossing, Name: name}, fmt.Sprintf("sub-make/everywhere.%d", len(l.graph.Nodes))
	}
	e.To = l.newNode(l.top, spelled, asker.path(name), graph.Virtual|graph.Phony|graph.Declared)
	asker.resolved[name] = e
	members := l.members(asker.path(dir), target)
	for _, c := range members {
		if c.folder == asker && listsPrereq(c.finder.Explicit(c.name), name) {
			continue // "test: .../test" means the others
		}
		if c.folder != l.top {
			c.noteAsked(c.name)
			l.activate(c.folder)
		}
		member := l.edgeTo(l.top, l.offered(c.folder, c.name))
		l.noteAsked(l.enrolled[l.graph.Nodes[member.To].Folder], member.To)
		member.Kind |= graph.Added
		l.addEdge(e.To, member)
	}
	if passed := l.project.OutOfReach(asker.path(dir)); len(passed) > 0 {
		l.notice(fmt.Sprintf("%s passes over %d makefile(s) out of reach, such as %s; put an empty file %s at the project's root to include them",
			name, len(passed), l.literal(passed[0]), marker.Project))
	}
	if err := l.project.GitFailure; err != nil {
		l.notice(fmt.Sprintf("%s goes by the .gitignore files alone, after %v", name, err))
	}
	if len(members) == 0 && !l.Everything {
		l.fail(NoMatch{name, asker.path(dir), target})
	}
	return e
}

// members returns the target, or else the default goal, of each folder at or below dir.
func (l *linker) members(dir, target string) (members []claim) {
	folders := l.owners(dir, target)
	if above := l.project.Above(dir); len(folders) == 0 && len(above) > 0 {
		if f := l.folderAt(above[0]); f.isTree() && l.load(f) {
			folders = []*folder{f}
		}
	}
	for _, f := range folders {
		if f.isTree() && f.read.Problem == reader.NoProblem {
			members = append(members, l.membersOfTree(f, dir, target)...)
			continue
		}
		goal := cmp.Or(target, f.read.DefaultGoal)
		if f = l.variantFor(f, f.path(goal), needed); l.offers(f, goal) {
			members = append(members, claim{folder: f, name: goal})
		}
	}
	return l.withoutCalled(members)
}

// withoutCalled drops the members that another member builds by hand with the same goal, as automake's makefiles do.
func (l *linker) withoutCalled(members []claim) []claim {
	called := map[string]bool{}
	for _, c := range members {
		for _, call := range c.reachedCalls([]string{c.name}) {
			for _, dir := range call.Dirs {
				if slices.Contains(call.Goals, c.name) || call.HidesGoals {
					called[fspath.Child(dir, c.name)] = true
				} else if len(call.Goals) == 0 {
					called[dir] = true
				}
			}
		}
	}
	return slices.DeleteFunc(members, func(c claim) bool { return called[c.path(c.name)] || called[c.Dir] && c.name == c.read.DefaultGoal })
}

// isTree reports whether the folder is the top of a tree of fragments.
func (f *folder) isTree() bool { return f.Fragments || cache.FragmentFile.Is(f.makefile) }

// membersOfTree finds a target in the folders of one makefile, as "lib/test" or as "test_/top/lib".
func (l *linker) membersOfTree(f *folder, dir, target string) (members []claim) {
	if target == "" && fspath.Within(dir, f.Dir) && l.offers(f, "all") {
		return []claim{{folder: f, name: "all"}}
	}
	targets := []string{target}
	if target == "" {
		targets = []string{"all", "tree"}
	}
	for _, rule := range f.read.Rules {
		if slices.ContainsFunc(targets, func(target string) bool {
			folder, ok := strings.CutPrefix(rule.Name, target+"_")
			if !ok || !fspath.IsAbs(folder) {
				folder, ok = strings.CutSuffix(f.path(rule.Name), "/"+target)
			}
			return ok && fspath.Within(dir, folder)
		}) && l.offers(f, rule.Name) {
			members = append(members, claim{folder: f, name: rule.Name})
		}
	}
	return members
}

func (l *linker) offered(f *folder, goal string) graph.NodeID {
	if f.read.Problem != reader.NoProblem {
		return l.node(f, goal, f.path(goal))
	}
	return l.resolve(f, goal, needed).To
}

func (l *linker) offers(f *folder, goal string) bool {
	if goal == "" || f.read.Problem != reader.NoProblem {
		return goal != "" && l.outlineOf(f).Lists(goal)
	}
	found := f.finder.Find(goal)
	if found.Implicit {
		return !found.CatchAll && f.finder.Mentions(goal)
	}
	return found.Phony || found.Recipe.Origin != rules.NoRecipe || len(found.Prereqs) > 0 || found.Declared && !f.Exists(goal)
}

func listsPrereq(rule *rules.Rule, name string) bool {
	return rule != nil && slices.ContainsFunc(rule.Prereqs, func(p rules.Prereq) bool { return p.Name == name })
}

// noteSkippedTop handles the goal ".../test" where the top has "test: .../test".
// That name cannot also need the top's test, so make gets it as a further goal.
func (l *linker) noteSkippedTop(goal string) {
	if _, target, ok := cutEllipsis(goal); ok {
		if target = cmp.Or(target, l.top.read.DefaultGoal); listsPrereq(l.top.finder.Explicit(target), goal) {
			l.graph.Goals = append(l.graph.Goals, l.resolve(l.top, target, needed))
			l.graph.MoreGoals = append(l.graph.MoreGoals, target)
		}
	}
}

// orderMembers lists each folder after those it needs files from, so that a
// serial build tests a library before the program that uses it.
func (l *linker) orderMembers() {
	g := l.graph
	if !slices.ContainsFunc(g.Nodes, func(n graph.Node) bool { return n.Is(graph.Virtual) }) {
		return
	}
	needs := make([][]graph.FolderID, len(g.Folders))
	for i := range g.Nodes {
		for _, e := range g.Nodes[i].Edges {
			if from := &g.Nodes[i]; e.Is(graph.Crossing) && !from.Is(graph.Virtual) && !g.Nodes[e.To].Is(graph.Virtual) {
				needs[from.Folder] = append(needs[from.Folder], g.Nodes[e.To].Folder)
			}
		}
	}
	rank, count := make([]int, len(g.Folders)), 0
	var visit func(graph.FolderID)
	visit = func(f graph.FolderID) {
		if rank[f] == 0 {
			rank[f] = -1
			for _, needed := range needs[f] {
				visit(needed)
			}
			count++
			rank[f] = count
		}
	}
	for f := range g.Folders {
		visit(graph.FolderID(f))
	}
	for i := range g.Nodes {
		if node := &g.Nodes[i]; node.Is(graph.Virtual) {
			slices.SortStableFunc(node.Edges, func(a, b graph.Edge) int { return rank[g.Nodes[a.To].Folder] - rank[g.Nodes[b.To].Folder] })
		}
	}
}
