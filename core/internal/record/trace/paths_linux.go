//go:build amd64 || arm64

package trace

import (
	"io/fs"
	"os"
	"slices"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// resolved is a file as the kernel finds it.
type resolved struct {
	path string
	// links holds the symbolic links on the way.
	links []string
	// info is nil if the file is missing.
	info fs.FileInfo
}

func (r resolved) is(kind fs.FileMode) bool { return r.info != nil && r.info.Mode().Type() == kind }

const regular fs.FileMode = 0

// paths resolves absolute paths, and remembers the folders. Clear it when a folder or a link goes.
type paths map[string]resolved

// mostLinks is where the kernel gives up.
const mostLinks = 40

// resolve follows every link on the way, and with follows one at the end too.
func (p paths) resolve(name string, follows bool) resolved { return p.step(name, follows, mostLinks) }

func (p paths) step(name string, follows bool, linksLeft int) resolved {
	name = strings.TrimRight(name, "/")
	if name == "" {
		return resolved{path: "/"}
	}
	last := fspath.Of(name)
	folder := p.folder(last.Dir, linksLeft)
	r := resolved{path: fspath.Child(folder.path, last.Name), links: folder.links}
	switch last.Name {
	case ".":
		r.path = folder.path
	case "..":
		r.path = fspath.Parent(folder.path)
	}
	if observe.IsMadeUp(r.path) { // such as /dev/stdout, which means something else to the tracer
		return r
	}
	r.info, _ = os.Lstat(r.path)
	if !follows || !r.is(fs.ModeSymlink) || linksLeft == 0 {
		return r
	}
	target, _ := os.Readlink(r.path)
	end := p.step(fspath.Join(folder.path, target), true, linksLeft-1)
	end.links = slices.Concat(r.links, []string{r.path}, end.links)
	return end
}

func (p paths) folder(dir string, linksLeft int) resolved {
	r, isKnown := p[dir]
	if !isKnown {
		r = p.step(dir, true, linksLeft)
	}
	if r.is(fs.ModeDir) {
		p[dir] = r
	}
	return r
}
