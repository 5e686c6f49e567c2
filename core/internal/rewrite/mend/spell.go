package mend

import (
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
)

// This file spells a name as its rule does, so that the line holds in another checkout and for another build folder.

func literalTarget(known string) (name, error) {
	spelled, err := maketext.Target(known)
	return name{known, spelled}, err
}

func literalPrereq(known string) (name, error) {
	spelled, err := maketext.Prereq(known, false)
	return name{known, spelled}, err
}

func fitsInWildcard(n name) bool { return !strings.ContainsAny(n.known, " ,()[]#:=$%") }

func (p place) spellTarget() (name, error) { return p.spellByRule(literalTarget) }

func (p place) spellPrereq(e analysis.Edge) (name, error) {
	dir := p.folder().Dir
	if e.Kind == analysis.Force {
		return name{force, force}, nil
	}
	if e.Rule.Found() && p.placeOf(e.Rule).folder().Dir == dir {
		return p.placeOf(e.Rule).spellByRule(literalPrereq)
	}
	relative := fspath.Rel(dir, e.Prereq)
	if fspath.Within(dir, e.Prereq) {
		return literalPrereq(relative)
	}
	text := p.ruleLine().Text + " " + p.recipeText()
	for _, known := range []string{relative, e.Prereq} {
		if found, ok := p.withFolderVariable(known, text, literalPrereq); ok {
			return found, nil
		}
	}
	if path.Join(dir, strings.Repeat("../", strings.Count(relative, "../"))) == "/" {
		return name{}, refusal("it lies outside the project; name it by a variable")
	}
	return literalPrereq(relative)
}

// spellByRule spells the place's own target.
func (p place) spellByRule(literal func(string) (name, error)) (name, error) {
	known := p.node().Name
	line := p.ruleLine()
	words := makefile.Words(line.Targets)
	if sides := expand.Split(line.Prereqs, ":"); len(sides) > 1 { // a static pattern rule
		words = append(words, strings.TrimSpace(sides[0]))
	}
	for _, word := range words {
		if spelled, ok := p.fillIn(word, known); ok {
			return name{known, spelled}, nil
		}
	}
	if found, ok := p.withFolderVariable(known, line.Targets, literal); ok {
		return found, nil
	}
	if !fspath.IsAbs(known) {
		return literal(known)
	}
	relative, err := literal(fspath.Rel(p.folder().Dir, known))
	switch {
	case fspath.Within(p.folder().Dir, known):
		return name{known, "$(CURDIR)/" + relative.spelled}, err
	case path.Clean(known) == known && fitsInWildcard(relative):
		return name{known, "$(abspath " + relative.spelled + ")"}, err
	}
	return name{}, refusal("only the checkout's own path spells " + path.Base(known) + "; add it by hand")
}

// fillIn returns a word of a rule's line, with the stem for its "%", if that has a variable and gives the name.
func (p place) fillIn(word, known string) (spelled string, ok bool) {
	value, isOneWord := p.expand(word)
	if !isOneWord || !strings.Contains(word, "$") {
		return "", false
	}
	stem, matches := expand.Match(value, known)
	if at := expand.Index(word, "%"); at >= 0 && matches && maketext.Word(stem) == stem {
		return word[:at] + stem + word[at+1:], true
	}
	return word, value == known
}

// withFolderVariable spells a name by the longest folder that a variable in the text stands for.
func (p place) withFolderVariable(known, text string, literal func(string) (name, error)) (best name, ok bool) {
	longest := 0
	for _, variable := range slices.Sorted(maps.Keys(p.reach(text))) {
		reference := "$(" + variable + ")"
		value, isOneWord := p.expand(reference)
		if !isOneWord || maketext.Word(variable) != variable {
			continue
		}
		if !strings.HasSuffix(value, "/") {
			value += "/"
			reference += "/"
		}
		rest, isPrefix := strings.CutPrefix(known, value)
		spelled, err := literal(rest)
		if isPrefix && err == nil && len(value) > longest {
			longest = len(value)
			best = name{known, reference + spelled.spelled}
		}
	}
	return best, longest > 0
}
