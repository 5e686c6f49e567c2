package linker

import (
	"slices"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// draft is a graph while it grows.
type draft struct {
	*graph.Graph
	folders *folders
	// enrolled holds the folder behind each of the graph's.
	enrolled []*folder
	files    map[string]graph.FileID
	// builders lists the nodes whose recipes make a file, in the order of a serial build.
	builders []graph.NodeID
}

func newDraft(all *folders) *draft {
	return &draft{Graph: &graph.Graph{Version: all.reader.Version}, folders: all, files: map[string]graph.FileID{}}
}

// enroll gives a folder its place in the graph.
func (d *draft) enroll(f *folder) graph.FolderID {
	if f.enrolled {
		return f.id
	}
	f.enrolled = true
	f.id = graph.FolderID(len(d.Folders))
	entry := d.entryFor(f)
	f.extras = map[string][]string{}
	for _, extra := range d.folders.request.ExtraPrereqs(f.Dir, entry.Sum) {
		f.extras[extra.Goal] = append(f.extras[extra.Goal], extra.Name)
	}
	d.Folders = append(d.Folders, entry)
	d.enrolled = append(d.enrolled, f)
	return f.id
}

func (d *draft) entryFor(f *folder) graph.Folder {
	read := f.read
	top := d.folders.top
	// Make works out such an export anew for each recipe.
	seesChangingExport := f != top && slices.ContainsFunc(top.read.Exports.Variables, func(e reader.Export) bool {
		return e.Reruns && read.Seen.Covers(e.Name)
	})
	return graph.Folder{
		Reading:          f.how,
		Source:           f.Source,
		Sum:              read.Sum(),
		Searched:         read.Searched,
		Scoped:           read.Scoped,
		Serial:           read.Serial && f != top,
		NeedsOwnGoals:    read.ScopedForAll || read.AllSecondary || read.SeesGoals,
		RunsCommands:     len(read.Calls) > 0 || read.Acts(),
		AnswersMayChange: read.AnswersMayChange,
		HasQuietCommands: read.IsObserved,
		Recordable:       read.Recordable && len(read.Calls) > 0,
		AsksRepository:   slices.ContainsFunc(read.Calls, func(c shellcall.Call) bool { return c.Reach != shellcall.Build }),
		UnknownInputs:    read.UnknownInput.Found() || seesChangingExport,
		PlainDepfiles:    read.HasPlainDepfiles(),
		PinnedAlways:     read.AlwaysMake && read.Acts(),
	}
}

func (d *draft) folderOf(id graph.NodeID) *folder { return d.enrolled[d.Nodes[id].Folder] }

func (d *draft) file(path string) graph.FileID {
	id, known := d.files[path]
	if !known {
		id = graph.FileID(len(d.Files))
		d.files[path] = id
		d.Files = append(d.Files, fspath.Of(path))
	}
	return id
}

func (d *draft) addNode(f *folder, name, path string, traits graph.Trait) graph.NodeID {
	d.Nodes = append(d.Nodes, graph.Node{Name: name, Folder: d.enroll(f), File: d.file(path), Traits: traits})
	return graph.NodeID(len(d.Nodes) - 1)
}

func (d *draft) addEdge(id graph.NodeID, e graph.Edge) {
	d.Nodes[id].Edges = append(d.Nodes[id].Edges, e)
}

// edgeTo returns an edge from a folder that has no spelling of its own for the node.
func (d *draft) edgeTo(from *folder, id graph.NodeID) graph.Edge {
	node := &d.Nodes[id]
	if from.enrolled && node.Folder == from.id {
		return graph.Edge{To: id, Name: node.Name}
	}
	return graph.Edge{To: id, Kind: graph.Crossing, Name: fspath.Rel(from.Dir, d.Path(id))}
}

// orderAfter makes a node wait for one that its makefile does not mention.
func (d *draft) orderAfter(id, first graph.NodeID) {
	d.noteSetting(newWalk(), first)
	d.addEdge(id, graph.Edge{To: first, Kind: graph.Crossing | graph.Added | graph.OrderOnly})
}

// makeGoal makes a node a goal of its folder's make.
func (d *draft) makeGoal(w walk, id graph.NodeID) {
	d.noteSetting(w, id)
	f := d.folderOf(id)
	node := &d.Nodes[id]
	rule := f.finder.Explicit(node.Name)
	if rule != nil && rule.Intermediate && !f.read.AllSecondary {
		node.Traits |= graph.Precious
	}
	node.Traits &^= graph.Intermediate
}

// noteSetting records what the sub-make for a node starts with.
func (d *draft) noteSetting(w walk, id graph.NodeID) {
	f := d.folderOf(id)
	top := d.folders.top
	if f == top || d.Nodes[id].Setting != exports.Typed {
		return
	}
	setting := d.folders.settingFor(w, f)
	node := &d.Nodes[id]
	node.Setting = setting
	for _, scope := range w.scopes {
		last := w.scopes[len(w.scopes)-1]
		if scope.folder == top && scope.usesName && last.folder == top && !last.isOffTheWay {
			node.Traits |= graph.NameInExports
		}
		// Which target make reaches a file through, and so what it inherits, is make's to decide.
		if scope.folder.Place != f.Place && f.read.Sees(scope.folder.read.ScopedNames) {
			d.noWitness(f, scope.folder, makefile.Construct{What: "variables for " + scope.target, Position: scope.position})
		}
	}
}

// noWitness has f's make asked on every run, because of a construct in the makefile of by.
func (d *draft) noWitness(f, by *folder, cause makefile.Construct) {
	if !cause.Found() {
		return
	}
	id := d.enroll(f)
	entry := &d.Folders[id]
	if entry.Unwatchable.Found() {
		return
	}
	if cause.Line > 0 || cause.File == by.how.Makefile {
		cause.File = fspath.Rel(d.folders.top.Dir, fspath.Join(by.Dir, cause.File))
	}
	entry.Unwatchable = cause
}
