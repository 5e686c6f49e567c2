// Package fragments turns a tree of non-recursive fragments into one makefile.
//
// There is one mechanism and three front ends, chosen by file name: declared
// targets (Rules.top), ampersand fragments (Subdir.sd.mk, Dir.sd.mk) and plain
// fragments (Rules.mk).
package fragments

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// Tree is a tree of fragments.
type Tree struct {
	// Top is where make runs. Sources is where the fragments are, which differs in an out-of-tree build.
	Top, Sources string
	// Marker is the name of the top fragment.
	Marker string
	// Makefile is the top's hand-written makefile, if that reads the fragments itself.
	Makefile string
}

// Source returns the path of the top fragment.
func (t Tree) Source() string { return fspath.Child(t.Sources, t.Marker) }

// HasCopies reports whether make reads expanded copies of the fragments, whose paths its messages then show.
func (t Tree) HasCopies() bool { return slices.Contains(ampersandMarkers, t.Marker) }

// Publish stores a file that the makefile includes, and returns a path that ends in name.
type Publish func(name, text string) (string, error)

// Mistake is an error in a fragment.
type Mistake struct {
	File    string // from the top
	Line    int
	Problem string
}

func (m Mistake) Error() string { return fmt.Sprintf("%s:%d: %s", m.File, m.Line, m.Problem) }

// generator holds what every front end needs.
type generator struct {
	Tree
	maketext.File
	seen    *observe.Observer
	publish Publish
}

// Generate returns the tree's makefile. It records the files that it depends on in seen.
func (t Tree) Generate(seen *observe.Observer, publish Publish) (string, error) {
	g := &generator{Tree: t, seen: seen, publish: publish}
	g.Line("%s", builtin("prelude.mk"))
	var err error
	switch t.Marker {
	case marker.DeclaredTop:
		err = g.declared()
	case marker.RulesFragment:
		err = g.plain()
	default:
		err = g.ampersand()
	}
	return g.String(), cmp.Or(g.Err, err)
}

// Goals translates what the user typed in the folder here into goals for the top.
func (t Tree) Goals(here string, typed []string) []string {
	rel := fspath.Rel(t.Top, here)
	var goals []string
	for _, goal := range typed {
		switch t.Marker {
		case marker.DeclaredTop:
			goal = t.declaredGoal(here, goal)
		case marker.RulesFragment:
			goal = t.plainGoal(rel, goal)
		default:
			goal = under(rel, goal)
		}
		goals = append(goals, goal)
	}
	switch {
	case len(goals) > 0:
		return goals
	case t.Marker == marker.DeclaredTop:
		return []string{"dir_" + here}
	case rel == "." || t.Marker == marker.RulesFragment && t.Makefile != "":
		return nil
	case t.Marker == marker.RulesFragment:
		return []string{rel + "/targets"}
	}
	return []string{rel + "/all"}
}

// under spells a name of the folder rel from the top.
func under(rel, name string) string {
	if rel == "." || fspath.IsAbs(name) {
		return name
	}
	return path.Join(rel, name)
}

// defines reports whether one of the files has a rule whose target is written as name.
func defines(name string, texts ...string) bool {
	for _, text := range texts {
		if !strings.Contains(text, name) {
			continue
		}
		for line := range makefile.Lines(text) {
			if slices.Contains(strings.Fields(line.Targets), name) {
				return true
			}
		}
	}
	return false
}

// checkFolder refuses a folder that fragments could not name: they keep paths in lists of words.
func checkFolder(dir string) error {
	if i := strings.IndexAny(dir[len(filepath.VolumeName(dir)):], " \t\n\r#$%:;=*?[\\()|,'\"&<>`"); i >= 0 {
		return fmt.Errorf("the folder %q cannot hold fragments, because make keeps its name in lists of words; rename it", dir)
	}
	return nil
}

// holdsNoSources recognises the folders that are not worth searching for fragments.
func holdsNoSources(name string) bool { return name[0] == '.' || name == "node_modules" }

func (g *generator) read(name string) (string, bool) {
	text, ok := g.seen.Read(fspath.Join(g.Sources, name))
	if problem := unreadable(text); problem != "" {
		g.fail(Mistake{name, 1, problem})
		return "", ok
	}
	return text, ok
}

// unreadable says why make would misread a text without a word, if it would.
func unreadable(text string) string {
	const remedy = ", which make cannot read; save it as UTF-8 with LF or CRLF line ends"
	switch lineFeeds := strings.Count(text, "\n"); {
	case strings.HasPrefix(text, "\xff\xfe") || strings.HasPrefix(text, "\xfe\xff"):
		return "the file is in UTF-16" + remedy
	case strings.Contains(text, "\x00"):
		return "the file has NUL bytes" + remedy
	case strings.Count(text, "\r")-strings.Count(text, "\r\n") > lineFeeds:
		return "the file has bare CR line ends" + remedy
	}
	return ""
}

// fail keeps the first error.
func (g *generator) fail(err error) {
	if g.Err == nil {
		g.Err = err
	}
}
func (g *generator) list(rel string) observe.Listing {
	return g.seen.Markers(path.Join(g.Sources, rel))
}

// includeCopy adds a generated file, which make's messages will call by the fragment's name.
func (g *generator) includeCopy(name, text string) (directive string) {
	file, err := g.publish(name, text)
	g.fail(err)
	return "include " + g.Prereq(file)
}
