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

// usedReading is a reading that has shaped the graph.
type usedReading struct {
	how  exports.Reading
	read *reader.Folder
	// relied is false if it only said that it has no rule. Without the marker, that is trusted whatever its commands say later.
	relied bool
}

// record notes all that shaped the graph.
func (l *linker) record() Result {
	g := l.graph
	result := Result{Graph: g, Lasting: g, Above: l.above, Undeclared: l.hidden, Left: l.left, Recipes: l.recipes, Readings: map[string]*reader.Folder{}}
	var used []usedReading
	for _, f := range l.all {
		read := f.read
		if r := cmp.Or(f.full, f.search); read == nil && r != nil {
			read = r.read
		}
		if read != nil {
			used = append(used, usedReading{f.reading(), read, f.enrolled || l.Marked || l.missing && f.read != nil})
			result.Readings[f.Dir] = read
		}
	}
	relied := map[string]bool{}
	used = slices.DeleteFunc(append(used, l.readings...), func(u usedReading) bool {
		key := fmt.Sprint(u.how)
		repeats := relied[key]
		relied[key] = repeats || u.relied
		return repeats
	})
	if l.unknown || l.top.read != nil && l.top.read.Problem != reader.NoProblem {
		result.Lasting = nil // its cause may be one that nothing watches
	}
	// "Nothing nested" is trusted whatever a command says later, as the result is
	// plain make's; but not if that result is an error, or the project is marked.
	checksCommands := !g.Plain() || l.missing || l.Marked
	anyVariable := false
	for _, u := range used {
		l.seen.Adopt(u.read.Inputs)
		anyVariable = anyVariable || u.read.Seen.Any
		for _, name := range u.read.Seen.Names {
			l.sensed[name] = true
		}
		if u.relied && checksCommands && (u.read.Opaque.Found() || len(u.read.Calls) > 0) {
			g.Volatile = append(g.Volatile, graph.Volatile{Reading: u.how, Sum: u.read.Sum(), Opaque: u.read.Opaque.Found(), Calls: u.read.Calls})
		}
		if u.relied && u.read.Problem != reader.NoProblem && (!l.Marked || slices.ContainsFunc(g.Folders, func(f graph.Folder) bool { return f.Dir == u.how.Dir })) {
			result.Lasting = nil
		}
	}
	g.Inputs, g.Seen = l.seen.Inputs(), l.Top.Setting.See(l.sensed, anyVariable)
	for id := 1; id < len(g.Folders); id++ {
		for _, in := range l.enrolled[id].read.Inputs {
			at, _ := slices.BinarySearchFunc(g.Inputs, in, observe.Compare)
			g.Folders[id].Inputs = append(g.Folders[id].Inputs, int32(at))
		}
	}
	return result
}
