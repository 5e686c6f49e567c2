package project

import (
	"os/exec"
	"strings"

	"autorecurse/core/internal/sys/fspath"
)

// gitIgnores reports whether git ignores a folder with all that is in it.
func (p *Project) gitIgnores(dir string) bool {
	if p.ignored == nil {
		p.ignored = map[string]bool{}
		p.seen.Read(fspath.Child(p.Root, ".git/info/exclude"))
		git := exec.Command("git", "ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
		git.Dir = p.Root
		out, _ := git.Output() // without git or a checkout, nothing is ignored
		for name := range strings.SplitSeq(string(out), "\x00") {
			if name, isFolder := strings.CutSuffix(name, "/"); isFolder {
				p.ignored[fspath.Child(p.Root, name)] = true
			}
		}
	}
	if parent := fspath.Parent(dir); p.seen.Markers(parent).Has(gitignore) {
		p.seen.Read(fspath.Child(parent, gitignore))
	}
	return p.ignored[dir]
}

const gitignore = ".gitignore"

// IsForeign reports whether dir lies in another repository than the top, or in a folder that git ignores.
func (p *Project) IsForeign(dir string) bool {
	for ; fspath.Within(p.Root, dir) && !fspath.Within(dir, p.Top.Dir); dir = fspath.Parent(dir) {
		if IsRepository(dir) || p.gitIgnores(dir) {
			return true
		}
	}
	return false
}
