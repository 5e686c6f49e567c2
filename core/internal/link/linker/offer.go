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

	exists, isAskersMakefile bool
	// meansTheFile says that the rule is phony, and that the asker names the file with that path.
	meansTheFile bool
	// nearest says that no makefile lies between the other one and the file.
	nearest bool
	// fromAbove says that the file is in the asker's folder, and the other makefile above that.
	fromAbove bool
	// callsBack says that the recipe calls the asker's make, or one above it, for the file.
	callsBack bool
	// rivalsBuiltin says that a nearer makefile would use a built-in rule.
	rivalsBuiltin bool
	// mentioned says that the other makefile has the name.
	mentioned bool
	// ownFlags says that its variables for built-in rules should beat the asker's.
	ownFlags bool
}

func (o *owners) newOffer(f *folder, found *implicit.Found, q question, nearest bool) offer {
	fromAbove := !nearest && fspath.Within(f.Dir, q.asker.Dir) && fspath.Within(q.asker.Dir, q.path)
	// Makefile: lib/x.a: ; $(MAKE) -C lib all
	leadsDownToAsker := fromAbove && slices.ContainsFunc(found.Recipe.Calls, func(call rules.Call) bool {
		return f.leadsInto(call, q.asker.Dir) || f.mayGoAnywhere(call)
	})
	hasFlags := found.Recipe.Origin == rules.Builtin && f.read.TunesBuiltin
	// A guest's project may compile another folder's sources with its own flags.
	keepsAskersFlags := hasFlags && q.asker.read.TunesBuiltin && o.folders.chooser.IsGuest()
	return offer{
		rule:             found,
		own:              q.own,
		use:              q.use,
		exists:           o.folders.project.Exists(q.path),
		isAskersMakefile: q.path == q.asker.Source,
		meansTheFile:     o.meansTheFile(f, found, q),
		nearest:          nearest,
		fromAbove:        fromAbove,
		callsBack:        leadsDownToAsker || f.callsBackFor(&found.Recipe, q.asker, q.path),
		mentioned:        f.finder.Mentions(found.Name),
		ownFlags:         hasFlags && !keepsAskersFlags,
	}
}

func (o offer) isWritten() bool { return o.rule.Recipe.Origin == rules.Written }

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
			isUnheardOf := !o.exists && o.own.Recipe.Origin == rules.NoRecipe && !o.own.Declared
			return isUnheardOf && o.nearest && o.use == needed && !o.rule.Recipe.Idle
		},
	},
	// Makefile: stamp: $(wildcard api/*)
	// api/Makefile: .PHONY: deploy
	// The folder api/deploy is a file here.
	{"a phony target with the name of a file", func(o offer) bool { return o.meansTheFile }, never},
	// lib/Makefile: x.h: ; $(MAKE) -C .. lib/x.h
	{"a call that leads back to the asker", func(o offer) bool { return o.callsBack }, never},
	// lib/Makefile: %.d: ;
	// That only keeps make from searching.
	{"an empty pattern rule", func(o offer) bool { return isEmptyPattern(o.rule) }, never},
	// Makefile: lib/x.o: x.s ; as -o $@ $<
	// It beats the built-in rule in lib. The top's "%.o: %.c" does not.
	{
		"a rule above a built-in one",
		func(o offer) bool { return o.rivalsBuiltin },
		func(o offer) bool { return o.isWritten() && !o.rule.Implicit && !o.rule.Recipe.OnlyCalls },
	},
	// Makefile: %.h: %.in ; ...
	// It builds lib/x.h for lib/Makefile, unless that lists prerequisites of its own.
	{
		"a pattern rule above the asker",
		func(o offer) bool { return o.isWritten() && o.rule.Implicit && o.fromAbove },
		func(o offer) bool {
			hasInputs := len(o.rule.Prereqs) > 0 && !o.rule.Recipe.Idle
			isInclude := o.use.isMakefile() && !o.isAskersMakefile
			return hasInputs && len(o.own.Prereqs) == 0 && !isInclude
		},
	},
	// lib/Makefile: x.a: x.o ; ar r $@ $^
	// This is the usual case. What the recipe runs makes no difference.
	{"a written rule", offer.isWritten, always},
	// lib/Makefile: CFLAGS = -O2
	// It compiles lib/x.o. An empty makefile leaves that to the asker's built-in rule.
	{
		"a built-in rule",
		func(o offer) bool { return o.rule.Recipe.Origin == rules.Builtin },
		func(o offer) bool { return o.nearest && (lacksRecipe(o.own) || o.mentioned || o.ownFlags) },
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
