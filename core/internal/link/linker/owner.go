package linker

import (
	"fmt"
	"slices"
	"strings"

	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// owners says who builds a name.
type owners struct {
	request *Request
	folders *folders
	calls   *calls
	found   *findings
	survey  survey
	// madeIncludes holds what is known of the includes that each makefile has rules for.
	madeIncludes map[*folder]*madeIncludes
	// needsIncludesOf hears of each folder that may have a rule once its includes are made.
	needsIncludesOf func(walk, *folder)
}

// use says how much a name is needed.
type use uint8

const (
	needed          use = iota
	optional            // make goes on without it
	included            // it is a makefile
	optionalInclude     // it is a makefile that make goes on without
	guessed             // a pattern rule could use it
)

func (u use) isMakefile() bool { return u == included || u == optionalInclude }

// question asks who builds a path. The asker is the makefile that names it.
type question struct {
	walk  walk
	asker *folder
	own   *implicit.Found // what the asker says about it
	path  string
	use   use
}

// builder is an answer: this folder builds the path under this name. Without a folder, the name stays the asker's.
type builder struct {
	folder *folder
	name   string
	// why names the rules that answered.
	why string
}

// ownership says who builds a name. The first rule that answers wins.
var ownership = []struct {
	name   string
	answer func(*owners, question) (b builder, answered bool)
}{
	// app: lib/x.a
	// lib/x.a: ; ar r $@ ...
	{"the asker has its own recipe", (*owners).askersOwnRecipe},
	// lib/x.a: lib
	// lib: ; $(MAKE) -C lib
	{"the asker waits for its own call or groups its own files", (*owners).askersOwnGroup},
	// lib/Makefile, in a sub-make for x.a:
	// x.a: ; $(MAKE) -C .. lib/x.a
	{"a make above this one is building it", (*owners).underWay},
	// app/Makefile: app: ../lib/x.a
	// Makefile:     lib/x.a: ; $(MAKE) -C lib
	{"the top has a hand-written call for it", (*owners).topsCall},
	// Makefile:     app: lib/x.a
	// lib/Makefile: x.a: x.o ; ar r $@ $^
	{"the nearest makefile on its path has a rule", (*owners).nearestMakefile},
	// Makefile:     app: lib/x.a
	// src/Makefile: ../lib/x.a: x.o ; ar r $@ $^
	{"another makefile builds it from outside", (*owners).outsideBuilder},
	// Makefile:     all: lib/all
	// lib/Makefile: all: x.a
	{"the makefile of its folder names it as a target", (*owners).bareTarget},
	// Makefile:     all: doc/book.pdf
	// doc/Makefile: %.pdf: %/*.tex ; ...
	{"only the makefile of its folder can tell if a pattern applies", (*owners).doubtfulPattern},
}

// builderOf goes through the rules of ownership.
func (o *owners) builderOf(q question) builder {
	o.found.fail(o.folders.reader.Context.Err()) // a signal must not wait for a large graph
	if o.request.Purpose == AsPlainMake || o.found.err != nil {
		return builder{why: "plain make runs"}
	}
	for _, rule := range ownership {
		b, answered := rule.answer(o, q)
		if !answered {
			continue
		}
		b.why = strings.TrimSuffix(rule.name+": "+b.why, ": ")
		if b.folder == nil && q.use == needed && strings.Contains(q.own.Name, "/") {
			o.explain(q.asker, "keeps", q.path, b.why)
		}
		return b
	}
	return builder{why: "no other makefile has a rule"}
}

func (o *owners) explain(f *folder, verb, path, why string) {
	if o.request.Explain != nil {
		o.request.Explain(fmt.Sprintf("%s %s %s, as %s", o.found.literal(f.Source), verb, o.found.literal(path), why))
	}
}

// buildsElsewhere reports whether another folder builds what a pattern rule of the asker could use.
func (o *owners) buildsElsewhere(w walk, asker *folder, name string) bool {
	const mostGuesses = 3 // pattern rules of two folders may lengthen a name in turn
	if w.guesses >= mostGuesses {
		return false
	}
	w.guesses++
	return o.builderOf(question{w, asker, withoutRule(name), asker.path(name), guessed}).folder != nil
}

func withoutRule(name string) *implicit.Found { return &implicit.Found{Rule: rules.Rule{Name: name}} }

// isEmptyPattern recognises "%.h: ;", which only keeps make from searching or from stopping.
func isEmptyPattern(rule *implicit.Found) bool {
	return rule.Recipe.Origin == rules.Written && rule.Implicit && rule.Recipe.Idle && !rule.HasPatternPrereqs
}

func lacksRecipe(rule *implicit.Found) bool {
	return rule.Recipe.Origin == rules.NoRecipe || isEmptyPattern(rule) && !rule.CatchAll
}

func (o *owners) askersOwnRecipe(q question) (builder, bool) {
	switch {
	case q.own.Recipe.Origin != rules.Written:
		return builder{}, false
	case q.own.CatchAll: // "%:" and .DEFAULT count only for a missing file, and not at all in a marked project
		return builder{}, !o.request.Marked && !q.own.Recipe.Idle && !o.folders.project.Exists(q.path)
	case isEmptyPattern(q.own):
		return builder{}, q.use.isMakefile()
	}
	return builder{}, !o.sharesPattern(q)
}

// sharesPattern reports whether the file's own folder includes the asker's pattern rule too. In a marked project, it builds the file then.
func (o *owners) sharesPattern(q question) bool {
	if !o.request.Marked || !q.own.Implicit {
		return false
	}
	f := o.folders.nearest(q.path)
	file := q.asker.path(q.own.Recipe.File)
	if f == nil || f.Place == q.asker.Place || file == q.asker.Source || !o.consults(f, q, true) {
		return false
	}
	theirs := f.find(q.walk, fspath.Rel(f.Dir, q.path))
	return f.included[file] && theirs.Recipe.Origin == rules.Written && !theirs.CatchAll
}

func (o *owners) askersOwnGroup(q question) (builder, bool) {
	return builder{}, q.use != guessed && q.asker.keeps(q.walk, q.asker.finder.Explicit(q.own.Name), q.path)
}

func (o *owners) underWay(q question) (builder, bool) { return builder{}, o.inProgress(q.walk, q.path) }

// inProgress reports whether a sub-make above this one is building a file. Of its
// targets, those are left out that do not wait for the recipe which has started this make.
func (o *owners) inProgress(w walk, path string) bool {
	caller := &o.request.Caller
	if len(caller.InProgress) == 0 || !slices.Contains(caller.InProgress, digest.Of(path)) {
		return false
	}
	f := o.folders.nearest(path)
	hasRecipeRunning := f != nil && slices.ContainsFunc(caller.Running, func(file string) bool { return fspath.Within(f.Dir, file) })
	if !hasRecipeRunning || !o.folders.load(w, f) || !f.isReadable() {
		return true
	}
	seen := map[string]bool{}
	for queue := []string{fspath.Rel(f.Dir, path)}; len(queue) > 0; queue = queue[1:] {
		if slices.Contains(caller.Running, fspath.Join(f.Dir, queue[0])) {
			return true
		}
		for _, prereq := range f.find(w, queue[0]).Prereqs {
			if !seen[prereq.Name] {
				seen[prereq.Name] = true
				queue = append(queue, prereq.Name)
			}
		}
	}
	return false
}

func (o *owners) topsCall(q question) (builder, bool) {
	top := o.folders.top
	if q.asker == top || fspath.Within(q.asker.Dir, q.path) {
		return builder{}, false
	}
	for _, name := range top.spellings(q.path) {
		rule := top.finder.Explicit(name)
		if rule == nil {
			continue
		}
		waitsForCall := rule.Recipe.Origin == rules.NoRecipe && top.keeps(q.walk, rule, q.path)
		if rule.Recipe.CallsMake() || waitsForCall {
			return builder{folder: top, name: name}, true
		}
	}
	return builder{}, false
}

// nearestMakefile asks the makefiles on the path in turn. Except in a guest's
// project, a built-in rule counts only if no other makefile spells out a rule for the file.
func (o *owners) nearestMakefile(q question) (builder, bool) {
	var builtin *builder
	for i, place := range o.folders.project.Above(fspath.Parent(q.path)) {
		var b builder
		var answered bool
		if place == q.asker.Place {
			b, answered = o.askersOtherRule(q)
		} else {
			b, answered = o.offerOf(o.folders.at(place), q, i == 0, builtin != nil)
		}
		switch {
		case !answered:
		case !o.isBuiltin(q, b), o.folders.chooser.IsGuest():
			return b, true
		case builtin == nil:
			builtin = &b
		}
	}
	if builtin == nil {
		return builder{}, false
	}
	if _, isBuiltOutside := o.outsideBuilder(q); isBuiltOutside {
		return builder{}, false
	}
	return *builtin, true
}

func (o *owners) isBuiltin(q question, b builder) bool {
	if b.folder == nil {
		return q.own.Recipe.Origin == rules.Builtin
	}
	return b.folder.isReadable() && b.folder.find(q.walk, b.name).Recipe.Origin == rules.Builtin
}

// offerOf asks one makefile on the path. Nearest says that no other lies between it and the file.
func (o *owners) offerOf(f *folder, q question, nearest, rivalsBuiltin bool) (builder, bool) {
	if !o.consults(f, q, nearest) {
		return builder{}, false
	}
	f = o.folders.variantFor(q.walk, f, q.path, q.use)
	if f.isReadable() {
		for _, name := range f.spellings(q.path) {
			if rivalsBuiltin && f.finder.Explicit(name) == nil {
				continue
			}
			rule := f.find(q.walk, name)
			if f.matchesByNameAlone(rule, q.asker) && o.meansSearchPath(f, q) {
				continue
			}
			offer := o.newOffer(f, rule, q, nearest)
			offer.rivalsBuiltin = rivalsBuiltin
			if why, accepted := offer.judge(); accepted {
				return builder{f, name, why}, true
			}
		}
	}
	if !nearest {
		return builder{}, false
	}
	return o.unknownBuilder(f, q)
}

// consults reports whether f's makefile is worth asking, and loads it if so.
func (o *owners) consults(f *folder, q question, nearest bool) bool {
	fs := o.folders
	if f == fs.top {
		return true
	}
	reads := fs.chooser.Reads(consult.Case{
		Place:      f.Place,
		Asker:      q.asker.Place,
		File:       q.path,
		Nearest:    nearest,
		IsMakefile: q.use.isMakefile(),
		Optional:   q.use == optionalInclude,
		Lost:       o.isLost(q),
		IsPart:     fs.isPart(f, q.asker),
		LeftToCall: func() bool { return o.calls.leaveTo(q.walk, f, q.path) },
	})
	if reads && nearest && !q.use.isMakefile() {
		fs.prepare(f, q.path, q.use == needed)
	}
	return reads && fs.load(q.walk, f)
}

// isLost reports whether make would stop at the name.
func (o *owners) isLost(q question) bool {
	isNeeded := q.use == needed || q.use == included
	hasRule := q.own.Declared || q.own.Recipe.Origin != rules.NoRecipe
	if !isNeeded || hasRule || q.walk.ran.step || o.folders.project.Exists(q.path) {
		return false
	}
	return !slices.ContainsFunc(q.asker.finder.Locations(q.own.Name), q.asker.Exists)
}

// askersOtherRule answers for a file in the asker's own folder, for which it has no written recipe under that name.
func (o *owners) askersOtherRule(q question) (builder, bool) {
	if b, answered := o.otherSpelling(q); answered {
		return b, true
	}
	return builder{}, q.own.Recipe.Origin == rules.Builtin || q.own.Phony
}

// otherSpelling finds the rule when a nested makefile names its own file in a roundabout way.
func (o *owners) otherSpelling(q question) (builder, bool) {
	isTop := q.asker == o.folders.top
	if isTop && o.folders.project.Exists(q.path) {
		return builder{}, false // plain make takes it for a source
	}
	for _, name := range q.asker.spellings(q.path) {
		// Searching again for a name that a search has proposed could lengthen it without end.
		if name == q.own.Name || q.use == guessed && q.asker.finder.Explicit(name) == nil {
			continue
		}
		found := q.asker.find(q.walk, name)
		isWritten := found.Recipe.Origin == rules.Written && !isEmptyPattern(found)
		beatsNothing := q.own.Recipe.Origin == rules.NoRecipe && !isTop && (found.Phony || found.Recipe.Origin == rules.Builtin)
		if !found.CatchAll && (isWritten || beatsNothing) {
			return builder{q.asker, name, "under another spelling"}, true
		}
	}
	return builder{}, false
}

// folderOf returns the readable makefile nearest to a path, if the asker has no recipe and it is another's.
func (o *owners) folderOf(q question) *folder {
	f := o.folders.nearest(q.path)
	yields := lacksRecipe(q.own) || q.own.CatchAll && o.request.Marked
	if f == nil || f.Place == q.asker.Place || !yields || q.use == guessed {
		return nil
	}
	if !o.consults(f, q, true) || !f.isReadable() {
		return nil
	}
	return o.folders.variantFor(q.walk, f, q.path, q.use)
}

func (o *owners) bareTarget(q question) (builder, bool) {
	f := o.folderOf(q)
	if f == nil {
		return builder{}, false
	}
	isUnheardOf := !q.own.Declared && !o.folders.project.Exists(q.path)
	for _, name := range f.spellings(q.path) {
		found := f.find(q.walk, name)
		isBare := found.Declared && lacksRecipe(found)
		matters := len(found.Prereqs) > 0 || isUnheardOf
		if isBare && matters && !o.meansTheFile(f, found, q) {
			return builder{folder: f, name: name}, true
		}
	}
	return builder{}, false
}

func (o *owners) doubtfulPattern(q question) (builder, bool) {
	f := o.folderOf(q)
	if f == nil || f == o.folders.top || q.use != needed || !f.finder.HasIntricatePatterns() {
		return builder{}, false
	}
	if q.own.Declared && !o.folders.project.Exists(q.path) {
		return builder{}, false
	}
	name := fspath.Rel(f.Dir, q.path)
	hasNoRule := f.find(q.walk, name).Recipe.Origin == rules.NoRecipe
	return builder{folder: f, name: name}, hasNoRule && f.finder.Resembles(name, false)
}

// meansTheFile reports whether the asker names an existing file, although f has a phony goal with the same path.
func (o *owners) meansTheFile(f *folder, goal *implicit.Found, q question) bool {
	project := o.folders.project
	if !goal.Phony || !project.Exists(q.path) {
		return false
	}
	// site/Makefile: out: ../docs
	namesFolderAbove := project.IsFolder(q.path) && fspath.Within(f.Dir, q.asker.Dir)
	cannotMeanGoal := q.walk.isForFile() || q.walk.comesFrom(f, goal.Name)
	return q.asker.listed[q.own.Name] || namesFolderAbove && cannotMeanGoal
}
