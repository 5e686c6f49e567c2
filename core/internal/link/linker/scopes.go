package linker

import (
	"cmp"
	"slices"
	"strings"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// This file decides which variables each folder is read and built with.

// activeScope is a target on the way from a goal whose own variables change what it exports.
type activeScope struct {
	*folder
	target   string
	sum      digest.Sum
	personal bool
	position makefile.Position
}

func (f *folder) indexScopes() {
	f.scopes = map[string][]*reader.Scope{}
	for i := range f.read.Scopes {
		scope, key := &f.read.Scopes[i], ""
		if !scope.IsPattern {
			key = scope.Target
		}
		f.scopes[key] = append(f.scopes[key], scope)
	}
	f.bequeathers = map[string][]string{}
	for _, target := range f.read.Bequeathers {
		key := target
		if strings.Contains(target, "%") {
			key = ""
		}
		f.bequeathers[key] = append(f.bequeathers[key], target)
	}
}

// enterScope makes a target's own variables count for all that it leads to. The caller restores l.scopes.
func (l *linker) enterScope(f *folder, target string) (outer []activeScope) {
	if outer = l.scopes; len(f.scopes) == 0 {
		return outer
	}
	active := activeScope{folder: f, target: target}
	for _, scope := range slices.Concat(f.scopes[""], f.scopes[target]) {
		if scope.Covers(target) {
			active.sum, active.personal, active.position = active.sum.AddNumber(uint64(scope.Sum)), active.personal || scope.Personal, scope.Position
		}
	}
	// A value with $@ depends on the last target, so that one counts even without variables of its own.
	if slices.ContainsFunc(outer, func(s activeScope) bool { return s.folder == f && s.personal }) {
		active.personal, active.position = true, cmp.Or(active.position, outer[len(outer)-1].position)
	}
	if active.personal {
		active.sum = active.sum.Add(target)
	}
	if active.sum != 0 {
		l.scopes = append(slices.Clip(outer), active)
	}
	return outer
}

// chainOf returns the step for what a makefile exports on the way here.
func (l *linker) chainOf(f *folder) exports.Step {
	step := exports.Step{Reading: f.reading()}
	step.Reading.Exports = true
	for _, scope := range l.scopes {
		if scope.folder == f {
			step.Reading.Chain, step.Scopes = append(step.Reading.Chain, scope.target), step.Scopes.AddNumber(uint64(scope.sum))
		}
	}
	return step
}

// settingFor returns what a sub-make in f starts with if it is asked for from here.
func (l *linker) settingFor(f *folder) exports.ID {
	passedOn := func(by *folder, under exports.ID) exports.ID {
		reading := exports.Reading{Dir: by.Dir, Makefile: by.makefile, Setting: under, Exports: true}
		if at := slices.IndexFunc(l.way, func(asker *folder) bool { return asker.Place == by.Place }); at >= 0 {
			reading.Goals = l.way[at].goals
		}
		return l.settings.Add(exports.Step{Reading: reading})
	}
	var between []*folder
	above := exports.Untouched
	for _, place := range slices.Backward(l.project.Above(f.Dir)) {
		switch a := l.folderAt(place); {
		case place == f.Place || a == l.top || a.Fragments || l.isPart(a, l.top) || !l.outlineOf(a).MayExport():
		case fspath.Within(l.top.Dir, a.Dir):
			between = append(between, a)
		default:
			above = passedOn(a, above)
		}
	}
	id := l.settings.Add(l.chainOf(l.top))
	switch marks := len(l.top.read.ScopedNames) > 0 || slices.ContainsFunc(l.top.read.Exports.Variables, func(e reader.Export) bool { return e.Marked }); {
	case !l.isBelow(l.top, f) && marks && len(l.callsFor(f)) == 0:
		id = l.settings.Add(exports.Step{Kind: exports.BesideMarked, Base: id, Other: above})
	case !l.isBelow(l.top, f):
		id = l.settings.Add(exports.Step{Kind: exports.Beside, Base: id, Other: above})
	case above != exports.Untouched:
		id = l.settings.Add(exports.Step{Kind: exports.Beneath, Base: id, Other: above})
	}
	for _, a := range between {
		id = passedOn(a, id)
	}
	for i, scope := range l.scopes {
		isFirst := !slices.ContainsFunc(l.scopes[:i], func(s activeScope) bool { return s.folder == scope.folder })
		if isFirst && scope.folder != l.top && scope.Place != f.Place && (l.isBelow(scope.folder, f) || len(l.callsFor(f)) == 0) {
			step := l.chainOf(scope.folder)
			step.Kind, step.Base = exports.Scoped, id
			id = l.settings.Add(step)
		}
	}
	return id
}

// isBelow also counts a folder that a link leads to.
func (l *linker) isBelow(above, f *folder) bool {
	return slices.Contains(l.project.Above(f.Dir), above.Place)
}

// variantFor returns the reading of a loaded folder that fits the goals, and the variables
// on the way here. A target that is linked already stays with its first asker's variables.
func (l *linker) variantFor(f *folder, path string, use use) *folder {
	if f == l.top {
		return f
	}
	goals, needsGoals := l.goalsNeeded(f, path, use)
	if !needsGoals && len(l.settings.Table) == 1 && len(l.scopes) == 0 {
		return f
	}
	id, variants := l.settingFor(f), append([]*folder{f}, f.variants...)
	variants = slices.DeleteFunc(variants, func(v *folder) bool { return needsGoals && !slices.Equal(v.goals, goals) })
	hasTarget := func(v *folder) bool {
		_, linked := v.nodes[fspath.Rel(v.Dir, path)]
		return linked
	}
	fits := func(v *folder) bool { return v.setting == id || l.settings.Setting(id).Matches(v.read.Seen) }
	for _, test := range []func(*folder) bool{hasTarget, fits} {
		if i := slices.IndexFunc(variants, test); i >= 0 {
			return variants[i]
		}
	}
	variant := l.newFolder(f.Place)
	if variant.goals, variant.needed = l.goalsFor(f, path), f.needed; !l.load(variant) {
		return f
	}
	f.variants = append(f.variants, variant)
	return variant
}

// noteSetting records what the sub-make for a node starts with.
func (l *linker) noteSetting(f *folder, id graph.NodeID) {
	node := &l.graph.Nodes[id]
	if f == l.top || node.Setting != exports.Typed {
		return
	}
	node.Setting = l.settingFor(f)
	for _, scope := range l.scopes {
		if scope.folder == l.top && scope.personal && l.scopes[len(l.scopes)-1].folder == l.top {
			node.Traits |= graph.Personal
		}
		// Which target make reaches a file through, and so what it inherits, is make's to decide.
		if scope.Place != f.Place && f.read.Sees(scope.read.ScopedNames) {
			l.doubt(f, scope.folder, makefile.Construct{What: "variables for " + scope.target, Position: scope.position})
		}
	}
}

// doubt has f's make asked on every run, because of a construct in the makefile of by.
func (l *linker) doubt(f, by *folder, cause makefile.Construct) {
	if !cause.Found() {
		return
	}
	id := l.enroll(f)
	if entry := &l.graph.Folders[id]; !entry.Doubt.Found() {
		if entry.Doubt = cause; cause.Line > 0 || cause.File == by.makefile {
			entry.Doubt.File = l.literal(fspath.Join(by.Dir, cause.File))
		}
	}
}

// bequeaths reports whether a target has variables that its prerequisites inherit.
func (f *folder) bequeaths(target string) bool {
	return len(f.bequeathers[target]) > 0 || slices.ContainsFunc(f.bequeathers[""], func(pattern string) bool {
		_, matches := expand.Match(pattern, target)
		return matches
	})
}
