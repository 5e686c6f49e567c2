package linker

import (
	"slices"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/sys/fspath"
)

// This file decides which variables each folder is read and built with.

// settingFor returns what a sub-make in f starts with if it is asked for from here.
func (fs *folders) settingFor(w walk, f *folder) exports.ID {
	var between []*folder
	outer := exports.Untouched
	for _, above := range fs.above(f) {
		switch {
		case above == fs.top:
		case fspath.Within(fs.top.Dir, above.Dir):
			between = append(between, above)
		default:
			outer = fs.passedOn(w, above, outer)
		}
	}
	id := fs.withTopsExports(w, f, outer)
	for _, above := range between {
		id = fs.passedOn(w, above, id)
	}
	return fs.withTargetsExports(w, f, id)
}

// mayExport reports whether a makefile could change the setting that it starts with, for the folders below it.
func (fs *folders) mayExport(f *folder, under exports.ID) bool {
	if f.Fragments {
		return false
	}
	outline := fs.outlineOf(f)
	// Setting a variable of the environment exports it, also if a makefile further up has put it there.
	return outline.MayExport() || outline.SetsAny(fs.settings.Setting(under).Has)
}

// passedOn returns the setting below a makefile that starts with another.
func (fs *folders) passedOn(w walk, by *folder, under exports.ID) exports.ID {
	if fs.isPart(by, fs.top) || !fs.mayExport(by, under) {
		return under
	}
	reading := exports.Reading{Dir: by.Dir, Makefile: by.how.Makefile, Goals: w.goalsAt(by.Place), Setting: under, Exports: true}
	return fs.settings.Add(exports.Step{Reading: reading})
}

// withTopsExports joins the top's exports to those of the makefiles that are above f and not below the top.
func (fs *folders) withTopsExports(w walk, f *folder, outer exports.ID) exports.ID {
	top := fs.top
	id := fs.settings.Add(top.exportsAlong(w.scopes))
	step := exports.Step{Base: id, Other: outer}
	marks := len(top.read.ScopedNames) > 0 || slices.ContainsFunc(top.read.Exports.Variables, func(e reader.Export) bool { return e.Marked })
	switch isBelow := fs.isBelow(top, f); {
	case isBelow && outer == exports.Untouched:
		return id
	case isBelow:
		step.Kind = exports.Beneath
	case marks && len(fs.calls.into(w, f)) == 0:
		step.Kind = exports.BesideMarked
	default:
		step.Kind = exports.Beside
	}
	return fs.settings.Add(step)
}

// withTargetsExports adds those of the targets that lead to f. The top make passes on its own by itself.
func (fs *folders) withTargetsExports(w walk, f *folder, id exports.ID) exports.ID {
	done := map[*folder]bool{fs.top: true}
	for _, scope := range w.scopes {
		by := scope.folder
		var step exports.Step
		switch {
		case by.Place == f.Place:
			continue
		case scope.isOffTheWay:
			scope.isOffTheWay = false
			step = by.exportsAlong([]activeScope{scope})
		case done[by]:
			continue
		default:
			done[by] = true
			step = by.exportsAlong(w.scopes)
		}
		if fs.isBelow(by, f) || len(fs.calls.into(w, f)) == 0 {
			step.Kind = exports.Scoped
			step.Base = id
			id = fs.settings.Add(step)
		}
	}
	return id
}

// exportsAlong returns the step for what a makefile exports to the end of a chain of targets.
func (f *folder) exportsAlong(scopes []activeScope) exports.Step {
	step := exports.Step{Reading: f.how}
	step.Reading.Exports = true
	for _, scope := range scopes {
		if scope.folder == f && !scope.isOffTheWay {
			step.Reading.Chain = append(step.Reading.Chain, scope.target)
			step.Scopes = step.Scopes.AddNumber(uint64(scope.sum))
		}
	}
	return step
}

// variantFor returns the reading of a loaded folder that fits the goals, and the variables
// on the way here. A target that is linked already stays with its first asker's variables.
func (fs *folders) variantFor(w walk, f *folder, path string, use use) *folder {
	if f == fs.top {
		return f
	}
	goals, needsGoals := fs.goalsNeeded(w, f, path, use)
	hasOneSetting := len(fs.settings.Table) == 1 && len(w.scopes) == 0
	if !needsGoals && hasOneSetting {
		return f
	}
	id := fs.settingFor(w, f)
	variants := slices.DeleteFunc(f.withVariants(), func(v *folder) bool { return needsGoals && !slices.Equal(v.how.Goals, goals) })
	for _, v := range variants {
		if _, isLinked := v.nodes[fspath.Rel(v.Dir, path)]; isLinked {
			return v
		}
	}
	for _, v := range variants {
		if v.how.Setting == id || fs.settings.Setting(id).Matches(v.read.Seen) {
			return v
		}
	}
	variant := fs.add(f.Place)
	variant.how.Goals = fs.goalsFor(f, path)
	if needsGoals {
		variant.how.Goals = goals
	}
	variant.needed = f.needed
	if !fs.load(w, variant) {
		return f
	}
	f.variants = append(f.variants, variant)
	return variant
}

func (f *folder) withVariants() []*folder { return append([]*folder{f}, f.variants...) }
