package inspection

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/run/watch"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/git"
)

// This file says what `watch` must watch.

// Subject returns what the goals depend on, also through hand-written calls. Inspect links other goals from the same top.
func (in *Inspection) Subject(inspect func(goals []string) (*Inspection, error)) watch.Subject {
	s := in.ownSubject()
	followed := map[string]bool{}
	for caller := in; ; {
		goals, dirs := caller.calledGoals(&s, followed)
		if len(goals) == 0 {
			return s
		}
		called, err := inspect(goals)
		for _, dir := range dirs {
			if err != nil || !called.hasRead(dir) {
				s.Folders[dir] |= watch.AllFiles
			}
		}
		if err != nil {
			return s
		}
		more := called.ownSubject()
		for id := range called.Nodes {
			file := called.Path(graph.NodeID(id))
			more.Called[file] = more.Sources[file]
		}
		s.Add(more)
		caller = called
	}
}

func (in *Inspection) hasRead(dir string) bool {
	isInGraph := slices.ContainsFunc(in.Folders, func(f graph.Folder) bool { return f.Dir == dir })
	return isInGraph && in.Linked.Readings[dir].Problem == reader.NoProblem
}

// calledGoals returns the goals of the calls that have not been followed yet, and their folders.
// Where a call does not show what it builds, all the files that it may reach are watched.
func (in *Inspection) calledGoals(s *watch.Subject, followed map[string]bool) (goals, dirs []string) {
	whole := cmp.Or(git.Checkout(in.Root), in.Root)
	for _, id := range in.Reached {
		for _, call := range in.Linked.Recipes[id].Calls {
			if call.HidesFolder {
				s.Folders[whole] |= watch.AllFiles
			}
			for _, dir := range call.Dirs {
				hasMakefile := project.Makefile(dir) != ""
				isKnown := hasMakefile && !call.HasSettings && !call.HidesGoals
				isAbove := fspath.Within(dir, whole) && dir != whole
				if !isKnown && fspath.Within(whole, dir) {
					s.Folders[dir] |= watch.AllFiles
				}
				// Another project's folder, such as the kernel's, is watched only if the call is plain.
				if !hasMakefile || isAbove || !isKnown && !fspath.Within(whole, dir) {
					continue
				}
				for _, goal := range in.goalsOf(call, dir) {
					if !followed[goal] {
						followed[goal] = true
						goals = append(goals, goal)
						dirs = append(dirs, dir)
					}
				}
			}
		}
	}
	return goals, dirs
}

func (in *Inspection) goalsOf(call rules.Call, dir string) (goals []string) {
	top := in.Folders[graph.Top].Dir
	names := call.Goals
	switch {
	case len(names) > 0:
	case dir == top:
		names = strings.Fields(in.Linked.Readings[top].DefaultGoal)
	default:
		names = []string{rules.DefaultGoalName}
	}
	for _, name := range names {
		goals = append(goals, fspath.Rel(top, path.Clean(fspath.Join(dir, name))))
	}
	return goals
}

// ownSubject returns what the graph and its goals depend on.
func (in *Inspection) ownSubject() watch.Subject {
	s := watch.NewSubject(in.Root)
	var goals []string
	for _, id := range in.Parts(graph.Ends(in.Goals)) {
		goals = append(goals, path.Base(in.Path(id)))
	}
	for dir := range in.TaskFolders(goals) {
		s.Folders[dir] |= watch.OwnFiles
	}
	for dir, read := range in.Linked.Readings {
		in.addInputs(&s, read)
		if read.UnknownInput.Found() { // its commands may list any folder
			s.Folders[dir] |= watch.Names
		}
	}
	for _, input := range in.Inputs {
		if input.Kind == observe.Markers && fspath.Within(in.Root, input.Path.String()) {
			s.Listings = append(s.Listings, input)
		}
	}
	in.addNodes(&s)
	maps.DeleteFunc(s.Sources, func(file string, _ bool) bool { return s.Outputs[file] })
	return s
}

func (in *Inspection) addInputs(s *watch.Subject, read *reader.Folder) {
	for _, input := range read.Inputs {
		file := path.Clean(input.Path.String())
		isSystems := read.IsObserved && !fspath.Within(in.Root, file)
		// Looking at a checkout rewrites git's files, and no save does.
		isGits := slices.Contains(strings.Split(file, "/"), ".git")
		switch {
		case isSystems, isGits, input.Kind == observe.Markers, fspath.Within(in.Cache.Dir(), file):
		case input.Kind == observe.Entries:
			s.Listings = append(s.Listings, input)
		case makefile.NamesDepfile(file):
			s.Outputs[file] = true
		case input.Kind != observe.Content && observe.StatOf(file).IsFolder(): // its times change with each output in it
		default:
			s.Sources[file] = true
		}
	}
}

func (in *Inspection) addNodes(s *watch.Subject) {
	for i := range in.Nodes {
		node := &in.Nodes[i]
		file := in.Path(graph.NodeID(i))
		switch {
		case node.Is(graph.Phony | graph.Virtual | graph.Makefiles):
		case node.Is(graph.Recipe) && (len(node.Edges) > 0 || !node.Is(graph.Idle)):
			s.Outputs[file] = true
			for _, peer := range node.Peers() {
				s.Outputs[in.Files[peer.File].String()] = true
			}
		default:
			for _, alias := range Aliases(file) {
				s.Sources[alias] = true
			}
		}
	}
	for _, folder := range in.Folders {
		if cache.FragmentFile.Is(folder.Makefile) { // make may have read copies of its fragments
			for i := range in.Nodes {
				s.Sources[SourceOf(&folder, in.Path(graph.NodeID(i)))] = true
			}
		}
	}
}

// NameAtTop returns a node's name for the top make's command line.
func (in *Inspection) NameAtTop(id graph.NodeID) string {
	if in.Nodes[id].Folder == graph.Top {
		return in.Nodes[id].Name
	}
	return in.Literal(id)
}

// AssumeNew returns the options that tell make that files are new.
func (in *Inspection) AssumeNew(files []string) (options []string) {
	for i := range in.Nodes {
		id := graph.NodeID(i)
		if slices.Contains(files, in.Path(id)) {
			options = append(options, "-W", in.NameAtTop(id))
		}
	}
	return options
}
