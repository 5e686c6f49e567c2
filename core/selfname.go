package core

import (
	"os"
	"path/filepath"
	"strings"

	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/realmake"
)

// nameForRecipes returns the name that make is to be called by. It becomes $(MAKE), which
// recipes use without quotes, so a path with a blank gives way to one without.
func nameForRecipes(name string, env environ.List) string {
	const splitsInShell = " \t'\"()&;$"
	if !strings.ContainsAny(name, splitsInShell) {
		return name
	}
	program := realmake.ProgramName(name)
	if realmake.IsShim(realmake.Resolve(program, env)) {
		return program
	}
	store, err := cache.Open()
	if err != nil || strings.ContainsAny(store.Dir(), splitsInShell) {
		return program
	}
	link := fspath.Child(store.Dir(), "links/"+digest.Of(realmake.Self()).String()+"/"+filepath.Base(name))
	if os.MkdirAll(fspath.Parent(link), 0o700) == nil {
		_ = os.Symlink(realmake.Self(), link) // it may be there already
	}
	if !observe.IsFile(link) {
		return program
	}
	return link
}
