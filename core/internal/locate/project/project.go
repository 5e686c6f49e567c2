// Package project finds the folders of a project, and the one true path of each name.
package project

import (
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// Place is a folder with a nested makefile.
type Place struct {
	Dir string
	// Source is the file that the user wrote: the makefile, or the top fragment.
	Source string
	// Fragments says that the makefile must be generated from a tree of fragments.
	Fragments bool
}

// Project is the tree of folders around an execution directory. It records all
// that it looks at.
type Project struct {
	Root string
	Top  *Place // the execution directory
	// Marked says that the project has the marker, so that a folder without a makefile hides nothing.
	Marked bool
	// Cut says that a walk has met MostFolders.
	Cut bool
	// GitFailure is why git has not said what it ignores in a checkout.
	GitFailure error

	seen      *observe.Observer
	places    map[string]*Place
	above     map[string][]*Place
	resolved  map[fspath.Path]string
	open      map[string]bool
	ignored   map[string]*ignores // by the top of each checkout
	checkouts map[string]string
	linked    map[string]string // a folder outside the tree -> the folder that links to it
}

// New returns the project from root down.
func New(root string, top *Place, seen *observe.Observer) *Project {
	return &Project{
		Root: root, Top: top, seen: seen, places: map[string]*Place{top.Dir: top},
		open: map[string]bool{}, above: map[string][]*Place{}, resolved: map[fspath.Path]string{}, linked: map[string]string{},
		ignored: map[string]*ignores{}, checkouts: map[string]string{},
	}
}

func (p *Project) parent(dir string) (parent string, ok bool) {
	if fspath.Within(p.Root, dir) {
		return fspath.Parent(dir), dir != p.Root
	}
	if fspath.Within(p.Top.Dir, dir) { // make works beside the sources
		return fspath.Parent(dir), dir != p.Top.Dir
	}
	if parent, ok := p.linked[dir]; ok {
		return parent, true
	}
	for target := range p.linked {
		if fspath.Within(target, dir) {
			return fspath.Parent(dir), true
		}
	}
	return "", false
}

// At returns the place at dir, or nil if the walk from the root does not reach a makefile there.
func (p *Project) At(dir string) *Place {
	place, known := p.places[dir]
	if known {
		return place
	}
	if parent, ok := p.parent(dir); dir == p.Root || ok && p.leadsOn(parent) {
		place = p.look(dir)
	}
	p.places[dir] = place
	return place
}

// leadsOn reports whether the walk goes on below dir.
func (p *Project) leadsOn(dir string) bool {
	if p.At(dir) != nil || !p.Marked {
		return p.At(dir) != nil
	}
	open, known := p.open[dir]
	if !known {
		parent, ok := p.parent(dir)
		names := p.seen.Markers(dir)
		inTree := slices.ContainsFunc(marker.BuildFiles, names.Has) // of fragments, or not to be trusted
		open = (dir == p.Root || ok && p.leadsOn(parent)) && !names.Has(marker.Ignore) && !inTree
		p.open[dir] = open
	}
	return open
}

func (p *Project) look(dir string) *Place {
	names := p.seen.Markers(dir)
	if names.Has(marker.Ignore) {
		return nil
	}
	for _, name := range marker.BuildFiles {
		source := fspath.Child(dir, name)
		if !names.Has(name) || !names[name].IsRegular() && !observe.IsFile(source) {
			continue
		}
		fragments := !marker.IsMakefile(name)
		if !fspath.Within(p.Top.Dir, dir) && !Trusts(p.Top.Dir, source) || fragments && marker.ContinuesTree(name, p.seen.Markers(fspath.Parent(dir)).Has) {
			return nil
		}
		if name == marker.RulesFragment && IsSharedInclude(p.seen, dir) {
			return nil
		}
		return &Place{Dir: dir, Source: source, Fragments: fragments}
	}
	return nil
}

// Above returns the places at dir and above it, nearest first.
func (p *Project) Above(dir string) []*Place {
	places, known := p.above[dir]
	if known {
		return places
	}
	if parent, ok := p.parent(dir); ok {
		places = p.Above(parent)
	}
	if place := p.At(dir); place != nil {
		places = append([]*Place{place}, places...)
	}
	p.above[dir] = places
	return places
}

// MostFolders bounds a walk.
const MostFolders = 200_000

// Below returns the places at dir and below it, parents first. It follows no link.
func (p *Project) Below(dir string) (places []*Place) {
	visited := 0
	var walk func(dir string)
	walk = func(dir string) {
		if visited++; visited > MostFolders {
			p.Cut = true
			return
		}
		if place := p.At(dir); place != nil {
			places = append(places, place)
		} else if !p.leadsOn(dir) {
			return
		}
		for _, name := range p.seen.Markers(dir).Folders() {
			if sub := fspath.Child(dir, name); !p.Marked || name[0] != '.' && !p.GitIgnores(sub, true) {
				walk(sub)
			}
		}
	}
	walk(dir)
	return places
}

// Exists reports whether the folder of path lists it.
func (p *Project) Exists(path string) bool {
	file := fspath.Of(path)
	return file.Name == "" || p.seen.List(file.Dir).Has(file.Name)
}

// IsFolder reports whether path is a folder.
func (p *Project) IsFolder(path string) bool {
	file := fspath.Of(path)
	return p.seen.List(file.Dir)[file.Name].IsDir()
}

// Path returns the absolute path of a name that is spelled from dir, with
// links among its folders resolved. Two spellings of a file give one path.
func (p *Project) Path(dir, name string) string {
	name = filepath.ToSlash(name)
	slash := strings.LastIndexByte(name, '/') + 1
	if base := name[slash:]; base != "" && base != "." && base != ".." {
		return fspath.Child(p.folder(dir, name[:slash], 0), base)
	}
	return p.folder(dir, name, 0)
}

// Follow returns the file that the link at path points to, if it is a link.
func (p *Project) Follow(path string) (target string, ok bool) {
	file := fspath.Of(path)
	if p.seen.List(file.Dir)[file.Name]&fs.ModeSymlink != 0 {
		if target, ok = p.seen.Readlink(path); ok {
			return p.Path(file.Dir, target), true
		}
	}
	return "", false
}

func (p *Project) folder(from, spelled string, links int) string {
	if spelled == "" {
		return from
	}
	if dir, known := p.resolved[fspath.Path{Dir: from, Name: spelled}]; known {
		return dir
	}
	dir, rest := from, spelled
	if fspath.IsAbs(spelled) {
		dir, rest, _ = strings.Cut(fspath.Join(from, spelled), "/")
		dir += "/"
	}
	for part := range strings.SplitSeq(rest, "/") {
		switch part {
		case "", ".":
		case "..":
			dir = fspath.Parent(dir)
		default:
			dir = p.step(dir, part, links)
		}
	}
	p.resolved[fspath.Path{Dir: from, Name: spelled}] = dir
	return dir
}

func (p *Project) step(dir, name string, links int) string {
	const maxLinks = 40 // as the kernel allows
	key := fspath.Path{Dir: dir, Name: name}
	if next, known := p.resolved[key]; known {
		return next
	}
	next := key.String()
	if fspath.MayIgnoreCase {
		next = observe.AsOnDisk(next)
	}
	if target, ok := p.seen.Readlink(next); ok && links < maxLinks {
		next = p.folder(dir, target, links+1)
		_, inside := p.parent(next)
		if !inside && !fspath.Within(next, p.Root) && !fspath.Within(next, dir) && p.At(dir) != nil {
			p.linked[next] = dir
			delete(p.places, next)
			delete(p.above, next)
		}
	}
	p.resolved[key] = next
	return next
}

// OutOfReach returns the makefiles below dir that only the marker would make part of the project.
func (p *Project) OutOfReach(dir string) (makefiles []string) {
	if p.Marked {
		return nil
	}
	visited := 0
	var walk func(dir string)
	walk = func(dir string) {
		names := p.seen.Markers(dir)
		if visited++; visited > MostFolders || names.Has(marker.Ignore) {
			return
		}
		if i := slices.IndexFunc(marker.Makefiles, names.Has); i >= 0 && p.At(dir) == nil {
			makefiles = append(makefiles, fspath.Child(dir, marker.Makefiles[i]))
		}
		for _, name := range names.Folders() {
			if sub := fspath.Child(dir, name); name[0] != '.' && name != "node_modules" && !IsRepository(sub) && !p.GitIgnores(sub, true) {
				walk(sub)
			}
		}
	}
	walk(dir)
	return makefiles
}
