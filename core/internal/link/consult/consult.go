// Package consult decides which makefiles are read.
//
// Reading a makefile runs its $(shell) commands, so each reading is a cost and a risk. The
// decisions here come from text and listings alone, and each has a name for the debug output.
package consult

import (
	"fmt"
	"slices"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/fspath"
)

// Chooser decides for one link of a project.
type Chooser struct {
	Project *project.Project
	Seen    *observe.Observer
	Given   scan.Given
	// Makefiles are the top's. Called says that a hand-written call started it, and is in charge of what lies above.
	Makefiles []string
	Called    bool
	// Inherited is the search that a make above this one has made. It spares each call a walk through the whole project.
	Inherited graph.Search
	// TopRules is set once the top has been read.
	TopRules *rules.Set
	// Explain gets a line on each decision.
	Explain func(line string)

	outlines  map[*project.Place]*scan.Outline
	spellings map[*project.Place][]spelling
	outside   map[string][]spelling // by the last part of the name; patterns are under ""
	isGuest   *bool
	computers []*project.Place
	foreign   []*project.Place // nil until the search for computers has been made
}

func (c *Chooser) top() *project.Place { return c.Project.Top }

// Outline returns what the text of a place's makefile shows.
func (c *Chooser) Outline(p *project.Place) *scan.Outline {
	if c.outlines == nil {
		c.outlines, c.spellings = map[*project.Place]*scan.Outline{}, map[*project.Place][]spelling{}
	}
	if c.outlines[p] == nil {
		c.outlines[p] = scan.NewOutline(c.textOf(p), c.Given, func(name string) (string, bool) { return c.Seen.Read(c.Project.Path(p.Dir, name)) })
	}
	return c.outlines[p]
}

func (c *Chooser) textOf(p *project.Place) (text string) {
	switch {
	case p.Fragments || p == c.top() && cache.FragmentFile.Is(c.Makefiles[0]):
		return "include $(fragments)"
	case p != c.top():
		text, _ = c.Seen.Read(p.Source)
		return text
	}
	for _, name := range c.Makefiles {
		part, _ := c.Seen.Read(fspath.Join(p.Dir, name))
		text += part + "\n"
	}
	return text
}

// Case asks whether a makefile on the path of a file is worth reading.
type Case struct {
	Place, Asker *project.Place
	File         string
	// Nearest says that no makefile lies between the place and the file.
	Nearest bool
	// IsMakefile says that the asker includes the file, and Optional that it can do without.
	IsMakefile, Optional bool
	// Lost says that make would stop at the name.
	Lost bool
	// IsPart says that the top or the asker includes the place's makefile.
	IsPart bool
	// LeftToCall reports whether a hand-written call builds the place with settings of its own.
	LeftToCall func() bool
}

// reasons say whether a makefile is read. The first that holds decides.
var reasons = []struct {
	name  string
	read  bool
	holds func(*Chooser, Case) bool
}{
	{"it is a part of the makefile that asks", false, func(_ *Chooser, k Case) bool { return k.IsPart }},
	// Makefile: guide/skip.mk: ; ...    guide/Makefile: -include skip.mk
	{"it calls make, and so decides when to write the optional includes below it", false, (*Chooser).writesIncludesItself},
	{"its text has no target for the name", false, (*Chooser).lacksTarget},
	// Makefile: all: ; $(MAKE) -C lib OPT=1
	{"a hand-written call builds it with settings of its own", false, func(_ *Chooser, k Case) bool { return k.LeftToCall() }},
	{"it is the nearest makefile on the path", true, func(_ *Chooser, k Case) bool { return k.Nearest }},
	{"its text may have a target for the name", true, func(*Chooser, Case) bool { return true }},
}

// Reads decides a case.
func (c *Chooser) Reads(k Case) (read bool) {
	for _, reason := range reasons {
		if reason.holds(c, k) {
			c.explain(k.Place, reason.read, k.File, reason.name)
			return reason.read
		}
	}
	return false
}

func (c *Chooser) explain(p *project.Place, read bool, file, why string) {
	if verb := map[bool]string{true: "consulted", false: "not consulted"}[read]; c.Explain != nil {
		c.Explain(fmt.Sprintf("%s is %s for %s, as %s", fspath.Rel(c.top().Dir, p.Source), verb, fspath.Rel(c.top().Dir, file), why))
	}
}

func (c *Chooser) writesIncludesItself(k Case) bool {
	isAbove := fspath.Within(k.Place.Dir, k.Asker.Dir) && fspath.Within(k.Asker.Dir, k.File)
	return k.IsMakefile && k.Optional && !k.Nearest && isAbove && !c.Project.Marked && IsRecursive(func() *scan.Outline { return c.Outline(k.Place) }, nil)
}

func (c *Chooser) lacksTarget(k Case) bool {
	switch {
	case k.Nearest && (!k.IsMakefile || !c.IsGuest()):
		return false
	case !c.IsGuest() || k.Lost:
		return !c.Outline(k.Place).MayBuild(fspath.Rel(k.Place.Dir, k.File))
	}
	return !slices.ContainsFunc(c.spelledBy(k.Place), func(s spelling) bool { return c.covers(s, k.File) })
}

func (c *Chooser) outlineAlone(file string) *scan.Outline {
	text, _ := c.Seen.Read(file)
	return scan.NewOutline(text, c.Given, scan.NoIncludes)
}

// MayAddTo reports whether a makefile may list prerequisites for a target in a folder below it.
func (c *Chooser) MayAddTo(p *project.Place, dir string) bool {
	outline := c.Outline(p)
	if c.IsGuest() {
		return outline.HasTargetIn(fspath.Rel(p.Dir, dir))
	}
	return outline.MayBuildBelow()
}
