package linker

import (
	"slices"

	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// This file keeps a pattern above the asker from making a copy of a file that the asker has on its search path.

// matchesByNameAlone reports whether a rule is a pattern's, for a file that the makefile does not name and with no prerequisite in the asker's folder.
func (f *folder) matchesByNameAlone(rule *implicit.Found, asker *folder) bool {
	if !rule.Implicit || f.finder.Mentions(rule.Name) {
		return false
	}
	return !slices.ContainsFunc(rule.Prereqs, func(p rules.Prereq) bool { return fspath.Within(asker.Dir, f.path(p.Name)) })
}

// meansSearchPath reports whether a name that the asker's own folder lacks stands for a file on its search path, one that exists or that f names.
func (o *owners) meansSearchPath(f *folder, q question) bool {
	home := o.folders.nearest(q.path)
	isAskersFile := home != nil && home.Place == q.asker.Place
	if !isAskersFile || o.folders.project.Exists(q.path) {
		return false
	}
	return slices.ContainsFunc(q.asker.finder.Locations(q.own.Name), func(place string) bool {
		return q.asker.Exists(place) || f.mentionsWithPeers(q.walk, q.asker.path(place))
	})
}

// mentionsWithPeers reports whether the makefile names a file, or another that the same recipe makes.
func (f *folder) mentionsWithPeers(w walk, path string) bool {
	return slices.ContainsFunc(f.spellings(path), func(name string) bool {
		return f.finder.Mentions(name) || slices.ContainsFunc(f.find(w, name).Peers, f.finder.Mentions)
	})
}
