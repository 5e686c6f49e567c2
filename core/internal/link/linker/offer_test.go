package linker

import (
	"testing"

	"autorecurse/core/internal/link/implicit"
	"autorecurse/core/internal/read/rules"
)

func TestWhichOffersCount(t *testing.T) {
	rule := func(recipe rules.Recipe, prereqs ...rules.Prereq) *implicit.Found {
		return &implicit.Found{Rule: rules.Rule{Recipe: recipe, Prereqs: prereqs}}
	}
	pattern := func(f *implicit.Found) *implicit.Found {
		f.Implicit = true
		f.HasPatternPrereqs = len(f.Prereqs) > 0
		return f
	}
	written, builtin := rules.Recipe{Origin: rules.Written}, rules.Recipe{Origin: rules.Builtin}
	calls, source := rules.Recipe{Origin: rules.Written, Calls: []rules.Call{{}}, OnlyCalls: true}, rules.Prereq{Name: "x.in"}
	anyName, phony := rule(written), rule(rules.Recipe{})
	anyName.CatchAll, phony.Phony = true, true
	for _, c := range []struct {
		offer    offer
		why      string
		accepted bool
	}{
		{offer{rule: anyName, nearest: true}, "a rule for any name", true},
		{offer{rule: anyName, nearest: true, exists: true}, "a rule for any name", false},
		{offer{rule: rule(calls), exists: true}, "a written rule", true},
		{offer{rule: rule(calls), callsBack: true}, "a call that leads back to the asker", false},
		{offer{rule: pattern(rule(written, source)), fromAbove: true}, "a pattern rule above the asker", true},
		{offer{rule: pattern(rule(written, source)), own: rule(rules.Recipe{}, source), fromAbove: true}, "a pattern rule above the asker", false},
		{offer{rule: pattern(rule(rules.Recipe{Origin: rules.Written, Idle: true}))}, "an empty pattern rule", false},
		{offer{rule: rule(written), rivalsBuiltin: true}, "a rule above a built-in one", true},
		{offer{rule: pattern(rule(written, source)), rivalsBuiltin: true}, "a rule above a built-in one", false},
		{offer{rule: rule(written)}, "a written rule", true},
		{offer{rule: rule(builtin), own: rule(builtin), nearest: true}, "a built-in rule", false},
		{offer{rule: rule(builtin), own: rule(builtin), nearest: true, ownFlags: true}, "a built-in rule", true},
		{offer{rule: phony, nearest: true}, "a phony target", true},
		{offer{rule: phony}, "a phony target", false},
		{offer{rule: phony, nearest: true, meansTheFile: true}, "a phony target with the name of a file", false},
		{offer{rule: rule(rules.Recipe{}), nearest: true}, "no recipe", false},
	} {
		if c.offer.own == nil {
			c.offer.own = &implicit.Found{}
		}
		if why, accepted := c.offer.judge(); why != c.why || accepted != c.accepted {
			t.Errorf("got %q, %v; want %q, %v", why, accepted, c.why, c.accepted)
		}
	}
}
