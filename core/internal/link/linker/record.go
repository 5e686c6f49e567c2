package linker

import (
	"cmp"
	"fmt"
	"slices"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/observe"
)

// This file notes all that has shaped a graph, so that the cache can tell how long it holds.

// usedReading is a reading that has shaped the graph.
type usedReading struct {
	how  exports.Reading
	read *reader.Folder
	// relied is false if it only said that it has no rule. Without the marker, that is trusted whatever its commands say later.
	relied bool
}

func (l *linker) record() Result {
	g := l.draft.Graph
	result := Result{
		Graph:      g,
		Readings:   map[string]*reader.Folder{},
		Above:      l.found.above,
		Undeclared: l.found.undeclared,
		Left:       l.calls.left,
		Recipes:    l.recipes,
	}
	g.Searched = l.folders.chooser.Search()
	if !l.request.Caller.Search.IsMade {
		g.Searched.Found = l.owners.survey.sum()
	}
	used := l.foldersRead()
	for _, u := range used {
		result.Readings[u.how.Dir] = u.read
	}
	used = withoutRepeats(append(used, l.exportersRead(used)...))
	l.recordInputs(used)
	l.recordCommands(used)
	if l.mayLast(used) {
		result.Lasting = g
	}
	return result
}

func (l *linker) foldersRead() (used []usedReading) {
	for _, f := range l.folders.list {
		read := f.read
		if started := cmp.Or(f.full, f.search); read == nil && started != nil {
			read = started.read
		}
		mayExplainError := l.found.hasMissing && f.read != nil
		isOnlySearched := f.full == nil && f != l.folders.top
		isLeftToCaller := isOnlySearched && l.trustsCallersSearch()
		isChecked := l.request.Marked && !isLeftToCaller
		if read != nil {
			used = append(used, usedReading{f.how, read, f.enrolled || isChecked || mayExplainError})
		}
	}
	return used
}

// trustsCallersSearch says that the caller has just checked the makefiles that may build outside their folders.
// If one of them builds something else now, this graph has another key.
func (l *linker) trustsCallersSearch() bool { return l.request.Caller.Search.Found != 0 }

// exportersRead returns the readings that settings come from. One is relied on if a folder at or below it is.
func (l *linker) exportersRead(used []usedReading) []usedReading {
	exporters := slices.Clone(l.folders.exporters)
	if !l.trustsCallersSearch() {
		return exporters
	}
	isAboveRelied := map[string]bool{}
	for _, u := range used {
		for _, place := range l.folders.project.Above(u.how.Dir) {
			isAboveRelied[place.Dir] = isAboveRelied[place.Dir] || u.relied
		}
	}
	for i := range exporters {
		exporters[i].relied = isAboveRelied[exporters[i].how.Dir]
	}
	return exporters
}

func withoutRepeats(used []usedReading) []usedReading {
	relied := map[string]bool{}
	return slices.DeleteFunc(used, func(u usedReading) bool {
		key := fmt.Sprint(u.how)
		repeats := relied[key]
		relied[key] = repeats || u.relied
		return repeats
	})
}

func (l *linker) recordInputs(used []usedReading) {
	g := l.draft.Graph
	fs := l.folders
	anyVariable := false
	hasObserved := false
	for _, u := range used {
		fs.seen.Adopt(u.read.Inputs)
		anyVariable = anyVariable || u.read.Seen.Any
		hasObserved = hasObserved || u.read.IsObserved
		for _, name := range u.read.Seen.Names {
			fs.sensed[name] = true
		}
	}
	g.Inputs = fs.seen.Inputs()
	g.Seen = l.request.Top.Setting.See(fs.sensed, anyVariable)
	if hasObserved {
		g.Seen = l.request.Top.Setting.SeeForCommands(g.Seen)
	}
	for id := 1; id < len(g.Folders); id++ {
		for _, in := range l.draft.enrolled[id].read.Inputs {
			at, _ := slices.BinarySearchFunc(g.Inputs, in, observe.Compare)
			g.Folders[id].Inputs = append(g.Folders[id].Inputs, int32(at))
		}
	}
}

func (l *linker) recordCommands(used []usedReading) {
	g := l.draft.Graph
	// "Nothing nested" is trusted whatever a command says later, as the result is
	// plain make's; but not if that result is an error, or the project is written for the shim.
	isForShim := l.request.Marked || l.request.Caller.LinksAgain
	if g.Plain() && !l.found.hasMissing && !isForShim {
		return
	}
	for _, u := range used {
		isUnknown := u.read.UnknownInput.Found()
		if u.relied && (isUnknown || len(u.read.Calls) > 0) {
			g.WithCommands = append(g.WithCommands, graph.CommandReading{Reading: u.how, Sum: u.read.Sum(), IsUnknown: isUnknown, Calls: u.read.Calls})
		}
	}
}

// mayLast is false if the graph rests on a failure, whose cause may be one that nothing watches.
func (l *linker) mayLast(used []usedReading) bool {
	top := l.folders.top
	if l.found.hasUnknown || top.read != nil && !top.isReadable() {
		return false
	}
	return !slices.ContainsFunc(used, func(u usedReading) bool {
		if !u.relied || u.read.Problem == reader.NoProblem {
			return false
		}
		isInGraph := slices.ContainsFunc(l.draft.Folders, func(f graph.Folder) bool { return f.Dir == u.how.Dir })
		return isInGraph || !l.request.Marked
	})
}
