package consult

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/fspath"
)

// This file looks for makefiles that build files outside their own folders.

// searched returns the places that a search may look at. Another user's makefile is never among them.
func (c *Chooser) searched() []*project.Place {
	if c.Inherited.IsMade {
		return c.placesAt(c.Inherited.Dirs)
	}
	places := c.Project.Below(c.Project.Root)
	if !slices.Contains(places, c.top()) { // make works beside the sources
		places = append(places, c.Project.Below(c.top().Dir)...)
	}
	return slices.DeleteFunc(places, func(p *project.Place) bool { return p != c.top() && !project.Trusts(c.top().Dir, p.Source) })
}

func (c *Chooser) placesAt(dirs []string) (places []*project.Place) {
	for _, dir := range dirs {
		if place := c.Project.At(dir); place != nil {
			places = append(places, place)
		}
	}
	return places
}

// Search returns what a call from this make may inherit.
func (c *Chooser) Search() graph.Search {
	if c.Inherited.IsMade || c.foreign == nil || !c.Project.Marked {
		return c.Inherited
	}
	search := graph.Search{IsMade: true, Dirs: []string{c.top().Dir}} // a search leaves out its own top
	for _, place := range slices.Concat(c.computers, c.foreign) {
		search.Dirs = append(search.Dirs, place.Dir)
	}
	return search
}

// Computers returns the project's own makefiles that may compute a name outside their folders.
func (c *Chooser) Computers() []*project.Place {
	if c.foreign != nil {
		return c.computers
	}
	c.foreign = []*project.Place{}
	for _, p := range c.searched() {
		isLinkOut := func(name string) bool {
			return c.Seen.Markers(p.Dir)[name]&fs.ModeSymlink != 0 && !fspath.Within(p.Dir, c.Project.Path(p.Dir, name+"/x"))
		}
		switch {
		case p == c.top() || !c.Outline(p).MayBuildOutside(isLinkOut):
		case c.Project.IsForeign(p.Dir):
			c.foreign = append(c.foreign, p)
		default:
			c.computers = append(c.computers, p)
			c.explain(p, true, c.Project.Root, "it may compute a target outside its folder")
		}
	}
	return c.computers
}

// ForeignComputers returns the makefiles of other repositories and ignored folders that have a target which fits the file.
func (c *Chooser) ForeignComputers(file string) (places []*project.Place) {
	c.Computers()
	for _, p := range c.foreign {
		if c.Outline(p).FitsOutside(file) {
			places = append(places, p)
		} else {
			c.explain(p, false, file, "it is no part of this repository, and no target in its text fits")
		}
	}
	return places
}

// Spellers returns the makefiles whose text has the file as a target, although it lies outside their folders.
func (c *Chooser) Spellers(file string) (places []*project.Place) {
	for _, s := range slices.Concat(c.spelledOutside()[path.Base(file)], c.spelledOutside()[""]) {
		if c.covers(s, file) {
			places = append(places, s.Place)
			c.explain(s.Place, true, file, "its text spells the name")
		}
	}
	return places
}

// spelling is a target in a makefile's text.
type spelling struct {
	*project.Place
	// dir is the path of the target's folder, or "" if the text does not give it. Name may be a pattern.
	dir, name string
	source    string // a pattern's first prerequisite
}

func (c *Chooser) spellingsIn(p *project.Place, outline *scan.Outline) []spelling {
	all := []spelling{}
	for _, s := range outline.Spelled(p.Dir, func(pattern string) []string { return c.Seen.Glob(p.Dir, pattern) }) {
		prefix, _, isPattern := strings.Cut(s.Target, "%")
		dir := prefix[:strings.LastIndexByte(prefix, '/')+1]
		switch name := s.Target[len(dir):]; {
		case strings.Contains(name, expand.Unknown):
		case !strings.Contains(dir, expand.Unknown):
			all = append(all, spelling{p, c.Project.Path(p.Dir, dir), name, s.Source})
		case !isPattern:
			all = append(all, spelling{Place: p, name: name})
		}
	}
	return all
}

// spelledBy returns the targets in a makefile and in the files that it includes by name.
func (c *Chooser) spelledBy(p *project.Place) []spelling {
	if outline := c.Outline(p); c.spellings[p] == nil {
		c.spellings[p] = c.spellingsIn(p, outline)
	}
	return c.spellings[p]
}

// covers reports whether a spelled target may be the file. A pattern's source must exist.
func (c *Chooser) covers(s spelling, file string) bool {
	if !strings.Contains(s.name, "%") {
		return path.Base(file) == s.name && (s.dir == "" || s.dir == fspath.Parent(file))
	}
	if !fspath.Within(s.dir, file) {
		return false
	}
	name, subfolder := fspath.Rel(s.dir, file), ""
	if s.dir == s.Dir && !strings.Contains(s.name, "/") {
		subfolder, name = path.Split(name)
	}
	stem, matches := expand.Match(s.name, name)
	if !matches || !strings.Contains(s.source, "%") || strings.Contains(s.source, expand.Unknown) {
		return matches && s.name != "%"
	}
	return c.Project.Exists(c.Project.Path(s.Dir, subfolder+strings.Replace(s.source, "%", stem, 1)))
}

// spelledOutside indexes the targets that each makefile's own text may put outside its folder.
func (c *Chooser) spelledOutside() map[string][]spelling {
	if c.outside != nil {
		return c.outside
	}
	c.outside = map[string][]spelling{}
	for _, p := range c.searched() {
		for _, s := range c.spellingsIn(p, scan.NewOutline(c.textOf(p), c.Given, scan.NoIncludes)) {
			key := s.name
			if strings.Contains(key, "%") {
				key = ""
			}
			if !fspath.Within(p.Dir, s.dir) {
				c.outside[key] = append(c.outside[key], s)
			}
		}
	}
	return c.outside
}

// OthersMayBuildIn reports whether another makefile may have a rule for a file in one of the folders.
func (c *Chooser) OthersMayBuildIn(dirs []string, mentions func(name string) bool) bool {
	ancestors := c.Project.Above(c.top().Dir)[1:]
	if !c.IsGuest() {
		mayBuildBelow := func(p *project.Place) bool { return c.Outline(p).MayBuildBelow() }
		hasTargets := func(p *project.Place) bool { return len(c.Outline(p).Targets()) > 0 }
		return slices.ContainsFunc(ancestors, mayBuildBelow) || len(c.Computers()) > 0 || slices.ContainsFunc(c.foreign, hasTargets)
	}
	var spelled []spelling
	for _, place := range ancestors {
		spelled = append(spelled, c.spelledBy(place)...)
	}
	if !c.Called {
		for _, list := range c.spelledOutside() {
			spelled = append(spelled, list...)
		}
	}
	return slices.ContainsFunc(spelled, func(s spelling) bool {
		return s.Place != c.top() && slices.ContainsFunc(dirs, func(dir string) bool { return c.mayLandIn(s, dir, mentions) })
	})
}

func (c *Chooser) mayLandIn(s spelling, dir string, mentions func(name string) bool) bool {
	if !strings.Contains(s.name, "%") {
		if s.dir == "" {
			return mentions(s.name) || c.Project.Exists(fspath.Child(dir, s.name))
		}
		// A function may compute the name, and an implicit rule may need the file for another of its stem.
		stem, _, _ := strings.Cut(s.name, ".")
		return s.dir == dir && (mentions(stem) || mentions("$") || mentions("%") || mentions("*"))
	}
	if !fspath.Within(s.dir, dir) {
		return false
	}
	_, suffix, _ := strings.Cut(s.name, "%")
	for name := range c.Seen.List(dir) {
		if c.covers(s, fspath.Child(dir, name)) {
			return true
		}
	}
	return suffix != "" && mentions(suffix)
}
