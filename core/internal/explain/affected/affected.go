// Package affected finds the targets that changed files reach. With goals, it errs toward selecting.
package affected

import (
	"fmt"
	"maps"
	"path"
	"slices"

	"autorecurse/core/internal/explain/inspection"
	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// Selection is what some changed files select.
type Selection struct {
	// Targets has the names from the user's folder, prerequisites first. Nodes has those of them that the graph has.
	Targets []string
	Nodes   []graph.NodeID
	// Reached says for each node whether the change reaches it.
	Reached []bool
	// Warnings say why the answer may be incomplete, and Notes why it is as wide as it is.
	Warnings, Notes []string
}

type search struct {
	*inspection.Inspection
	goals  []string
	uses   uses
	change report.Change
	// dirs holds the folders that have a part in the graph or cannot be read.
	dirs map[string]bool
	// relisted holds the folders whose wildcards may have lost a file.
	relisted map[string]bool
	// unknown holds the files that the graph does not know, by their homes.
	unknown map[string][]string
}

// Select finds the targets that the files reach. With goals, it keeps only the targets of those names.
func Select(in *inspection.Inspection, files, goals []string) Selection {
	s := newSearch(in, goals)
	selection := Selection{Warnings: in.Unreadable()}
	for _, name := range files {
		file := in.PathOf(in.Here, name)
		known := s.add(file)
		if known == unused && len(goals) == 0 {
			selection.Warnings = append(selection.Warnings, s.outsideGraph(file))
		}
	}
	s.addExported()
	s.addEmptiedRules()
	if len(goals) > 0 {
		selection.Notes = s.addEverywhere()
		s.addRemoved()
		s.addCalls()
	}
	selection.Reached, selection.Nodes = in.Touched(s.change, goals)
	selection.Targets = []string{}
	for _, id := range selection.Nodes {
		selection.Targets = append(selection.Targets, fspath.Rel(in.Here, in.Path(id)))
	}
	selection.Targets = s.withUnreadable(selection.Targets)
	selection.Warnings = append(selection.Warnings, s.selectingNothing()...)
	return selection
}

func newSearch(in *inspection.Inspection, goals []string) *search {
	s := &search{Inspection: in, goals: goals, uses: usesOf(in), dirs: map[string]bool{}, relisted: map[string]bool{}, unknown: map[string][]string{}}
	s.change = newChange()
	for _, folder := range in.Folders {
		s.dirs[folder.Dir] = true
	}
	for dir, read := range in.Linked.Readings {
		s.dirs[dir] = s.dirs[dir] || read.Problem != reader.NoProblem
	}
	return s
}

func newChange() report.Change {
	return report.Change{
		Files: map[string]bool{}, Folders: map[string]bool{}, Homes: map[string]bool{}, Rebuilt: map[string]bool{}, Targets: map[graph.NodeID]bool{},
	}
}

// CheckGoals refuses a goal that no makefile has, since it would select nothing for ever.
func CheckGoals(in *inspection.Inspection, goals []string) error {
	for _, goal := range goals {
		if slices.ContainsFunc(in.Reached, func(id graph.NodeID) bool { return in.IsGoal(id, []string{goal}) }) {
			continue
		}
		remedy := "`autorecurse targets` lists the targets"
		if nearest, _ := report.Nearest(path.Base(goal), in.GoalNames()); nearest != "" {
			remedy = fmt.Sprintf("the nearest name is %q", nearest)
		}
		for _, problem := range in.Unreadable() {
			remedy = problem
		}
		return fmt.Errorf("no makefile has a target %q; %s", goal, remedy)
	}
	return nil
}

func (s *search) add(file string) use {
	known := s.uses.add(&s.change, s.relisted, file)
	for _, made := range s.madeByPatternFrom(file) {
		if len(s.uses.nodes[made]) > 0 {
			s.change.Files[made] = true
			known = max(known, byFolder)
		}
	}
	if len(s.goals) == 0 {
		return known
	}
	for _, home := range s.homesOf(file) {
		s.change.Homes[home] = true
		if known < byName {
			s.change.Rebuilt[home] = true
			s.unknown[home] = append(s.unknown[home], file)
		}
	}
	if marker.IsMakefile(path.Base(file)) { // the graph does not show one that is gone
		s.change.Folders[fspath.Parent(file)] = true
	}
	return known
}

// homesOf returns the folder of a file's nearest makefile. A folder stands for all files below it.
func (s *search) homesOf(file string) (homes []string) {
	if !observe.IsFile(file) {
		for dir, isHome := range s.dirs {
			if isHome && dir != file && fspath.Within(file, dir) {
				homes = append(homes, dir)
			}
		}
	}
	for dir := file; fspath.Within(s.Root, dir) && dir != s.Root; dir = fspath.Parent(dir) {
		if s.dirs[dir] {
			return append(homes, dir)
		}
	}
	return append(homes, s.Root)
}

func (s *search) outsideGraph(file string) string {
	return fspath.Rel(s.Here, file) + " is outside the graph, so no target is listed for it; name it as a prerequisite if a recipe reads it"
}

// selectingNothing warns of the unknown files whose folders no goal depends on.
func (s *search) selectingNothing() (warnings []string) {
	if len(s.unknown[s.Root]) > 0 {
		return nil
	}
	var goals []graph.NodeID
	for _, id := range s.Reached {
		if s.IsGoal(id, s.goals) {
			goals = append(goals, id)
		}
	}
	isNeeded := map[string]bool{}
	for id := range s.Reach(goals...) {
		isNeeded[s.Folders[s.Nodes[id].Folder].Dir] = true
		for _, dir := range s.entered(id) {
			isNeeded[dir] = true
		}
	}
	for _, home := range slices.Sorted(maps.Keys(s.unknown)) {
		if !isNeeded[home] && s.Linked.Readings[home].Problem == reader.NoProblem {
			for _, file := range s.unknown[home] {
				warnings = append(warnings, s.outsideGraph(file))
			}
		}
	}
	return warnings
}

// addExported adds the folders that get the exports of those whose makefiles have changed.
func (s *search) addExported() {
	changed := s.change.Folders
	for _, dir := range slices.Collect(maps.Keys(changed)) {
		read := s.Linked.Readings[dir]
		exports := read != nil && (len(read.Exports.Variables) > 0 || read.Exports.Flags != 0 || len(read.Scopes) > 0)
		// A change may have removed the last export. Only with goals is that worth a wider answer.
		if !exports && len(s.goals) == 0 {
			continue
		}
		for _, folder := range s.Folders {
			if fspath.Within(dir, folder.Dir) {
				changed[folder.Dir] = true
			}
		}
	}
}

// madeByPatternFrom returns what pattern rules could make from a file that is gone. The graph has lost those edges with the file.
func (s *search) madeByPatternFrom(file string) (made []string) {
	if observe.Exists(file) {
		return nil
	}
	for dir, read := range s.Linked.Readings {
		for _, name := range read.MadeFrom(fspath.Rel(dir, file)) {
			made = append(made, path.Clean(fspath.Join(dir, name)))
		}
	}
	return made
}
