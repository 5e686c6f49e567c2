package witness

import (
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/plan/stale"
	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
)

// known is what the graph has for a question.
type known struct {
	byName map[string]graph.NodeID
	// idle are the targets whose recipes do nothing as things stand.
	idle []string
}

func (q *question) known(v *stale.Verdict) known {
	k, marked := known{byName: map[string]graph.NodeID{}}, map[graph.NodeID]bool{}
	mark := func(id graph.NodeID) (repeated bool) {
		repeated, marked[id] = marked[id], true
		return repeated
	}
	q.each(v, mark, func(e graph.Edge, repeated bool) {
		node := &v.Nodes[e.To]
		if e.Is(graph.Crossing | graph.Watching) {
			k.byName[e.Name] = e.To
			return
		}
		k.byName[node.Name] = e.To
		doesNothing := node.Is(graph.Idle) || node.Is(graph.Restores) && v.Stats[node.File].Modified != observe.Missing
		if _, err := maketext.Target(node.Name); doesNothing && !repeated && err == nil && !node.Is(graph.Implicit|graph.DoubleColon) {
			k.idle = append(k.idle, node.Name)
		}
	})
	return k
}

// take asks the real make. No recipe runs, whatever it finds.
func (e *Examiner) take(v *stale.Verdict, q *question, job *callback.Job, request reader.Request) {
	folder, k := &v.Folders[q.folder], q.known(v)
	e.Reader.Report("witness in "+folder.Dir+": none holds for its files", true)
	var expected []observe.Input
	if folder.UnknownInputs || folder.HasQuietCommands { // reading may make and remove a scratch file
		expected = []observe.Input{{Path: fspath.Of(folder.Dir), Kind: observe.Entries, Only: folder.Searched}}
	}
	seen, start := observe.New(), time.Now()
	seen.StandIn(expected)
	inquiry, status, err := e.inquire(job, k.idle, request, folder)
	if q.answer = (entry{Witness: graph.Witness{Finding: graph.Undecided, Key: q.key}}); err != nil {
		q.answer.Why = err.Error()
		return
	}
	q.answer.Finding, q.answer.Why = judge(v, inquiry, status, k, slices.Concat(k.idle, job.Others.Built, job.Others.Pending, job.Others.Fresh))

	others := othersIn(inquiry, folder, k, v)
	for _, other := range others {
		q.answer.Others = append(q.answer.Others, fspath.Of(fspath.Join(folder.Dir, other.Name)))
	}
	q.answer.Times, q.answer.listings = q.timesWith(q.answer.Others), listings(inquiry, folder, seen)
	q.lasts = !slices.ContainsFunc(q.answer.listings, func(in observe.Input) bool { return !in.Trusted() })
	for i, stat := range q.otherStats {
		q.lasts = q.lasts && stat.SettledBy(start) && others[i].Absent == (stat.Modified == observe.Missing)
	}
	q.foundMore = e.learn(folder, extrasIn(inquiry, job.What.Targets, others), inquiry, q.answer.Finding == graph.NothingToDo)
	if q.lasts {
		_ = cache.Store(e.Reader.Cache, cache.Witnesses, q.cacheKey(v), &q.answer)
	}
}

func (e *Examiner) inquire(job *callback.Job, idle []string, request reader.Request, folder *graph.Folder) (inquiry database.Inquiry, status int, err error) {
	look := reader.Look{Options: []string{"-pq", "--debug=b,m"}, RunsCommands: folder.RunsCommands || folder.HasQuietCommands, Records: folder.RunsCommands && folder.Recordable}
	look.First, err = e.Reader.Publish(func(path string) (string, error) {
		return render.Goals(job, render.Mode{Quiet: true, Records: look.Records}, path)
	})
	if err == nil {
		look.Last, err = e.Reader.Publish(func(path string) (string, error) { return render.Guard(idle, path) })
	}
	if err != nil {
		return inquiry, 0, err
	}
	for _, name := range job.Others.Old {
		look.Options = append(look.Options, "-o", name)
	}
	if request.Goals, request.Needed = job.What.Targets, true; !job.How.Direct {
		request.Goals = []string{render.JobGoal}
	}
	out, err := e.Reader.Capture(request, look)
	if err == nil {
		inquiry, err = database.ParseInquiry(out.Stdout)
	}
	return inquiry, out.Status, err
}

// judge does not go by the status alone: a recipe may expand to nothing now and to a command next time.
func judge(v *stale.Verdict, inquiry database.Inquiry, status int, k known, harmless []string) (finding graph.Finding, why string) {
	due := maps.Clone(inquiry.Due)
	for _, name := range append(harmless, render.JobGoal) {
		delete(due, name)
	}
	for _, file := range inquiry.Considered {
		if strings.HasPrefix(file.Name, "-l") || strings.HasSuffix(file.Name, ")") {
			return graph.Undecided, "make looks for " + file.Name + " in its own way"
		}
		if !file.HasRecipe {
			delete(due, file.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(due)) {
		if id, isKnown := k.byName[name]; status != 0 && (!isKnown || !v.Nodes[id].Is(graph.Idle|graph.Restores)) {
			return graph.Stale, "make would remake " + name
		}
		finding, why = graph.Undecided, "only running the recipe for "+name+" shows what it does"
	}
	switch {
	case finding != graph.NotTaken:
		return finding, why
	case status != 0:
		return graph.Undecided, "make cannot judge its targets without running a command, or has an error to show"
	}
	return graph.NothingToDo, ""
}

// othersIn returns the files whose times mattered to make, and that the graph lacks.
func othersIn(inquiry database.Inquiry, folder *graph.Folder, k known, v *stale.Verdict) (others []database.Considered) {
	isPrereq, isRead := map[string]bool{}, map[fspath.Path]bool{}
	for _, at := range folder.Inputs {
		if in := v.Inputs[at]; in.Kind == observe.Content {
			isRead[in.Path] = true
		}
	}
	for _, file := range inquiry.Considered {
		for _, prereq := range file.Prereqs {
			isPrereq[prereq.Name] = true
		}
	}
	var paths map[string]bool
	for _, file := range inquiry.Considered {
		_, isKnown := k.byName[file.Name]
		// The time of a makefile without a rule is nothing to make, and the reading watches its text.
		hasNoRule := !file.HasRecipe && len(file.Prereqs) == 0 && !isPrereq[file.Name]
		if isKnown || hasNoRule && isRead[fspath.Of(fspath.Join(folder.Dir, file.Name))] || file.Phony || cache.ProbeFile.Is(file.Name) {
			continue
		}
		if paths == nil {
			paths = map[string]bool{}
			for _, id := range k.byName {
				paths[v.Path(id)] = true
			}
		}
		if !paths[path.Clean(fspath.Join(folder.Dir, file.Name))] {
			others = append(others, file)
		}
	}
	return others
}

// listings watches the folders that make searched. One that is absent is covered by the folder above.
func listings(inquiry database.Inquiry, folder *graph.Folder, seen *observe.Observer) []observe.Input {
	only := folder.Searched
	if slices.ContainsFunc(inquiry.Considered, func(file database.Considered) bool { return strings.HasSuffix(file.Name, ".out") }) {
		only = "" // a built-in rule makes it from a file of any name
	}
	listed := map[string]bool{}
	for _, dir := range inquiry.Listed {
		listed[dir] = true
	}
	for _, dir := range inquiry.Listed {
		switch name := path.Base(dir); {
		case name != "RCS" && name != "SCCS":
			seen.ListOnly(pathOf(folder.Dir, dir), only)
		case !listed[path.Dir(dir)] || seen.ListOnly(pathOf(folder.Dir, path.Dir(dir)), only).Has(name):
			seen.List(pathOf(folder.Dir, dir))
		}
	}
	return seen.Inputs()
}

// pathOf resolves the leading ".." of a name, which is safe because dir holds no link.
func pathOf(dir, name string) string {
	for name += "/"; strings.HasPrefix(name, "../"); name = name[len("../"):] {
		dir = fspath.Parent(dir)
	}
	if name == "./" || name == "" {
		return dir
	}
	return fspath.Join(dir, strings.TrimSuffix(name, "/"))
}
