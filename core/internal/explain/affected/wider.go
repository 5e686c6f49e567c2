package affected

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// This file adds what a change reaches although no edge shows it.

// addEverywhere selects all for a file that belongs only to the top, and says so.
func (s *search) addEverywhere() (notes []string) {
	var names []string
	for _, file := range s.unknown[s.Root] {
		names = append(names, fspath.Rel(s.Here, file))
	}
	if len(names) == 0 {
		return nil
	}
	for dir := range s.dirs {
		s.change.Rebuilt[dir] = true
	}
	const note = "every folder is selected, since no rule names %s, which any recipe may read; leave out such files with --ignore GLOB"
	return []string{fmt.Sprintf(note, report.Some(names))}
}

// addRemoved adds the names whose rules a changed makefile may have had.
func (s *search) addRemoved() {
	if len(s.change.Folders) == 0 {
		return
	}
	for _, id := range s.Reached {
		node := &s.Nodes[id]
		file := s.Path(id)
		// An earlier build may have left the file.
		mayBeLeftOver := !node.Is(graph.Recipe|graph.Phony) && s.isInChangedFolder(file, s.Folders[node.Folder].Dir)
		if s.LacksRule(id) || mayBeLeftOver {
			s.change.Files[file] = true
		}
	}
}

// isInChangedFolder reports whether a file belongs to another makefile than the asker's, and that has changed.
func (s *search) isInChangedFolder(file, asker string) bool {
	for dir := fspath.Parent(file); !fspath.Within(dir, asker) && dir != fspath.Parent(dir); dir = fspath.Parent(dir) {
		if s.change.Folders[dir] {
			return true
		}
	}
	return false
}

// entered returns the folders in which a node's recipe runs make, apart from its own and those above.
func (s *search) entered(id graph.NodeID) []string {
	recipe := s.Linked.Recipes[id]
	own := s.Folders[s.Nodes[id].Folder].Dir
	return slices.DeleteFunc(recipe.Enters(), func(dir string) bool { return fspath.Within(dir, own) })
}

// addCalls adds the hand-written calls into a folder that the change reaches, until there are no more.
func (s *search) addCalls() {
	for hasGrown := true; hasGrown; {
		hasGrown = false
		hit, _ := s.Touched(s.change, s.goals)
		isReached := maps.Clone(s.change.Homes)
		hasGoal := map[string]bool{}
		for _, id := range s.Reached {
			dir := s.Folders[s.Nodes[id].Folder].Dir
			isReached[dir] = isReached[dir] || hit[id]
			hasGoal[dir] = hasGoal[dir] || s.IsGoal(id, s.goals)
		}
		for _, id := range s.Reached {
			// A goal that only passes itself on is like one that gathers: the folder's own is listed.
			passesOn := s.IsGoal(id, s.goals) && s.Linked.Recipes[id].OnlyCalls
			counts := func(dir string) bool { return isReached[dir] && (!passesOn || !hasGoal[dir]) }
			if s.Nodes[id].Is(graph.Calls) && !s.change.Targets[id] && slices.ContainsFunc(s.entered(id), counts) {
				s.change.Targets[id] = true
				hasGrown = true
			}
		}
	}
}

// addEmptiedRules adds the targets that have lost the last match of a wildcard.
// Only the text tells them from a "clean" that nobody has declared phony.
func (s *search) addEmptiedRules() {
	for _, id := range s.Reached {
		node := &s.Nodes[id]
		dir := s.Folders[node.Folder].Dir
		isBare := node.Is(graph.Recipe) && !node.Is(graph.Phony) && len(node.Edges) == 0
		if isBare && s.relisted[dir] && !s.isWrittenBare(dir, node.Name) {
			s.change.Targets[id] = true
		}
	}
}

// isWrittenBare reports whether a makefile spells out the target, and never with a prerequisite.
func (s *search) isWrittenBare(dir, target string) (isBare bool) {
	for _, file := range s.Linked.Readings[dir].Makefiles {
		text, _ := observe.Text(fspath.Join(dir, file.Name))
		for line := range makefile.Lines(text) {
			if line.Kind != makefile.Rule || !slices.Contains(makefile.Words(line.Targets), target) {
				continue
			}
			if strings.TrimSpace(line.Prereqs) != "" {
				return false
			}
			isBare = true
		}
	}
	return isBare
}

// withUnreadable adds the goals of each makefile that the change may have broken. Its make then shows the error.
func (s *search) withUnreadable(targets []string) []string {
	for _, dir := range slices.Sorted(maps.Keys(s.Linked.Readings)) {
		isChanged := s.change.Homes[dir] || s.change.Folders[dir]
		if !isChanged || s.Linked.Readings[dir].Problem == reader.NoProblem {
			continue
		}
		for _, goal := range s.goals {
			name := fspath.Rel(s.Here, path.Join(dir, goal))
			if !slices.Contains(targets, name) {
				targets = append(targets, name)
			}
		}
	}
	return targets
}
