package inspection

import (
	"maps"
	"path"
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/run/watch"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// ForWatch returns what `watch` needs to know of the goals.
func (in *Inspection) ForWatch() watch.Project {
	return watch.Project{Subject: in.subject(), IsComplete: len(in.Unreadable()) == 0, Here: in.Here, AssumeNew: in.assumeNew}
}

// subject returns what the graph and its goals depend on.
func (in *Inspection) subject() watch.Subject {
	var goals []string
	for _, goal := range in.Goals {
		goals = append(goals, path.Base(in.Path(goal.To)))
	}
	s := watch.Subject{Sources: map[string]bool{}, Outputs: map[string]bool{}, Tasks: in.TaskFolders(goals), Searched: map[string]bool{}, Root: in.Root}
	for dir, read := range in.Linked.Readings {
		for _, input := range read.Inputs {
			file := input.Path.String()
			if read.IsObserved && !fspath.Within(in.Root, file) { // the system's programs and libraries
				continue
			}
			if input.Kind == observe.Entries {
				s.Listings = append(s.Listings, input)
			} else if makefile.NamesDepfile(file) {
				s.Outputs[file] = true
			} else if input.Kind != observe.Markers && !fspath.Within(in.Cache.Dir(), file) {
				s.Sources[path.Clean(file)] = true
			}
		}
		if read.UnknownInput.Found() { // its commands may list any folder
			s.Searched[dir] = true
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

func (in *Inspection) addNodes(s *watch.Subject) {
	for i := range in.Nodes {
		node, file := &in.Nodes[i], in.Path(graph.NodeID(i))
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

// assumeNew returns the options that tell make that files are new, as the top's makefile spells them.
func (in *Inspection) assumeNew(files []string) (options []string) {
	for i := range in.Nodes {
		id := graph.NodeID(i)
		if file := in.Path(id); slices.Contains(files, file) && observe.Exists(file) {
			name := in.Literal(id)
			if in.Nodes[i].Folder == graph.Top {
				name = in.Nodes[i].Name
			}
			options = append(options, "-W", name)
		}
	}
	return options
}
