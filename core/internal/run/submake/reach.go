package submake

import (
	"fmt"

	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

// PassReach lets a make that calls itself in dir, as in "debug: ; $(MAKE) app",
// reach as far up as it does. Nobody else would build what lies there.
func PassReach(env environ.List, dir, root string) environ.List {
	if root == dir {
		return env
	}
	return env.With(private.Reach, fmt.Sprint(env.MakeLevel()+1, " ", digest.Of(dir), " ", maketext.Word(root)))
}

// InheritedRoot returns the root of the project for a make that another one has called in dir.
func InheritedRoot(env environ.List, dir string) string {
	var level int
	var folder, root string
	_, _ = fmt.Sscan(env.Get(private.Reach), &level, &folder, &root)
	restarted := env.Get("MAKE_RESTARTS") != "" && level == env.MakeLevel()+1
	if folder == digest.Of(dir).String() && root != "" && (level == env.MakeLevel() || restarted) {
		return maketext.ParseWord(root)
	}
	return dir
}
