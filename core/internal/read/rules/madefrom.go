package rules

import (
	"path"
	"slices"
	"strings"
)

// MadeFrom returns the names that pattern rules could make from a source, through a chain of up to three.
func (s *Set) MadeFrom(source string) (made []string) {
	const longestChain = 3
	names := []string{source}
	for _, search := range s.VPaths {
		for _, dir := range search.Dirs {
			if name, ok := strings.CutPrefix(source, path.Clean(dir)+"/"); ok {
				names = append(names, name)
			}
		}
	}
	for range longestChain {
		var next []string
		for _, name := range names {
			for i := range s.Patterns {
				next = append(next, s.Patterns[i].targetsFor(name)...)
			}
		}
		names = slices.Compact(slices.Sorted(slices.Values(next)))
		made = append(made, names...)
	}
	return made
}

// targetsFor returns the rule's targets if name can be one of its prerequisites.
func (p *Pattern) targetsFor(name string) (targets []string) {
	for _, prereq := range p.Prereqs {
		before, after, isPattern := strings.Cut(prereq.Name, "%")
		stem, starts := strings.CutPrefix(name, before)
		if stem, ends := strings.CutSuffix(stem, after); isPattern && starts && ends && stem != "" && prereq.Name != "%" {
			for _, target := range p.Targets {
				targets = append(targets, strings.Replace(target, "%", stem, 1))
			}
		}
	}
	return targets
}
