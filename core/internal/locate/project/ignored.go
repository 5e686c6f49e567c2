package project

import (
	"cmp"
	"errors"
	"os/exec"
	"strings"

	ignorefile "github.com/git-pkgs/gitignore"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/git"
)

const gitignore = ".gitignore"

// ignores is what one checkout ignores.
type ignores struct {
	// listed is git's answer. It is nil if git gave none, and the patterns then stand in for it.
	listed   map[string]bool
	patterns ignorefile.Matcher
	// read holds the folders whose .gitignore has been read.
	read map[string]bool
}

// GitIgnores reports whether git ignores a file, or a folder with all that is in it.
// The folders above it must have been found not to be ignored.
func (p *Project) GitIgnores(file string, isFolder bool) bool {
	top := p.checkoutOf(fspath.Parent(file))
	if p.ignored[top] == nil {
		p.ignored[top] = p.askGit(top)
	}
	known := p.ignored[top]
	p.readPatterns(known, top, fspath.Parent(file))
	if known.listed != nil {
		return known.listed[file]
	}
	return known.patterns.MatchPath(fspath.Rel(top, file), isFolder)
}

// checkoutOf returns the top of the checkout or submodule that dir is in, or else the project's root.
func (p *Project) checkoutOf(dir string) string {
	top, known := p.checkouts[dir]
	if known {
		return top
	}
	switch {
	case dir == p.Root || !fspath.Within(p.Root, dir):
		top = cmp.Or(git.Checkout(dir), p.Root)
	case observe.Exists(fspath.Child(dir, ".git")):
		top = dir
	default:
		top = p.checkoutOf(fspath.Parent(dir))
	}
	p.checkouts[dir] = top
	return top
}

func (p *Project) askGit(top string) *ignores {
	known, dir := &ignores{read: map[string]bool{}}, top
	if fspath.Within(top, p.Root) {
		dir = p.Root
	}
	if git.Checkout(dir) == "" {
		return known
	}
	sources, err := git.IgnoreSources(dir)
	for _, file := range sources {
		p.seen.Read(file)
	}
	var names []string
	if err == nil {
		names, err = git.Ignored(dir)
	}
	if err != nil {
		if !errors.Is(err, exec.ErrNotFound) {
			p.GitFailure = err
		}
		return known
	}
	known.listed = map[string]bool{}
	for _, name := range names {
		known.listed[fspath.Child(dir, strings.TrimSuffix(name, "/"))] = true
	}
	return known
}

// readPatterns reads each .gitignore from top down to dir. Git's answer depends on them too.
func (p *Project) readPatterns(known *ignores, top, dir string) {
	if known.read[dir] || !fspath.Within(top, dir) {
		return
	}
	known.read[dir] = true
	p.readPatterns(known, top, fspath.Parent(dir))
	if fspath.Within(p.Root, dir) && !p.seen.Markers(dir).Has(gitignore) {
		return
	}
	if text, ok := p.seen.Read(fspath.Child(dir, gitignore)); ok && known.listed == nil {
		known.patterns.AddPatterns([]byte(strings.TrimPrefix(text, "\ufeff")), strings.TrimPrefix(dir[len(top):], "/"))
	}
}

// IsForeign reports whether dir lies in another repository than the top, or in a folder that git ignores.
func (p *Project) IsForeign(dir string) bool {
	for ; fspath.Within(p.Root, dir) && !fspath.Within(dir, p.Top.Dir); dir = fspath.Parent(dir) {
		if IsRepository(dir) || p.GitIgnores(dir, true) {
			return true
		}
	}
	return false
}
