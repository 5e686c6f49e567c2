package linker

import (
	"slices"

	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// offer is another makefile's rule for a name, with all that decides whether it counts.
type offer struct {
	rule, own *implicit.Found // the other makefile's, and the asker's
	use       use

	exists, isFolder           bool
	isAskersMakefile, isListed bool
	// nearest says that no makefile lies between the other one and the file.
	nearest bool
	// fromAbove says that the file is in the asker's folder, and the other makefile above that.
	fromAbove bool
	// callsBack says that the other makefile is not above the asker, and its recipe may call a make above.
	callsBack bool
	// mentioned says that the other makefile has the name, and ownFlags that its
	// variables for built-in rules should beat the asker's.
	mentioned, ownFlags bool
}

func (l *linker) newOffer(f *folder, found *implicit.Found, q question, nearest bool) offer {
	isAbove := fspath.Within(f.Dir, q.asker.Dir)
	o := offer{
		rule: found, own: q.own, use: q.use, nearest: nearest,
		exists: l.project.Exists(q.path), isFolder: l.project.IsFolder(q.path), isAskersMakefile: q.path == q.asker.Source, isListed: l.isListedFile(q),
		fromAbove: !nearest && isAbove && fspath.Within(q.asker.Dir, q.path),
		callsBack: !isAbove && f.callsBack(&found.Recipe) && !f.callsOnlyItself(&found.Recipe), mentioned: f.finder.Mentions(found.Name),
	}
	// A recursive project may compile another folder's sources with its own flags.
	o.ownFlags = found.Recipe.Origin == rules.Builtin && f.read.TunesBuiltin && (!q.asker.read.TunesBuiltin || !l.chooser.Recursive())
	return o
}

func (o offer) askerHasNoRecipe() bool { return o.own.Recipe.Origin == rules.NoRecipe }

// askerOnlyOrders recognises "app/all: | lib/all", which leaves the building to another makefile.
func (o offer) askerOnlyOrders() bool {
	return o.askerHasNoRecipe() && len(o.own.Prereqs) > 0 && !slices.ContainsFunc(o.own.Prereqs, func(p rules.Prereq) bool { return !p.OrderOnly })
}

func always(offer) bool { return true }

func never(offer) bool { return false }

// offerRules say whether an offer counts. The first that applies decides.
var offerRules = []struct {
	name             string
	applies, accepts func(offer) bool
}{
	// lib/Makefile: %: ; ./build $@
	// It gets lib/x only if that is missing and the asker knows nothing of it.
	{
		"a rule for any name",
		func(o offer) bool { return o.rule.CatchAll },
		func(o offer) bool {
			return o.nearest && !o.exists && o.askerHasNoRecipe() && !o.own.Declared && !o.rule.Recipe.Idle && o.use == needed
		},
	},
	// Makefile: stamp: $(wildcard api/*)
	// api/Makefile: .PHONY: deploy
	// The folder api/deploy is a file here.
	{"a phony target with the name of a listed file", func(o offer) bool { return o.rule.Phony && o.isListed }, never},

	// lib/Makefile: x.h: ; $(MAKE) -C .. lib/x.h
	// An existing lib/x.h stays a source.
	{
		"a call for an existing file",
		func(o offer) bool { return o.rule.Recipe.OnlyCalls && o.exists && (!o.rule.Phony || !o.isFolder) },
		never,
	},
	// Makefile: lib/x.a: ; $(MAKE) -C lib x.a
	// Asked from lib, it would only lead back there.
	{
		"a call that leads back to the asker",
		func(o offer) bool {
			return o.rule.Recipe.CallsMake() && o.fromAbove || o.callsBack && o.own.Declared && !o.askerOnlyOrders()
		},
		never,
	},
	// Makefile: %.h: %.in ; ...
	// It builds lib/x.h for lib/Makefile, unless that lists prerequisites of its own.
	{
		"a pattern rule above the asker",
		func(o offer) bool { return o.rule.Recipe.Origin == rules.Written && o.rule.Implicit && o.fromAbove },
		func(o offer) bool {
			return len(o.rule.Prereqs) > 0 && len(o.own.Prereqs) == 0 && !o.rule.Recipe.Idle && (!o.use.isMakefile() || o.isAskersMakefile)
		},
	},
	// lib/Makefile: %.d: ;
	// That only keeps make from searching.
	{
		"an empty pattern rule",
		func(o offer) bool {
			return o.rule.Recipe.Origin == rules.Written && o.rule.Implicit && o.rule.Recipe.Idle && len(o.rule.Prereqs) == 0
		},
		never,
	},
	// lib/Makefile: x.a: x.o ; ar r $@ $^
	// This is the usual case.
	{"a written rule", func(o offer) bool { return o.rule.Recipe.Origin == rules.Written }, always},
	// lib/Makefile: CFLAGS = -O2
	// It compiles lib/x.o. An empty makefile leaves that to the asker's built-in rule.
	{
		"a built-in rule",
		func(o offer) bool { return o.rule.Recipe.Origin == rules.Builtin },
		func(o offer) bool { return o.nearest && (o.askerHasNoRecipe() || o.mentioned || o.ownFlags) },
	},
	// lib/Makefile: .PHONY: all
	// It needs no recipe.
	{"a phony target", func(o offer) bool { return o.rule.Phony }, func(o offer) bool { return o.nearest }},
}

// judge returns the name of the rule that decides, and its answer.
func (o offer) judge() (why string, accepted bool) {
	for _, rule := range offerRules {
		if rule.applies(o) {
			return rule.name, rule.accepts(o)
		}
	}
	return "no recipe", false
}
